"""What the file has said of the periods before, during and after a simulation or a forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.data.dates import Period
from dsgecli.errors import InputError, Place, Problem
from dsgecli.model.model import Model
from dsgecli.solution.history import last_period
from dsgecli.solution.steady_state import SteadyState

if TYPE_CHECKING:
    from dsgecli.data.observations import Observations
    from dsgecli.solution.controlled_path import Control


@dataclass(frozen=True, eq=False)
class PlannedShock:
    """A shock's known values from period `first` on; under `mshocks`, multiples of its steady value."""

    shock: int
    first: int
    values: Floats
    multiplies: bool
    place: Place
    # Which steady value a multiple is of, if there is an `endval`.
    of_initval: bool = False
    learnt_in: int = 1
    # Or `add` or `multiply`, which revise what was expected before.
    operation: str = "values"


@dataclass(frozen=True)
class LearntEnd:
    """From period `learnt_in` on, a shock's lasting value is `factor` times what was expected, plus `term`."""

    shock: int
    learnt_in: int
    factor: float
    term: float
    place: Place


@dataclass(frozen=True)
class Move:
    """One row of `homotopy_setup`. With no `start`, the name starts from its current value."""

    name: str
    start: float | None
    end: float


@dataclass(frozen=True, eq=False)
class Scenario:
    planned_shocks: tuple[PlannedShock, ...] = ()
    controls: "tuple[Control, ...]" = ()
    # What agents learn after period 1.
    learnt_shocks: tuple[PlannedShock, ...] = ()
    learnt_ends: tuple[LearntEnd, ...] = ()
    # Those of `shocks(surprise)`, and what `occbin_setup` last made of them: a column for each of some shocks.
    surprises: tuple[PlannedShock, ...] = ()
    surprise_path: Floats | None = None
    surprise_columns: tuple[int, ...] = ()
    # The variables' and the shocks' values that stood when `endval` began.
    before_endval: tuple[Floats, Floats] | None = None
    # The values of `histval`, by name and period.
    history: Mapping[tuple[str, int], float] | None = None
    # The table of `initval_file`: the declared variables, then the shocks.
    paths: "Observations | None" = None
    homotopy: tuple[Move, ...] = ()
    # The levels that a conditional forecast holds variables to, by period or date, and by variable.
    forecast_conditions: Mapping[tuple[int | Period, int], float] = field(default_factory=dict)

    def pass_over_planned_shocks(self, model: Model, what: str, *, all_kinds: bool = False) -> None:
        """For `what` is stochastic. With `all_kinds` Dynare, too, passes over the paths of `varexo_det` shocks."""
        for planned in () if all_kinds else self.planned_shocks:
            if model.shocks[planned.shock] in model.deterministic_shocks:
                message = f"a path for a `varexo_det` shock is not supported in {what}"
                raise InputError("unsupported-command", message, planned.place, help="use `perfect_foresight_solver`")
        for planned in self.planned_shocks[:1]:
            help = "`perfect_foresight_solver` and `simulate --shocks FILE` take given shocks"
            if model.deterministic_shocks:
                help += "; a forecast takes those of `varexo_det`"
            messages.warn(Problem("unused-shock-path", f"{what} does not use this path", planned.place, help=help))

    def announced(self, model: Model, resting: Floats) -> Floats | None:
        """The paths of the `varexo_det` shocks, which a forecast knows from its first period, as deviations."""
        known = [each for each in self.planned_shocks if model.shocks[each.shock] in model.deterministic_shocks]
        for planned in (each for each in known if each.first == 0):
            message = "a forecast cannot give a `varexo_det` shock a value in period 0"
            raise InputError("unsupported-command", message, planned.place, help="put that value in `histval`")
        return shock_path(known, resting) - resting if known else None

    def pass_over_in_forecast(self, model: Model, what: str) -> None:
        others = (each for each in self.planned_shocks if model.shocks[each.shock] not in model.deterministic_shocks)
        replace(self, planned_shocks=tuple(others)).pass_over_planned_shocks(model, what)

    def require_no_news(self, what: str) -> None:
        news: list[PlannedShock | LearntEnd] = [*self.learnt_shocks, *self.learnt_ends]
        for each in news[:1]:
            help = "use `perfect_foresight_with_expectation_errors_setup` and its `_solver`"
            messages.warn(
                Problem("unused-shock-path", f"{what} does not use what is learnt later", each.place, help=help)
            )

    def start(self, model: Model, steady: SteadyState) -> Floats | None:
        """Every variable's value in period 0; None if there is no `histval`."""
        return None if self.history is None else last_period(model, self.history, steady)


def shock_path(planned: Sequence[PlannedShock], resting: Floats, periods: int = 0) -> Floats:
    """(periods, shocks), `resting` where nothing is planned; by default up to the last planned period."""
    path = np.tile(resting, (max([periods + 1, *(each.first + len(each.values) for each in planned)]), 1))
    for each in planned:
        factor = resting[each.shock] if each.multiplies else 1.0
        path[each.first : each.first + len(each.values), each.shock] = factor * each.values
    return path[1:][: periods or None]
