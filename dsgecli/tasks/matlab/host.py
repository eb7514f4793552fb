"""A session as the MATLAB interpreter's host."""

import math
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.errors import ModelError
from dsgecli.language.statements import Assignment, Command, Native, Statement
from dsgecli.matlab.failures import MatlabError, StatementError, Unknown
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.frames import Callee
from dsgecli.matlab.host import Host
from dsgecli.matlab.interpreter import Interpreter
from dsgecli.matlab.library.containers import are_equal
from dsgecli.matlab.programs import program_of_statements
from dsgecli.matlab.values import Value, as_float, as_struct, as_vector, cell_of, column, known
from dsgecli.results.result import VALUE
from dsgecli.tasks.matlab.functions import CHANGING, dynare_function, info_code
from dsgecli.tasks.matlab.model_structure import ModelStructure
from dsgecli.tasks.matlab.option_structure import OptionStructure
from dsgecli.tasks.matlab.result_structure import ResultStructure
from dsgecli.tasks.session import Session
from dsgecli.tasks.stochastic.paths import path_result

_MOST_FAILURES_SHOWN = 5
_STRUCTURES = ("M_", "oo_", "options_")
_BEFORE_ENDVAL = ("ys0_", "ex0_")
_LISTING_VARIABLES = ("stoch_simul", "estimation", "calib_smoother", "forecast", "shock_decomposition")


class SessionHost(Host):
    variables = (*_STRUCTURES, *_BEFORE_ENDVAL, "estim_params_")
    changing_functions = CHANGING

    def __init__(self, session: Session) -> None:
        self.session = session
        source, recording = session.source, session.recording
        folders = Folders(
            source.folder,
            keeps=recording is not None,
            output=recording.partial.output.parent if recording else None,
            sources=[source.folder / each.place.file for each in source.statements if each.place.included_from],
        )
        self.interpreter = Interpreter(self, folders)
        self.model = ModelStructure(session)
        self.results = ResultStructure(session)
        self.options = OptionStructure(session)
        self.run_statement: Callable[[Statement], None] = lambda statement: None
        # The parameters that only MATLAB has set, which go on following its variables.
        self._adopted: set[str] = set()
        for name, value in zip(session.model.parameters, session.parameters.tolist(), strict=True):
            if not math.isnan(value):
                self.interpreter.base.set(name, value)
        for name, value in session.settings.parameters.items():
            self.interpreter.base.set(name, value)

    def run_file(self, run_statement: Callable[[Statement], None]) -> None:
        self.run_statement = run_statement
        try:
            self.interpreter.run(program_of_statements(self.session.source.statements))
        finally:
            self._adopt_parameters()
        self._report_spliced_path()

    def _report_spliced_path(self) -> None:
        """A file that simulates a surprise ends by joining the pieces, and means the whole as its result."""
        session, solved = self.session, self.session.latest("path")
        if not (solved and session.path and self.results.written_values is session.path.values):
            return
        if len(session.path.values) > solved.arrays[VALUE].values.shape[1]:
            title, variables = "Perfect foresight path, as MATLAB joined it", np.arange(len(session.model.declared))
            session.report(path_result("path", title, session.model, session.path, variables, brief=True))

    def run(self, statement: Statement) -> None:
        session, base = self.session, self.interpreter.base
        self._adopt_parameters()
        count, path = len(session.results), session.path
        if statement.keyword in ("shocks", *_LISTING_VARIABLES):
            self.model.require_symmetry(statement.place)
        if isinstance(statement, Command) and statement.keyword in _LISTING_VARIABLES:
            base.set("var_list_", cell_of((name.name for name in statement.names), (-1, 1)))
        try:
            self.run_statement(statement)
        except ModelError as error:
            is_quiet = "noprint" in session.remembered_options and session.remembered_options["noprint"].value
            if not (statement.keyword == "stoch_simul" and is_quiet and self._reads_info):
                raise
            verdict = getattr(error, "verdict", None) or error.problem
            messages.note(f"`stoch_simul` at {statement.place} goes on with `info` set: {verdict.message}")
            base.set("info", info_code(error))
            return
        if isinstance(statement, Assignment):
            self.mirror(statement.name)
        elif statement.keyword == "stoch_simul":
            base.set("info", 0.0)
        if len(session.results) != count or session.path is not path:
            for name, value in self.results.workspace_variables(count, with_path=session.path is not path).items():
                base.set(name, value)

    def mirror(self, name: str) -> None:
        """A parameter's assignment sets the MATLAB variable of that name too."""
        session = self.session
        self._adopted.discard(name)
        problem = session.unknown[name].problem if name in session.unknown else None
        self.interpreter.base.set(name, Unknown(problem.message, problem.place) if problem else session.value(name))

    def _adopt_parameters(self) -> None:
        """In Dynare a MATLAB line cannot set a parameter. Here it can, if nothing else has."""
        session, variables = self.session, self.interpreter.base.variables
        for position in np.flatnonzero(np.isnan(session.parameters)).tolist():
            name = session.model.parameters[position]
            if name in variables and name not in session.unknown:
                self._adopted.add(name)
        for name in self._adopted & variables.keys():
            self.set_parameter(name, variables[name])

    def set_parameter(self, name: str, value: Value, *, adopted: bool = True) -> None:
        if not adopted:
            self._adopted.discard(name)
        if isinstance(value, Unknown):
            self.session.forget(name, value.error(f"`{name}` has no value"))
        elif self.model.trial is not None:
            self.model.trial[self.session.model.parameters.index(name)] = as_float(value)
        elif not adopted or isinstance(value, float | bool):
            self.session.assign(name, as_float(value))

    @cached_property
    def _reads_info(self) -> bool:
        return any(isinstance(each, Native) and "info" in each.text for each in self.session.source.statements)

    def skip(self, statement: Statement, why: Unknown) -> None:
        if not isinstance(statement, Assignment):
            return super().skip(statement, why)
        self.session.forget(
            statement.name, why.error(f"cannot tell whether `{statement.name}` is set", statement.place)
        )
        self.mirror(statement.name)

    def doubt(self, why: Unknown) -> None:
        self.session.doubt = self.session.doubt or why.error("this statement might change the model, and cannot be run")

    def read(self, name: str) -> Value:
        if name == "estim_params_":
            return Unknown("dsge has no `estim_params_`", self.interpreter.place)
        if name in _BEFORE_ENDVAL:
            values, shocks = self.session.before_endval or (np.zeros(0), np.zeros(0))
            return column(shocks if name == "ex0_" else values[: len(self.session.model.declared)])
        return self._structure(name).read()

    def _write_start(self, name: str, value: Value) -> bool:
        """False if the change cannot be followed."""
        numbers, session = as_vector(value), self.session
        if numbers.size != as_vector(self.read(name)).size:
            return False
        if session.before_endval:
            values, shocks = session.before_endval
            session.before_endval = (
                (values, numbers) if name == "ex0_" else (np.r_[numbers, values[len(numbers) :]], shocks)
            )
        return True

    def _structure(self, name: str) -> ModelStructure | ResultStructure | OptionStructure:
        return self.model if name == "M_" else self.results if name == "oo_" else self.options

    def write(self, name: str, value: Value) -> None:
        structure = self._structure(name)
        if isinstance(value, Unknown):
            return self.doubt(value) if name != "oo_" else self.results.lose(value)
        if name not in _STRUCTURES:
            if name == "estim_params_" or not self._write_start(name, value):
                self.doubt(Unknown(f"dsge cannot follow a change to `{name}`", self.interpreter.place))
            return
        before = structure.read()
        for field, item in as_struct(known(value)).items():
            if item is before.get(field) or (name != "oo_" and self._is_same(item, before.get(field))):
                continue
            try:
                is_followed = structure.write(field, item, self.interpreter.place)
            except ValueError:
                raise MatlabError(f"`{name}.{field}` cannot have this size") from None
            if not is_followed:
                why = Unknown(f"dsge cannot follow a change to `{name}.{field}`", self.interpreter.place)
                self.doubt(item if isinstance(item, Unknown) else why)

    def _is_same(self, new: Value, old: Value | None) -> bool:
        """As when a saved copy of a structure is loaded again."""
        try:
            return old is not None and are_equal(new, old, self.interpreter.budget)
        except StatementError:
            return False

    def function(self, name: str) -> Callee | None:
        return dynare_function(self, name)

    def written_data(self, name: str) -> Path | None:
        """The data file of this name that the run has written, which is meant rather than any older one."""
        try:
            return self.interpreter.folders.written(name, ("", ".mat", ".m", ".csv"))
        except StatementError as error:
            raise error.unknown.error(f"the data file `{name}` was not written") from None

    def knows(self, name: str) -> bool:
        interpreter = self.interpreter
        return interpreter.base.has(name) or bool(interpreter.functions.find(name, interpreter.base.functions))

    def pinned(self, name: str) -> float | None:
        return self.session.settings.parameters.get(name)

    def show(self, text: str) -> None:
        if not self.session.silent and self.model.trial is None:
            super().show(text)

    def random_generator(self) -> np.random.Generator:
        return self.session.generator

    def reseed(self, seed: int) -> None:
        self.session.reseed(seed)

    def say_what_was_left_out(self) -> None:
        skipped, failures = self.interpreter.skipped, list(self.interpreter.failures.values())
        if skipped:
            names = ", ".join(name for name, _ in skipped.most_common(6)) + ", ..." * (len(skipped) > 6)
            messages.note(f"skipped {skipped.total()} MATLAB calls that only draw or tidy up ({names})")
        if self.options.ignored:
            messages.note(f"these fields of `options_` have no effect here: {', '.join(self.options.ignored)}")
        if failures:
            lines = [f"\n  {why.place}: {why.cause}" for why in failures[:_MOST_FAILURES_SHOWN]]
            lines += [f"\n  and {len(failures) - len(lines)} more"] * (len(failures) > len(lines))
            messages.note(f"some MATLAB statements could not be run; no result depends on them:{''.join(lines)}")
