"""Solve the model at a session's current values. Every command does so through these."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.diagnosis.explain import explained
from dsgecli.diagnosis.linearity import require_declared_linearity
from dsgecli.results.result import VALUE, Array, Axis, Result, Table
from dsgecli.solution.first_order import STABILITY_LIMIT, FirstOrder, solve_first_order
from dsgecli.solution.steady_state import SteadyState, find_steady_state, initial_guess
from dsgecli.tasks.session import Session


def steady_state(session: Session) -> SteadyState:
    """The session keeps it as its current values, and keeps any parameters that a closed form set."""
    calibration = session.calibration(needs_shocks=False)
    with explained(session.model, calibration):
        steady = find_steady_state(session.model, calibration)
    session.values = steady.values.copy()
    session.parameters = steady.parameters.copy()
    known = [
        name for name, value in zip(session.model.parameters, steady.parameters, strict=True) if not np.isnan(value)
    ]
    for name in (*known, *session.model.declared):
        session.unknown.pop(name, None)
    return steady


@contextmanager
def values_kept(session: Session) -> Iterator[None]:
    """For commands that only look: a perfect foresight path still starts from `initval` after them."""
    values = session.values.copy()
    try:
        yield
    finally:
        if not (session.model.steady_state_block or session.steady_state_function):
            session.values = values


def current_point(session: Session) -> Floats:
    return initial_guess(session.model, session.calibration(needs_shocks=False)).point


def first_order(session: Session, stability_limit: float = STABILITY_LIMIT) -> FirstOrder:
    require_declared_linearity(session.model)
    steady = steady_state(session)
    with explained(session.model, session.calibration(needs_shocks=False), stability_limit):
        solution = solve_first_order(session.model, steady, stability_limit)
    session.failed_check = None
    return solution


def steady_state_result(
    session: Session, steady: SteadyState, *, shown: bool = True, variables: Ints | None = None
) -> Result:
    variables = np.arange(len(session.model.declared)) if variables is None else variables
    names, values = (tuple(session.model.variables[position] for position in variables), steady.values[variables])
    table = Table("Steady state", ["variable", "value"], list(zip(names, values.tolist(), strict=True)))
    return Result("steady_state", {VALUE: Array(values, (Axis("variable", names),))}, [table] if shown else [])
