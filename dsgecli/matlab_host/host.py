"""A run as the MATLAB interpreter's host."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

import numpy as np

from dsgecli import messages
from dsgecli.commands.stoch_simul.paths import path_result
from dsgecli.commands.traits import traits_of
from dsgecli.errors import DsgeError, ModelError
from dsgecli.language.keywords import ESTIMATING
from dsgecli.language.options import RememberedOptions
from dsgecli.language.statements import Assignment, Command, ModelFile, Statement
from dsgecli.matlab.failures import RaisedError, Unknown
from dsgecli.matlab.frames import Call, Callee
from dsgecli.matlab.host import Host
from dsgecli.matlab.interpreter import Interpreter
from dsgecli.matlab.library.registry import adapted, applied
from dsgecli.matlab.programs import program_of_statements
from dsgecli.matlab.syntax import Program
from dsgecli.matlab.values import EMPTY, Struct, Value, as_float, cell_of
from dsgecli.matlab_host.closing_notes import say_what_was_left_out
from dsgecli.matlab_host.dated.epilogue import epilogue
from dsgecli.matlab_host.dated.functions import dated_function
from dsgecli.matlab_host.model_functions import generated_function
from dsgecli.matlab_host.model_structure import FINGERPRINT
from dsgecli.matlab_host.saved_files import KINDS, promise_files
from dsgecli.matlab_host.structures import NAMES, Structures
from dsgecli.results.result import VALUE
from dsgecli.runner.run import Run
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings, Reported
from dsgecli.state.randomness import Randomness
from dsgecli.state.settings import Settings
from dsgecli.state.values import CurrentValues

COMMAND_FUNCTIONS = ("steady", "check", "resid", "simul", "perfect_foresight_setup", "perfect_foresight_solver")
_INFO_CODES = {"no-stable-solution": 3.0, "indeterminacy": 4.0, "rank-condition": 5.0}


class Bridge(Host):
    variables = NAMES
    changing_functions = (
        "set_param_value",
        "set_shock_stderr_value",
        "set_dynare_seed",
        "set_parameters",
        "stoch_simul",
        "dynare_estimation",
        *COMMAND_FUNCTIONS,
    )

    def __init__(
        self, run: Run, functions: Mapping[str, Callable[..., Any]], interpreter: Interpreter | None = None
    ) -> None:
        """`functions` are Dynare's own, and take this bridge before the call and its arguments.

        A script's `interpreter` serves each of its models in turn.
        """
        self.state, self._functions = run, functions
        self.structures = Structures(run, self.doubt)
        self.interpreter = interpreter or Interpreter(self, run[Files].folders)
        self.interpreter.serve(self)
        # The last run of each model of a script, by its fingerprint.
        self.peers: dict[str, Bridge] = {}
        # The variables that merely repeat a parameter, which a script's later models must not take for their own.
        self.mirrored: Struct = {}
        # The model's variables to which the file has assigned a MATLAB array or series.
        self.arrays_named_like_variables: set[str] = set()
        self.run_statement: Callable[[Statement], None] = lambda statement: None
        # The parameters that only MATLAB has set, with the values of its variables when they were last followed.
        self._adopted: dict[str, Value] = {}
        for name, value in run.values.pinned.items():
            self.interpreter.base.set(name, value)
        for name, value in zip(run.model.parameters, run.values.numbers.parameters.tolist(), strict=True):
            if not math.isnan(value):
                self.interpreter.base.set(name, value)

    def run_file(self, run_statement: Callable[[Statement], None], program: Program | None = None) -> None:
        self.run_statement = run_statement
        try:
            self.interpreter.run(program or program_of_statements(self.state[ModelFile].statements))
        finally:
            self._adopt_parameters()
        self._report_spliced_path()

    def _report_spliced_path(self) -> None:
        """A file that simulates a surprise ends by joining the pieces, and means the whole as its result."""
        model, path, solved = self.state.model, self.state[Findings].path, self.state[Reported].latest("path")
        is_written = path and self.structures.results.paths.written_values is path.values
        if solved and path and is_written and len(path.values) > solved.arrays[VALUE].values.shape[1]:
            title = "Perfect foresight path, as MATLAB joined it"
            self.state.report(path_result("path", title, model, path, model.select(), brief=True))

    def run(self, statement: Statement) -> None:
        run, base = self.state, self.interpreter.base
        self.require_own_model()
        self._adopt_parameters()
        if statement.keyword in ESTIMATING and (why := self.structures.changed_plan):
            raise why.error("cannot estimate", statement.place)
        if statement.keyword in ("estimated_params", *ESTIMATING):
            self.structures.forget_estimation()
        count, path = len(run[Reported]), run[Findings].path
        if statement.keyword == "shocks" or traits_of(statement.keyword).lists_variables:
            self.structures.model.require_symmetry(statement.place)
        if isinstance(statement, Command) and traits_of(statement.keyword).lists_variables:
            base.set("var_list_", cell_of((name.name for name in statement.names), (-1, 1)))
        try:
            self.run_statement(statement)
        except ModelError as error:
            quiet = run[RememberedOptions].by_name.get("noprint")
            if not (statement.keyword == "stoch_simul" and quiet and quiet.value and self._reads_info):
                raise
            verdict = getattr(error, "verdict", None) or error.problem
            messages.note(f"`stoch_simul` at {statement.place} goes on with `info` set: {verdict.message}")
            base.set("info", info_code(error))
            return
        if isinstance(statement, Assignment):
            if statement.name not in self.arrays_named_like_variables:
                self.mirror(statement.name)
        elif statement.keyword == "estimation":
            promise_files(self.interpreter.folders, run, lambda: self.structures, KINDS[1:])
        elif statement.keyword == "stoch_simul":
            base.set("info", 0.0)
        if len(run[Reported]) != count or run[Findings].path is not path:
            new, is_new_path = run[Reported][count:], run[Findings].path is not path
            for name, value in self.structures.results.workspace_variables(new, with_path=is_new_path).items():
                self.arrays_named_like_variables.discard(name)
                base.set(name, value)

    def mirror(self, name: str) -> None:
        """A parameter's assignment sets the MATLAB variable of that name too."""
        values = self.state.values
        self._adopted.pop(name, None)
        problem = values.unknown[name].problem if name in values.unknown else None
        self.mirrored[name] = Unknown(problem.message, problem.place, problem.help) if problem else values.value(name)
        self.interpreter.base.set(name, self.mirrored[name])

    def _adopt_parameters(self) -> None:
        """In Dynare a MATLAB line cannot set a parameter. Here it can, if nothing else has."""
        values, variables = self.state.values, self.interpreter.base.variables
        for position in np.flatnonzero(np.isnan(values.numbers.parameters)).tolist():
            name = values.model.parameters[position]
            if name in variables and name not in values.unknown and variables[name] is not self.mirrored.get(name):
                self._adopted.setdefault(name, EMPTY)
        for name in self._adopted.keys() & variables.keys():
            if variables[name] is not self._adopted[name]:
                self._adopted[name] = variables[name]
                self.set_parameter(name, variables[name])

    def set_parameter(self, name: str, value: Value, *, adopted: bool = True) -> None:
        if not adopted:
            self._adopted.pop(name, None)
        if isinstance(value, Unknown):
            self.state.keep(self.state.values.without_value(name, value.error(f"`{name}` has no value")))
        elif self.structures.model.trial is not None:
            self.structures.model.trial[self.state.model.parameters.index(name)] = as_float(value)
        elif not adopted or isinstance(value, float | bool):
            self.state.keep(self.state.values.with_value(name, as_float(value)))

    @cached_property
    def _reads_info(self) -> bool:
        return "info" in self.state[ModelFile].matlab_text

    def skip(self, statement: Statement, why: Unknown) -> None:
        if not isinstance(statement, Assignment):
            return super().skip(statement, why)
        error = why.error(f"cannot tell whether `{statement.name}` is set", statement.place)
        self.state.keep(self.state.values.without_value(statement.name, error))
        self.mirror(statement.name)

    def doubt(self, why: Unknown) -> None:
        error = why.error("this statement might change the model, and cannot be run")
        self.state.change(CurrentValues, doubt=self.state.values.doubt or error)

    def read(self, name: str) -> Value:
        return self.structures.read(name)

    def write(self, name: str, value: Value) -> None:
        """Putting back the `M_` of a model that a script has run makes that the current one again."""
        owner = self.owner_of(value) if name == "M_" else self
        if owner is not self:
            self.interpreter.serve(owner)
        owner.structures.write(name, value, self.interpreter.place)

    def owner_of(self, structure: Value) -> "Bridge":
        mark = structure.get(FINGERPRINT) if isinstance(structure, dict) else None
        return (
            self.peers.get(mark, self) if isinstance(mark, str) and mark != self.structures.model.fingerprint else self
        )

    def require_own_model(self) -> None:
        if self.structures.other_model:
            why = Unknown("`M_` has been replaced by that of another model", self.interpreter.place)
            raise why.error(f"{self.state.model.name} cannot be solved here")

    def function(self, name: str) -> Callee | None:
        if generated := generated_function(name, self.state, lambda: self.structures.layout):
            return adapted(generated)
        if name == f"{self.state.model.name}.epilogue_dynamic":
            return adapted(partial(epilogue, self.state[ModelFile], self.state.model))
        if name not in self._functions:
            return dated_function(name, self.interpreter.folders)
        return adapted(partial(self._call, name), takes_call=True, takes_unknown=name in ("set_param_value", "dynare"))

    def _call(self, name: str, call: Call, *arguments: Value) -> Any:
        """A function that is given the `M_` of another model that a script has run works on that model."""
        owner = next((owner for owner in map(self.owner_of, arguments) if owner is not self), self)
        with self._catchable():
            return applied(self._functions[name], owner, call, *arguments)

    @contextmanager
    def _catchable(self) -> Iterator[None]:
        """A model with no answer would have stopped Dynare too, so `try` catches that."""
        try:
            yield
        except ModelError as error:
            if not self.interpreter.open_tries:
                raise
            verdict = getattr(error, "verdict", None) or error.problem
            messages.note(f"`try` catches an error: {verdict.message}")
            raise RaisedError(verdict.message, self.interpreter.place) from error

    def knows(self, name: str) -> bool:
        interpreter = self.interpreter
        return interpreter.base.has(name) or bool(interpreter.functions.find(name, interpreter.base.functions))

    def pinned(self, name: str) -> float | None:
        return self.state[Settings].parameters.get(name)

    def show(self, text: str) -> None:
        if not self.state.silent and self.structures.model.trial is None:
            super().show(text)

    def random_generator(self) -> np.random.Generator:
        return self.state[Randomness].generator

    def reseed(self, seed: int) -> None:
        self.state.keep(self.state[Randomness].reseeded(seed))

    def say_what_was_left_out(self) -> None:
        say_what_was_left_out(self.interpreter, self.structures.options.ignored)


def info_code(error: DsgeError) -> float:
    """What Dynare leaves in `info` for this failure."""
    return _INFO_CODES.get((getattr(error, "verdict", None) or error.problem).code, 20.0)
