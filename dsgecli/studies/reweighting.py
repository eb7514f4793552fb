"""Prior robustness: a stored posterior, weighted by the ratio of other priors to its own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import InputError, ModelError, Problem, did_you_mean
from dsgecli.language.parser import parse_text
from dsgecli.language.statements import EstimatedBlock
from dsgecli.priors.densities import log_density, probability_below
from dsgecli.priors.estimated import Estimated, Shape
from dsgecli.priors.rows import EstimatedRows, Row
from dsgecli.results.result import Array, Axis, Fact, Result, matrix_table
from dsgecli.sampling.diagnostics import effective_size
from dsgecli.sampling.weights import LARGEST_TAIL_INDEX, judge_weights, normalised
from dsgecli.state.evaluation import evaluate
from dsgecli.studies.stored_fit import StoredFit

_FEWEST_EFFECTIVE = 100
_MOST_UNSEEN = 0.01


def reweight(stored: StoredFit, rows: Sequence[str]) -> Result:
    draws = stored.require_draws()
    points, estimated = draws.pooled(), stored.problem.estimated
    log_weights, doubts = np.zeros(len(points)), []
    for index, row in _new_rows(stored, rows):
        column = points[:, index]
        inside = (column >= row.lower) & (column <= row.upper)
        log_weights += np.where(inside, log_density(row.distribution, column), -np.inf)
        log_weights -= log_density(estimated[index].prior, column)
        if _reaches_beyond(row, estimated[index], column):
            doubts.append(f"the new prior of `{row.name}` has weight beyond a bound that the draws press against")
    if not np.isfinite(log_weights).any():
        raise ModelError("no-weight", "the new priors exclude every stored draw", help="estimate again under them")
    found, weights = judge_weights(log_weights), normalised(log_weights)
    size = found["weight_ess"] / len(points) * min(effective_size(chains) for chains in draws.kept.transpose(2, 0, 1))
    if found["pareto_k"] > LARGEST_TAIL_INDEX or not size >= _FEWEST_EFFECTIVE:
        doubts.append(
            f"the weights are too uneven: about {size:.0f} effective draws, and Pareto k {found['pareto_k']:.2f}"
        )
    for doubt in doubts:
        messages.warn(
            Problem("uneven-weights", f"do not trust this: {doubt}", help="estimate again under the new priors")
        )

    mean = weights @ points
    columns = {"stored_mean": points.mean(axis=0), "stored_sd": points.std(axis=0), "mean": mean}
    columns["sd"] = np.sqrt(weights @ (points - mean) ** 2)
    columns["low"], columns["high"] = np.array([_interval(column, weights) for column in points.T]).T
    header = ["stored mean", "stored sd", "new mean", "new sd", "5%", "95%"]
    table = matrix_table("Under the new priors", "parameter", draws.names, header, np.column_stack([*columns.values()]))
    notes = [f"The log marginal density changes by {found['log_evidence']:.3f}; about {size:.0f} draws are effective."]
    facts: dict[str, Fact] = {
        "reliable": not doubts,
        "ess": size,
        "pareto_k": found["pareto_k"],
        "log_density_change": found["log_evidence"],
    }
    arrays = {name: Array(values, (Axis("parameter", draws.names),)) for name, values in columns.items()}
    return Result("reweighted", arrays, [replace(table, notes=notes)], facts)


def _new_rows(stored: StoredFit, texts: Sequence[str]) -> list[tuple[int, Row]]:
    body = "\n".join(text.rstrip("; ") + ";" for text in texts)
    statements = parse_text(f"estimated_params; {body} end;", "--prior").statements
    table, names, found = EstimatedRows(), stored.problem.names, []
    if len(statements) != 1 or not isinstance(statements[0], EstimatedBlock):
        raise InputError("syntax", "--prior takes a row of `estimated_params`, as in 'rho, beta_pdf, 0.5, 0.1'")
    table.add(statements[0].rows, partial(evaluate, stored.values))
    for row in table.rows.values():
        if row.name not in names:
            raise InputError(
                "unknown-name", f"`{row.name}` was not estimated", row.source.place, help=did_you_mean(row.name, names)
            )
        if row.prior is None:
            raise InputError("estimated-row", f"this row gives `{row.name}` no prior", row.source.place)
        found.append((names.index(row.name), row))
    return found


def _reaches_beyond(row: Row, old: Estimated, draws: Floats) -> bool:
    """No weight can stand in for draws where the stored prior allowed none."""
    prior, near = row.distribution, 0.2 * draws.std()
    is_flat = prior.shape == Shape.FLAT
    below = max(prior.low, row.lower) < old.lower and (is_flat or probability_below(prior, old.lower) > 1e-6)
    above = min(prior.high, row.upper) > old.upper and (is_flat or probability_below(prior, old.upper) < 1 - 1e-6)
    return bool(below * np.mean(draws < old.lower + near) + above * np.mean(draws > old.upper - near) > _MOST_UNSEEN)


def _interval(draws: Floats, weights: Floats) -> Floats:
    return np.quantile(draws, [0.05, 0.95], weights=weights, method="inverted_cdf")
