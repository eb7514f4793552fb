"""Stochastic singularity: a combination of the observables that the model gives no variance."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.diagnosis.observables import Observables
from dsgecli.diagnosis.pencil import null_rows_and_columns
from dsgecli.diagnosis.wording import listed, quoted
from dsgecli.errors import Place, Problem
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.messages import counted

_LONGEST_LAG = 4


def explain_singularity(problem: EstimationProblem, observables: Observables, place: Place | None) -> Problem | None:
    """None if the spectrum has full rank."""
    space, model = observables.space, problem.model
    names = [model.variables[position] for position in problem.sample.observed]
    spectrum = observables.spectrum(1.0)
    sizes = np.sqrt(np.abs(np.diag(spectrum)))
    sizes[sizes <= 1e-14 * sizes.max()] = np.inf
    sets = null_rows_and_columns(spectrum / np.outer(sizes, sizes), 1e-12)[0]
    if not sets:
        return None
    responses = observables.responses(len(space.transition) + _LONGEST_LAG + 2) / sizes[:, None]
    faults = [_relation(responses[:, rows], sizes[rows], [names[row] for row in rows]) for rows in sets]
    shocks, errors = (int(np.count_nonzero(np.diag(matrix))) for matrix in (space.shocks, space.errors))
    details = [
        *faults[1:],
        f"{counted(len(names), 'observed variable')}, {counted(shocks, 'shock')} with a variance and "
        f"{counted(errors, 'measurement error')}: there must be as many shocks and errors as observed variables",
    ]
    if shocks + errors >= len(names):
        details[-1] = "there are enough shocks, but they do not move these variables independently"
    if idle := [name for name, variance in zip(model.shocks, np.diag(space.shocks), strict=True) if not variance]:
        details.append(f"no variance is given or estimated for {quoted(idle)}")
    last = [names[rows[-1]] for rows in sets]
    return Problem(
        "stochastic-singularity",
        f"the likelihood is singular: {faults[0]}",
        place,
        details=tuple(details),
        help=f"add a measurement error (`var {last[0]}; stderr ...;` in `shocks`) or another shock, "
        f"or drop {quoted(last)} from `varobs`",
    )


def _relation(responses: Floats, sizes: Floats, names: list[str]) -> str:
    """The exact linear relation, with the fewest lags, among series with these responses."""
    if len(names) == 1:
        return f"no shock moves `{names[0]}`"
    for lags in range(_LONGEST_LAG + 1):
        delayed = [
            np.concatenate([np.zeros_like(responses[:lag]), responses])[: len(responses)] for lag in range(lags + 1)
        ]
        rows = np.vstack([each.transpose(1, 0, 2).reshape(len(names), -1) for each in delayed])
        left, singular, _ = np.linalg.svd(rows)
        if len(singular) == len(rows) and singular[-1] > 1e-9 * singular[0]:
            continue
        weights = np.where(np.abs(left[:, -1]) > 1e-7, left[:, -1], 0) / np.tile(sizes, lags + 1)
        terms = [f"{name}({-lag})" if lag else name for lag in range(lags + 1) for name in names]
        lead = np.flatnonzero(weights[: len(names)])[-1]
        text = terms[lead]
        for index in np.flatnonzero(weights):
            if index != lead:
                weight = weights[index] / weights[lead]
                text += f" {'+' if weight > 0 else '-'} {f'{abs(weight):.4g}*'.removeprefix('1*')}{terms[index]}"
        return f"the model gives `{text}` no variance"
    return f"the model predicts `{names[-1]}` exactly from the history of {listed(names[:-1])}"
