"""The state of one run of a model file, which its statements change in order."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.diagnosis.unset import never_set
from dsgecli.errors import DsgeError, InputError, Problem, did_you_mean
from dsgecli.language.expressions import Call, Expression, MatlabExpression, Name, walk
from dsgecli.language.paths import find_file
from dsgecli.language.statements import (
    Declaration,
    MatchedResponse,
    ModelFile,
    Native,
    Option,
    ShockGroupsBlock,
    Statement,
)
from dsgecli.model.build import build_model
from dsgecli.model.calibration import Calibration, Covariance, SteadyStateFunction
from dsgecli.model.declarations import position_of
from dsgecli.model.lowering import value_of
from dsgecli.results.result import Result
from dsgecli.solution.perturbation import Perturbation
from dsgecli.tasks.lacking import refuse_other_models
from dsgecli.tasks.options import AnyOptions, read_options
from dsgecli.tasks.plans import Move, PathEnds, PlannedShock, SimulatedPath
from dsgecli.tasks.settings import DEFAULT_SEED, Settings

if TYPE_CHECKING:
    from dsgecli.estimation.rows import EstimatedRows
    from dsgecli.results.record import EstimationRecord
    from dsgecli.tasks.estimation.fit import Fit
    from dsgecli.tasks.matlab.host import SessionHost
    from dsgecli.tasks.recording import Recording


class UnknownValueError(InputError):
    """A value cannot be computed. Whatever it is assigned to becomes unknown, which matters only if needed."""


class Session:
    def __init__(self, source: ModelFile, settings: Settings) -> None:
        self.source, self.settings = source, settings
        refuse_other_models(source.statements)
        self.model = model = build_model(source)
        self.observed = _observed(source, model.declared)

        self.parameters = np.full(len(model.parameters), np.nan)
        # What initval, endval or the last steady state left.
        self.values = np.zeros(len(model.variables))
        self.shock_values = np.zeros(len(model.shocks))
        # Why a name, or a shock size such as "stderr e", has no value.
        self.unknown: dict[str, DsgeError] = {}
        # Set once a statement that might have changed anything could not be run.
        self.doubt: DsgeError | None = None
        self.has_matlab = any(isinstance(statement, Native) for statement in source.statements)
        self.steady_state_function = self._matlab_steady_state()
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
        self.matched_moments: list[Expression] = []
        self.matched_responses: list[MatchedResponse] = []
        # Every estimation so far, and the results file that they will end in.
        self.estimations: list[EstimationRecord] = []
        self.recording: Recording | None = None

        # What the last command that solved or simulated left.
        self.solution: Perturbation | None = None
        self.path: SimulatedPath | None = None
        self.path_ends: PathEnds | None = None
        self.homotopy: list[Move] = []
        self.shock_groups: list[ShockGroupsBlock] = []
        # The levels that a conditional forecast holds variables to, by period and variable.
        self.forecast_conditions: dict[tuple[int, int], float] = {}

        # What the `write_latex_*` commands have written, for `collect_latex_files`.
        self.latex_parts: dict[str, str] = {}

        self.remembered_options: dict[str, Option] = {}
        self.seed = DEFAULT_SEED if settings.seed is None else settings.seed
        self._generator: np.random.Generator | None = None
        self.results: list[Result] = []
        self.on_result: Callable[[Result], None] = lambda result: None
        self.silent = False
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
        for name in settings.parameters.keys() & self._slots.keys():
            self.assign(name, settings.parameters[name])

    @cached_property
    def matlab(self) -> "SessionHost":
        from dsgecli.tasks.matlab.host import SessionHost

        return SessionHost(self)

    def _matlab_steady_state(self) -> SteadyStateFunction | None:
        """As in Dynare, a `steady_state_model` comes before a file MODEL_steadystate.m."""
        block = self.model.steady_state_block
        path = None if block else find_file(self.source.folder, f"{self.source.name}_steadystate.m")
        if self.model.closed_form_nodes or not (block or path):
            return None
        from dsgecli.tasks.matlab.steady_state import MatlabSteadyState

        return MatlabSteadyState(self, path)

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
        if not self.silent:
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
        """Set a parameter, a variable's or shock's current value, or a MATLAB variable. --set has the last word."""
        value = self.settings.parameters.get(name, value)
        self.unknown.pop(name, None)
        if name in self._slots:
            array, position = self._slots[name]
            getattr(self, array)[position] = value
        else:
            self.matlab.interpreter.base.set(name, value)

    def forget(self, name: str, why: DsgeError) -> None:
        if name not in self.settings.parameters:
            self.assign(name, math.nan)
            self.unknown[name] = why

    def assign_expression(self, name: str, expression: Expression) -> None:
        if name in self.settings.parameters:
            return
        try:
            self.assign(name, self.evaluate(expression, purpose=name))
        except UnknownValueError as error:
            self.forget(name, error)

    def evaluate(self, expression: Expression, purpose: str = "") -> float:
        """An expression's value now. `purpose` names what it is for, in the error if it has none."""
        if all(self._is_plain(part) for part in walk(expression)):
            value = value_of(expression, lambda part: self._value_of_name(part, purpose))
        else:
            value = float(self._by_matlab(expression, purpose, single=True)[0])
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
        if all(self._is_plain(part) for part in walk(expression)):
            return np.array([self.evaluate(expression)])
        return self._by_matlab(expression, "", single=False)

    def _is_plain(self, part: Expression) -> bool:
        if not isinstance(part, Name):
            return not isinstance(part, Call | MatlabExpression)
        return part.name in self._slots or not ("matlab" in vars(self) and self.matlab.knows(part.name))

    def _by_matlab(self, expression: Expression, purpose: str, *, single: bool) -> Floats:
        from dsgecli.tasks.matlab.expressions import matlab_numbers

        def declared(name: Name) -> float | None:
            return self._value_of_name(name, purpose) if name.name in self._slots else None

        return matlab_numbers(self.matlab, expression, declared, purpose, single=single)

    def calibration(self, *, provided: Collection[str] = (), needs_shocks: bool = True) -> Calibration:
        """A copy of the current numbers. It fails if one is missing, unless the caller will provide it."""
        if self.doubt:
            raise self.doubt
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
                problems[never_set(name, self.model, self.source.statements)] = None
        if problems:
            raise InputError.from_problems(list(problems))

    def value(self, name: str) -> float:
        """The current value of a declared name; NaN if it has none."""
        if name not in self._slots:
            return math.nan
        array, position = self._slots[name]
        return float(getattr(self, array)[position])

    def _value_of_name(self, part: Expression, purpose: str) -> float:
        if not isinstance(part, Name):
            raise UnknownValueError("syntax", "this can be used only in the model block", part.place)
        name, value = part.name, self.value(part.name)
        if name in self.unknown:
            raise UnknownValueError.from_problems(self.unknown[name].problems)
        if not math.isnan(value):
            return value
        if name not in self._slots and name.lower() in ("pi", "inf"):
            return math.pi if name.lower() == "pi" else math.inf
        use = f"`{purpose}` is computed from `{name}`" if purpose else f"`{name}` is used"
        hint = (
            ""
            if name in self._slots
            else did_you_mean(
                name, [*self._slots, *(self.matlab.interpreter.base.variables if self.has_matlab else ())]
            )
        )
        raise UnknownValueError(
            "used-before-set",
            f"{use} before `{name}` has a value",
            part.place,
            help=hint or f"statements run in order: set `{name}` before this one",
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
