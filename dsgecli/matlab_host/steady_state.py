"""A steady state from MATLAB: MODEL_steadystate.m, or a `steady_state_model` that calls functions."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.errors import DsgeError, InputError, ModelError, Place
from dsgecli.matlab.failures import PYTHON_FAILURES, RaisedError, StatementError, Unknown, UnsupportedError
from dsgecli.matlab.frames import Call, Frame
from dsgecli.matlab.functions import call_program, main_function
from dsgecli.matlab.indexing import select
from dsgecli.matlab.interpreter import Interpreter
from dsgecli.matlab.operators import binary
from dsgecli.matlab.syntax import Assign, Target
from dsgecli.matlab.values import Value, as_struct, column, is_true, known, shape_of
from dsgecli.matlab_host.expressions import as_matlab
from dsgecli.matlab_host.host import Bridge
from dsgecli.matlab_host.model_structure import real_vector
from dsgecli.model.calibration import Calibration, SteadyStateFunction
from dsgecli.runner.run import Run

_CHECKED_MOVE = 1e-3


class MatlabSteadyState:
    """A `SteadyStateFunction`. With no `path` it runs the model's own block."""

    def __init__(self, run: Run, bridge: Callable[[], Bridge], path: Path | None) -> None:
        self._run, self._bridge, self._path = run, bridge, path
        block = run.model.steady_state_block
        self._place = block.place if block and not path else Place(path.name if path else "")
        self._name = path.name if path else "`steady_state_model`"

    def __call__(self, parameters: Floats, guess: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        model = self._run.model
        with self._running(parameters) as trial:
            if (parts := self._evaluate(guess, shocks, self._bridge().interpreter)) is None:
                message = f"{self._name} reports that there is no steady state at these parameters"
                raise ModelError("steady-state-function", message, self._place, help="see where it sets `check`")
            numbers = np.concatenate([real_vector(known(part)) for part in parts])
            trial, values = numbers[: len(trial)], numbers[len(trial) :]
            if len(values) < len(model.own):
                raise UnsupportedError(f"it gives {len(values)} values for {len(model.own)} variables")
        if np.isfinite(values).all() or not np.isfinite(parameters).any():
            self._run.values.require(model.parameters[at] for at in model.needed_parameters if np.isnan(trial[at]))
        return trial, values

    def traced(self, calibration: Calibration, free: Ints) -> SteadyStateFunction:
        """The same function of the `free` parameters as tapes; or, with a note, this one if it cannot be traced."""
        from dsgecli.matlab_host.steady_state_tracing import trace

        parameters, others = calibration.parameters, (calibration.guess, calibration.shock_values)
        try:
            self(parameters, *others)
        except DsgeError:  # The checks of the starting values explain this.
            return self
        with self._running(parameters):
            try:
                evaluate = partial(self._evaluate, *others)
                found = replace(trace(self._bridge(), evaluate, parameters, free, calibration.guess), original=self)
            except StatementError as error:
                return self._untraced(error.cause, error.place)
        # What a trace cannot see, such as a value passed through a file, shows at another point.
        moved = parameters.copy()
        moved[free] *= 1 + _CHECKED_MOVE * np.cos(np.arange(len(free)))
        for point in (parameters, moved):
            ours, theirs = (_or_nothing(function, point, *others) for function in (found, self))
            if len(theirs) and not (len(ours) and np.allclose(ours, theirs[: len(ours)], 1e-6, 1e-8, equal_nan=True)):
                return self._untraced("its trace gives other values than it does", None)
        return found

    def assignments(self, calibration: Calibration) -> list[tuple[str, Place, float, dict[str, float]]]:
        """Those that run once. What a loop or a solver repeats has no one value."""
        seen: dict[Place, list[tuple[str, Place, float, dict[str, float]]]] = {}
        numbers: dict[int, dict[str, float]] = {}

        def record(node: Assign, frame: Frame) -> None:
            now = {name: _real(value) for name, value in frame.variables.items() if isinstance(value, float | complex)}
            name, earlier = node.targets[0].name, numbers.get(id(frame), {})
            if len(node.targets) == 1 and not node.targets[0].steps and name in now:
                before = {key: earlier.get(key) if key == name else value for key, value in now.items()}
                known = {key: value for key, value in before.items() if value is not None}
                seen.setdefault(node.place, []).append((name, node.place, now[name], known))
            numbers[id(frame)] = now

        with suppress(DsgeError):
            self._watched(record, calibration.parameters, calibration.guess, calibration.shock_values)
        return [runs[0] for runs in seen.values() if len(runs) == 1]

    def with_value(self, place: Place, value: float) -> SteadyStateFunction:
        def overwrite(node: Assign, frame: Frame) -> None:
            if node.place == place:
                frame.set(node.targets[0].name, value)

        return partial(self._watched, overwrite)

    def _watched(self, watcher: Callable[[Assign, Frame], None], *arguments: Floats) -> tuple[Floats, Floats]:
        interpreter = self._bridge().interpreter
        interpreter.after_assignment = watcher
        try:
            return self(*arguments)
        finally:
            interpreter.after_assignment = None

    def _untraced(self, cause: str, place: Place | None) -> SteadyStateFunction:
        help = "it is interpreted at every draw instead, which may be a thousand times slower"
        messages.note(f"{self._name} cannot be compiled, because of {place or self._place}: {cause}; {help}")
        return self

    def _evaluate(
        self, guess: Floats, shocks: Floats, interpreter: Interpreter, traced_guess: Value | None = None
    ) -> Sequence[Value] | None:
        """The parameters and then the variables, in parts; None if the function reports a failure."""
        given = column(guess[: len(self._run.model.declared)]) if traced_guess is None else traced_guess
        return (self._from_file if self._path else self._from_block)(interpreter, given, shocks)

    @contextmanager
    def _running(self, parameters: Floats) -> Iterator[Floats]:
        """Each call has the whole budget of steps, since an estimation makes very many."""
        host = self._bridge()
        interpreter = host.interpreter
        structure = host.structures.model
        structure.trial = parameters.copy()
        try:
            with interpreter.afresh(), interpreter.entered():
                try:
                    yield structure.trial
                except RaisedError as error:
                    message = f"{self._name} stops with an error: {error.cause}"
                    raise ModelError("steady-state-function", message, error.place or interpreter.place) from None
                except StatementError as error:
                    raise error.unknown.error(f"{self._name} cannot give the steady state", self._place) from None
                except PYTHON_FAILURES as error:
                    why = Unknown(str(error), self._place)
                    raise why.error(f"{self._name} does not give a steady state") from None
            if doubt := self._run.values.doubt:
                raise doubt
        finally:
            structure.trial = None

    def _from_file(self, interpreter: Interpreter, guess: Value, shocks: Floats) -> Sequence[Value] | None:
        assert self._path is not None
        host, program = interpreter.host, interpreter.functions.program_at(self._path)
        definition = main_function(program)
        if not definition or not definition.outputs:
            form = "function [ys, params, check] = NAME(ys, exo, M_, options_)"
            raise InputError("matlab-error", f"{self._name} is no function", self._place, help=f"begin it `{form}`")
        arguments = [guess, column(shocks), host.read("M_"), host.read("options_")]
        call = Call(definition.name, interpreter.base, arguments[: len(definition.parameters)], len(definition.outputs))
        values, *others = call_program(program, call)
        check: Value = others[-1] if others else 0.0
        is_unset = isinstance(check, Unknown) and not isinstance(values, Unknown)
        if not (is_unset or 0 in shape_of(check) or is_true(binary("==", check, 0.0))):
            return None
        parameters = others[0] if len(others) > 1 else as_struct(known(host.read("M_")))["params"]
        if math.prod(shape_of(parameters)) != len(self._run.model.parameters):
            raise ValueError("it does not give a value for each parameter")
        return parameters, values

    @cached_property
    def _block(self) -> list[Assign]:
        block, interpreter = self._run.model.steady_state_block, self._bridge().interpreter
        assert block is not None
        return [
            Assign(
                tuple(Target(target.name) for target in line.targets),
                as_matlab(line.value, interpreter, lambda name: None),
                False,
                line.place,
            )
            for line in block.definitions
        ]

    def _from_block(self, interpreter: Interpreter, guess: Value, shocks: Floats) -> Sequence[Value]:
        model, given = self._run.model, as_struct(interpreter.host.read("M_"))["params"]
        parameters = [select(given, [at + 1.0]) for at in range(len(model.parameters))]
        levels = [select(guess, [at + 1.0]) for at in range(len(model.declared))]
        names = (*model.parameters, *model.declared, *model.shocks)
        frame = Frame(interpreter, {}, dict(zip(names, [*parameters, *levels, *shocks.tolist()], strict=True)))
        frame.call, frame.shared = Call("steady_state_model", interpreter.base, [], 0), dict(interpreter.base.shared)
        if lost := interpreter.run_body(self._block, frame):
            known(lost)
        values = [frame.variables[name] for name in (*model.parameters, *model.declared)]
        if any(math.prod(shape_of(value)) != 1 for value in values):
            raise ValueError("a name is given several numbers")
        return values


def _or_nothing(function: SteadyStateFunction, *arguments: Floats) -> Floats:
    try:
        return np.concatenate(function(*arguments))
    except ModelError:
        return np.zeros(0)


def _real(number: complex) -> float:
    return math.nan if number.imag else float(number.real)
