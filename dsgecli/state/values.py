"""The numbers that a file has given so far: parameters, guesses and shock sizes, and why one is unknown."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.diagnosis.unset import never_set
from dsgecli.errors import DsgeError, InputError, Place, Problem
from dsgecli.language.expressions import Expression, Name
from dsgecli.language.statements import ModelFile, Statement
from dsgecli.matlab.failures import Unknown
from dsgecli.model.calibration import Calibration, SteadyStateFunction, SteadyTargets
from dsgecli.model.graph import Kind, Node
from dsgecli.model.model import Model
from dsgecli.model.sizes import size_named
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.steady_state import SteadyState
from dsgecli.state.settings import Reused

if TYPE_CHECKING:
    from dsgecli.data.observations import Observations
    from dsgecli.priors.estimated import Estimated

_ARRAYS = {Kind.PARAMETER: "parameters", Kind.VARIABLE: "guess", Kind.SHOCK: "shock_values"}


class Workspace(Protocol):
    """MATLAB's variables and functions, which a model file's own expressions may use."""

    def knows(self, name: str) -> bool: ...

    def names(self) -> Iterable[str]: ...

    def variables(self) -> Mapping[str, Any]: ...

    def set(self, name: str, value: float) -> None: ...

    def steady_state_function(self) -> SteadyStateFunction | None: ...

    def run_file(self, run_statement: Callable[[Statement], None]) -> None:
        """Run the file's MATLAB lines, which may enclose its other statements."""

    def say_what_was_left_out(self) -> None: ...

    def series(self, name: str, place: Place) -> "Observations":
        """The `dseries` of this name."""

    def transformed_responses(self, function: str, responses: Floats, steady: SteadyState, place: Place) -> Floats:
        """What the function of an `irf_matching_file` makes of responses, (shocks, variables, periods)."""

    def call_at_draws(
        self, statement: Statement, function: str, estimated: Sequence["Estimated"], positions: Floats
    ) -> None:
        """The cells that the function returns become the rows of the statement's field in `oo_`."""

    def numbers(
        self, expression: Expression, declared: Callable[[Name], float | None], *, single: bool
    ) -> Floats | Unknown:
        """`declared` gives the value of a name that is the model's own."""

    def holds_array(self, name: str, *, of_any_origin: bool) -> bool:
        """Whether MATLAB has more than a number under this name; unless `of_any_origin`, from `number_or_array`."""

    def number_or_array(
        self, name: str, expression: Expression, declared: Callable[[Name], float | None]
    ) -> Floats | Unknown | None:
        """One number; or None for anything else, which becomes MATLAB's variable of this name."""


@dataclass(frozen=True)
class UnusualSize:
    """A shock's standard deviation in one period, or what multiplies the usual one."""

    number: float
    is_scale: bool


@dataclass(frozen=True, eq=False)
class CurrentValues:
    """`numbers` may lack some, so whatever solves the model asks for the `calibration`. `pinned` are --set."""

    source: ModelFile
    model: Model
    workspace: Workspace
    pinned: Mapping[str, float]
    numbers: Calibration
    # Why a name, or a shock size such as "stderr e", has no value.
    unknown: Mapping[str, DsgeError] = field(default_factory=dict)
    # Set once a statement that might have changed anything could not be run.
    doubt: DsgeError | None = None
    # A failed `check` stops nothing, but fails the run unless the model is solved later.
    failed_check: DsgeError | None = None
    # For the filter: sizes by period and shock, and by variable the formulas of the states that it starts from.
    unusual_sizes: Mapping[tuple[int, int], UnusualSize] = field(default_factory=dict)
    first_states: Mapping[int, Node] = field(default_factory=dict)
    # The pinned names that were chosen to meet targets, and those targets if they can hold at every posterior draw.
    calibrated: tuple[str, ...] = ()
    targets: SteadyTargets | None = None
    reused: Reused | None = None

    def value(self, name: str) -> float:
        """NaN if the name is not declared, or has none."""
        leaf = self.model.leaves.get(name)
        return float(getattr(self.numbers, _ARRAYS[leaf.kind])[leaf.position]) if leaf else math.nan

    def with_numbers(self, *known: str, **changes: Any) -> "CurrentValues":
        """`changes` are fields of the calibration. The `known` names are no longer unknown."""
        unknown = self.unknown
        if not unknown.keys().isdisjoint(known):
            unknown = {name: why for name, why in unknown.items() if name not in known}
        return replace(self, numbers=replace(self.numbers, **changes), unknown=unknown)

    def with_value(self, name: str, value: float) -> "CurrentValues":
        """Set a parameter, a variable's or shock's current value, or a MATLAB variable. --set has the last word."""
        value, leaf = self.pinned.get(name, value), self.model.leaves.get(name)
        if not leaf:
            self.workspace.set(name, value)
            return self.with_numbers(name)
        array = getattr(self.numbers, _ARRAYS[leaf.kind]).copy()
        array[leaf.position] = value
        return self.with_numbers(name, **{_ARRAYS[leaf.kind]: array})

    def with_pinned(self, pinned: Mapping[str, float]) -> "CurrentValues":
        """The pinned parameters and shock sizes have their values again, with these among them."""
        values = replace(self, pinned={**self.pinned, **pinned})
        for name, value in values.pinned.items():
            if size := size_named(self.model, name):
                values = replace(values, numbers=size.set_in(values.numbers, value)).with_numbers(name)
            elif name in pinned and name in self.model.parameters:
                values = values.with_value(name, value)
        return values

    def without_value(self, name: str, why: DsgeError) -> "CurrentValues":
        if name in self.pinned:
            return self
        return replace(self.with_value(name, math.nan), unknown={**self.unknown, name: why})

    def at(self, steady: SteadyState, *, only_looking: bool = False) -> "CurrentValues":
        """With the steady state as the current values, and with any parameters that a closed form has set.

        After a command that is `only_looking`, a perfect foresight path still starts from `initval`.
        """
        model, numbers = self.model, self.numbers
        is_given = model.steady_state_block or numbers.steady_state_function
        known = (name for name, value in zip(model.parameters, steady.parameters, strict=True) if not np.isnan(value))
        guess = numbers.guess if only_looking and not is_given else steady.values
        return self.with_numbers(*known, *model.declared, parameters=steady.parameters, guess=guess)

    def stands_at(self, steady: SteadyState) -> bool:
        numbers = self.numbers
        return np.array_equal(
            np.concatenate([numbers.parameters, numbers.guess, numbers.shock_values]), steady.point, equal_nan=True
        )

    def solved(self, solution: FirstOrder, *, only_looking: bool = False) -> "CurrentValues":
        return replace(self.at(solution.steady, only_looking=only_looking), failed_check=None)

    def leaving_households(self) -> "CurrentValues":
        """With the current values as the start of a path, after which no parameter is calibrated again."""
        economy = self.numbers.households
        return self.with_numbers(households=economy.left_from(self.numbers.guess)) if economy else self

    def tolerating(self, residual: float) -> "CurrentValues":
        """The search for a steady state always goes on to machine precision, so a tolerance can only admit more."""
        return self.with_numbers(steady_tolerance=max(self.numbers.steady_tolerance, residual))

    def unchecked(self, is_unchecked: bool = True) -> "CurrentValues":
        """For a model whose variables drift, and so have no steady state to check."""
        return self.with_numbers(check_steady_state=False) if is_unchecked else self

    def calibration(self, *, provided: Collection[str] = (), needs_shocks: bool = True) -> Calibration:
        """It fails if a number is missing, unless the caller will provide it."""
        if self.doubt:
            raise self.doubt
        model = self.model
        needed = list(model.shocks)
        if not self.numbers.steady_state_function:
            needed += [model.parameters[position] for position in model.needed_parameters]
            needed += model.declared if model.closed_form_nodes is None else ()
        if needs_shocks:
            needed += [name for name in self.unknown if " " in name]
        self.require(name for name in needed if name not in provided)
        return self.numbers

    def require(self, names: Iterable[str]) -> None:
        problems: dict[Problem, None] = {}
        for name in names:
            if name in self.unknown:
                problems[self.unknown[name].problem] = None
            elif math.isnan(self.value(name)):
                problems[never_set(name, self.model, self.source.statements)] = None
        if problems:
            raise InputError.from_problems(list(problems))
