"""The state of one run of a model file, which its statements change in order."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import DsgeError, InputError, Place, Problem, did_you_mean
from dsgecli.language.expressions import Expression, Name, names_in
from dsgecli.language.statements import Declaration, ModelFile, Option, Statement
from dsgecli.model.build import build_model
from dsgecli.model.calibration import Calibration, Covariance, SteadyStateFunction
from dsgecli.model.declarations import position_of
from dsgecli.model.lowering import value_of
from dsgecli.results.result import Result
from dsgecli.solve.perturbation import Perturbation
from dsgecli.tasks.options import AnyOptions, read_options
from dsgecli.tasks.settings import DEFAULT_SEED, Settings

if TYPE_CHECKING:
    from dsgecli.estimation.rows import EstimatedRows
    from dsgecli.results.record import EstimationRecord
    from dsgecli.tasks.estimation.fit import Fit
    from dsgecli.tasks.recording import Recording


class UnknownValueError(InputError):
    """A value cannot be computed. Whatever it is assigned to becomes unknown, which matters only if needed."""


@dataclass(frozen=True, eq=False)
class PlannedShock:
    """A shock's known values from period `first` on; under `mshocks`, multiples of its steady value."""

    shock: int
    first: int
    values: Floats
    multiplies: bool
    place: Place


@dataclass(frozen=True, eq=False)
class SimulatedPath:
    """Levels in periods 1 to T: of the variables, declared ones first, and of the shocks, (T, m)."""

    values: Floats
    shocks: Floats


@dataclass(frozen=True)
class Move:
    """One row of `homotopy_setup`. With no `start`, the name starts from its current value."""

    name: str
    start: float | None
    end: float


class Session:
    def __init__(self, source: ModelFile, settings: Settings) -> None:
        self.source, self.settings = source, settings
        self.model = model = build_model(source)
        self.observed = _observed(source, model.declared)

        self.parameters = np.full(len(model.parameters), np.nan)
        # What initval, endval or the last steady state left.
        self.values = np.zeros(len(model.variables))
        self.shock_values = np.zeros(len(model.shocks))
        self.helpers: dict[str, float] = {}
        # Why a name, or a shock size such as "stderr e", has no value.
        self.unknown: dict[str, DsgeError] = {}
        self.steady_state_function: SteadyStateFunction | None = None
        self.steady_tolerance = Calibration.steady_tolerance
        self.check_steady_state = True

        self.shocks = Covariance.zero(len(model.shocks))
        self.errors = Covariance.zero(len(self.observed))
        self.planned_shocks: list[PlannedShock] = []
        # The values and shock values that stood when endval began; histval's values by name and period.
        self.before_endval: tuple[Floats, Floats] | None = None
        self.history: dict[tuple[str, int], float] | None = None

        # What `estimated_params` has said so far, and what the last `estimation` found.
        self.estimated_rows: EstimatedRows | None = None
        self.fit: Fit | None = None
        # Every estimation so far, and the results file that they will end in.
        self.estimations: list[EstimationRecord] = []
        self.recording: Recording | None = None

        # What the last command that solved or simulated left.
        self.solution: Perturbation | None = None
        self.path: SimulatedPath | None = None
        self.has_foresight_setup = False
        self.homotopy: list[Move] = []

        self.remembered_options: dict[str, Option] = {}
        self.seed = DEFAULT_SEED if settings.seed is None else settings.seed
        self._generator: np.random.Generator | None = None
        self.results: list[Result] = []
        self.on_result: Callable[[Result], None] = lambda result: None
        # A failed `check` stops nothing, but fails the run unless the model is solved later.
        self.failed_check: DsgeError | None = None

        self._slots = {
            name: (array, position)
            for array, names in (
                ("parameters", model.parameters),
                ("values", model.declared),
                ("shock_values", model.shocks),
            )
            for position, name in enumerate(names)
        }
        for name, value in settings.parameters.items():
            self.assign(name, value)

    @property
    def generator(self) -> np.random.Generator:
        if self._generator is None:
            self._generator = np.random.default_rng(self.seed)
        return self._generator

    def reseed(self, seed: int) -> None:
        """Take the file's own seed, unless the command line gave one."""
        if self.settings.seed is None:
            self.seed, self._generator = seed, None

    def report(self, result: Result) -> None:
        self.results.append(result)
        self.on_result(result)

    def latest(self, key: str) -> Result | None:
        return next((result for result in reversed(self.results) if result.key == key), None)

    def options(self, kind: type[AnyOptions], statement: Statement) -> AnyOptions:
        return read_options(kind, statement.keyword, statement.options, self.remembered_options, self.settings.options)

    def select(self, names: Sequence[Name]) -> Ints:
        """The positions of the variables listed after a command: all declared ones if none is."""
        declared = self.model.declared
        chosen = dict.fromkeys(position_of(name.name, name.place, declared, "a variable") for name in names)
        return np.array(list(chosen) or range(len(declared)), dtype=np.int64)

    def assign(self, name: str, value: float) -> None:
        """Set a parameter, a variable's or shock's current value, or a helper. --set has the last word."""
        value = self.settings.parameters.get(name, value)
        self.unknown.pop(name, None)
        if name in self._slots:
            array, position = self._slots[name]
            getattr(self, array)[position] = value
        else:
            self.helpers[name] = value

    def assign_expression(self, name: str, expression: Expression) -> None:
        if name in self.settings.parameters:
            return
        try:
            self.assign(name, self.evaluate(expression, purpose=name))
        except UnknownValueError as error:
            self.assign(name, math.nan)
            self.unknown[name] = error

    def evaluate(self, expression: Expression, purpose: str = "") -> float:
        """An expression's value now. `purpose` names what it is for, in the error if it has none."""
        value = value_of(expression, lambda part: self._value_of_part(part, purpose))
        if math.isnan(value):
            raise UnknownValueError(
                "undefined-value",
                f"the value of `{purpose}` is not a real number" if purpose else "this is not a real number",
                expression.place,
                help="look for 0/0, or a root, power or log of a negative number",
            )
        return value

    def evaluate_series(self, expression: Expression) -> Floats:
        """The value of an expression that may be a vector."""
        return np.array([self.evaluate(expression)])

    def calibration(self, *, provided: Collection[str] = (), needs_shocks: bool = True) -> Calibration:
        """A copy of the current numbers. It fails if one is missing, unless the caller will provide it."""
        model = self.model
        needed = list(model.shocks)
        if not self.steady_state_function:
            needed += [model.parameters[position] for position in model.needed_parameters]
            needed += model.declared if model.closed_form_nodes is None else ()
        if needs_shocks:
            needed += [name for name in self.unknown if " " in name]
        self.require(name for name in needed if name not in provided)
        return Calibration(
            self.parameters.copy(),
            self.values.copy(),
            self.shock_values.copy(),
            self.shocks.copy(),
            self.errors.copy(),
            self.steady_state_function,
            self.steady_tolerance,
            self.check_steady_state,
        )

    def require(self, names: Iterable[str]) -> None:
        problems: dict[Problem, None] = {}
        for name in names:
            if name in self.unknown:
                problems[self.unknown[name].problem] = None
            elif math.isnan(self.value(name)):
                problems[self._never_set(name).problem] = None
        if problems:
            raise InputError.from_problems(list(problems))

    def value(self, name: str) -> float:
        """The current value of a declared name or a helper; NaN if it has none."""
        if name in self._slots:
            array, position = self._slots[name]
            return float(getattr(self, array)[position])
        return self.helpers.get(name, math.nan)

    def _value_of_part(self, part: Expression, purpose: str) -> float:
        if not isinstance(part, Name):
            raise UnknownValueError("unsupported-matlab", "this MATLAB expression is not supported", part.place)
        name, value = part.name, self.value(part.name)
        if name in self.unknown:
            raise UnknownValueError.from_problems(self.unknown[name].problems)
        if not math.isnan(value):
            return value
        if name not in self._slots and name.lower() in ("pi", "inf"):
            return math.pi if name.lower() == "pi" else math.inf
        use = f"`{purpose}` is computed from `{name}`" if purpose else f"`{name}` is used"
        hint = "" if name in self._slots else did_you_mean(name, [*self._slots, *self.helpers])
        raise UnknownValueError(
            "used-before-set",
            f"{use} before `{name}` has a value",
            part.place,
            help=hint or f"statements run in order: set `{name}` before this one",
        )

    def _never_set(self, name: str) -> InputError:
        model = self.model
        sides = [local.value for local in model.locals]
        sides += [side for equation in model.equations for side in (equation.left, equation.right) if side]
        uses = (use.place for side in sides for use in names_in(side) if use.name == name)
        return InputError(
            "unset-parameter",
            f"the parameter `{name}` has no value",
            next(uses, model.symbols[name].place),
            help=f"add `{name} = ...;` before the first command, or pass --set {name}=...",
        )


def _observed(source: ModelFile, variables: Sequence[str]) -> tuple[str, ...]:
    observed: list[str] = []
    for statement in source.statements:
        if isinstance(statement, Declaration) and statement.keyword == "varobs":
            for symbol in statement.symbols:
                position_of(symbol.name, symbol.place, variables, "a variable")
                if symbol.name in observed:
                    raise InputError("declared-twice", f"`{symbol.name}` is in `varobs` twice", symbol.place)
                observed.append(symbol.name)
    return tuple(observed)
