"""Identification as a result: at a point, and over the prior."""

from collections.abc import Callable

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.diagnosis.explain import explained
from dsgecli.diagnosis.wording import listed
from dsgecli.errors import ModelError
from dsgecli.estimation.identification import Identification, identify, unidentified_at_each
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.priors.densities import draw_prior, draw_prior_range
from dsgecli.results.result import Array, Axis, Fact, Result, Table


def identification_result(
    problem: EstimationProblem,
    position: Floats,
    where: str,
    seed: int,
    *,
    periods: int,
    lags: int,
    tolerance: float,
    prior_draws: int,
    uniform: bool = False,
    order: int = 1,
) -> Result:
    def at(point: Floats) -> Identification:
        return identify(problem, point, periods, lags, tolerance, order)

    with explained(problem.model, problem.calibration_at(position)):
        found = at(position)
    names, generator = problem.names, np.random.default_rng([seed, *b"identify"])
    notes = [_verdict(criterion, sets, names) for criterion, sets in found.failures.items()]
    if "moments" not in found.failures:
        notes.append("The moments do not exist, since an observed variable has a unit root.")
    if order > 1:
        notes.append(f"This is by the pruned solution of order {order}; the standard errors treat it as normal.")
    if len(found.unidentified):
        notes.append(_nearby(at, position, found.unidentified, generator))
    with np.errstate(all="ignore"):
        strength = np.abs(position) / found.std_errors
    columns = {"at": position, "std_error": found.std_errors, "strength": strength, "collinearity": found.collinearity}
    if prior_draws > 1:
        draws = (draw_prior_range if uniform else draw_prior)(problem.estimated, generator, prior_draws)
        columns["unidentified_share"] = _share_over_prior(problem, draws, tolerance, order)
    rows = [
        [names[index], *(float(column[index]) for column in columns.values()), names[found.partners[index]]]
        for index in np.argsort(strength, kind="stable")
    ]
    header = ["parameter", *(name.replace("_", " ") for name in columns), "most like"]
    title = f"Weakest first, with the standard errors that {periods} periods would give"
    facts: dict[str, Fact] = {
        "identified": not len(found.unidentified),
        "unidentified": [names[index] for index in found.unidentified],
        "failures": {key: [[names[index] for index in each] for each in sets] for key, sets in found.failures.items()},
    }
    arrays = {name: Array(values, (Axis("parameter", names),)) for name, values in columns.items()}
    tables = [Table(f"Identification at the {where}", notes=notes), Table(title, header, rows)]
    return Result("identification", arrays, tables, facts)


def _verdict(criterion: str, sets: list[Ints], names: tuple[str, ...]) -> str:
    faults = [
        f"{listed((names[index] for index in each), 40)} "
        + ("cannot be told apart" if len(each) > 1 else "has no effect")
        for each in sets
    ]
    return f"By the {criterion}: " + (f"not identified; {'; '.join(faults)}." if faults else "all are identified.")


def _nearby(
    at: Callable[[Floats], Identification], position: Floats, failing: Ints, generator: np.random.Generator
) -> str:
    remedy = "Fix one of each set, or observe another series."
    try:
        still = at(position - 0.03 * generator.uniform(size=len(position)) * np.maximum(np.abs(position), 0.1))
    except ModelError:
        return remedy
    if len(still.unidentified) < len(failing):
        return "This is special to these values: nearby, " + (
            "fewer fail." if len(still.unidentified) else "all are identified."
        )
    return f"It holds at nearby values too. {remedy}"


def _share_over_prior(problem: EstimationProblem, draws: Floats, tolerance: float, order: int) -> Floats:
    failures, solved, count = np.zeros(draws.shape[1]), 0, len(draws)
    with messages.progress("identification over the prior", count) as tick:
        for unidentified in unidentified_at_each(problem, draws, tolerance, order):
            tick(1)
            if unidentified is not None:
                failures[unidentified] += 1
                solved += 1
    messages.note(f"{solved} of {count} draws from the prior have a unique solution")
    return failures / (solved or np.nan)
