"""What may mislead in a likelihood under constraints, as seen at the starting values."""

from collections.abc import Iterator

import numpy as np

from dsgecli.errors import Problem
from dsgecli.likelihood.piecewise.filter import FilterRun
from dsgecli.model.model import Model
from dsgecli.solution.piecewise.search import period_ranges

_SAME = 1e-8


def regime_mismatches(model: Model, run: FilterRun) -> Iterator[Problem]:
    yield from _observed_on_a_bound(model, run)
    run.forward()
    if run.inexact:
        when = period_ranges(np.isin(np.arange(len(run.deviations)), run.inexact), 1)
        message = f"at the starting values, the data of {when} lie on the edge between two regimes"
        help = "neither bears itself out there, so the likelier one is used"
        yield Problem("regimes-approximate", message, model.constraints[0].place, help=help)


def _observed_on_a_bound(model: Model, run: FilterRun) -> Iterator[Problem]:
    """A value that a constraint fixes has a probability, not a density, and the filter would take it as slack."""
    for regime, constraint in zip(np.eye(len(model.constraints), dtype=bool), model.constraints, strict=True):
        rows = run.rules.rules(regime[None])[0][run.observed.observed]
        is_fixed = (np.abs(rows[:, :-1]).max(axis=1) < _SAME) & (np.diag(run.observed.errors) == 0)
        for column in np.flatnonzero(is_fixed):
            if (marked := np.abs(run.deviations[:, column] - rows[column, -1]) < _SAME).any():
                name = model.observed[column]
                message = f"`{name}` is observed at the value where `{constraint.name}` holds it, in "
                help = "leave it empty (NaN) there: as it is, the filter may take the constraint to be just slack"
                place = model.observed_symbols[name].place
                yield Problem("observed-at-bound", message + period_ranges(marked, 1), place, help=help)
