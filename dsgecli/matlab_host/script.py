"""A script's run: one interpreter, and a run of a model file for each call of `dynare`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from dsgecli import messages
from dsgecli.errors import DsgeError, InputError, ModelError, Place
from dsgecli.language.arguments import DynareArguments, read_arguments
from dsgecli.language.keywords import ESTIMATING
from dsgecli.language.macros.expander import read_source
from dsgecli.matlab.failures import RaisedError, Unknown
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.frames import Call, Callee
from dsgecli.matlab.functions import main_function
from dsgecli.matlab.host import Host
from dsgecli.matlab.interpreter import Interpreter
from dsgecli.matlab.library.registry import adapted
from dsgecli.matlab.limits import STEPS_PER_COMMAND
from dsgecli.matlab.syntax import Program
from dsgecli.matlab.values import Value, as_text
from dsgecli.matlab_host.closing_notes import say_what_was_left_out
from dsgecli.matlab_host.dated.functions import dated_function
from dsgecli.matlab_host.figures import collect_figures
from dsgecli.matlab_host.functions import DYNARE_FUNCTIONS
from dsgecli.matlab_host.host import Bridge
from dsgecli.matlab_host.loaded_models import LoadedModels, shown_path
from dsgecli.matlab_host.saved_files import from_earlier_run, promise_files
from dsgecli.matlab_host.structures import Structures
from dsgecli.matlab_host.workspace import LazyWorkspace
from dsgecli.results.record import RunRecord
from dsgecli.results.result import Result, latest_results
from dsgecli.runner.dispatch import run_statement
from dsgecli.runner.opening import check_flags, new_run
from dsgecli.runner.run import Run
from dsgecli.state.findings import Reported
from dsgecli.state.randomness import DEFAULT_SEED, Randomness
from dsgecli.state.settings import Settings
from dsgecli.storage.recording import Recording, checked_output, say_where_results_are
from dsgecli.storage.results_file import write_run
from dsgecli.storage.stored_inputs import settings_to_store


class Script(Host):
    """It is the interpreter's host until the first `dynare`; from then on the last model's bridge is."""

    def __init__(
        self,
        path: Path,
        settings: Settings,
        output: Path | None,
        on_result: Callable[[Result], None],
        reopened: Callable[[Path], Run],
    ) -> None:
        """`reopened` gives the run that a results file holds."""
        super().__init__()
        self._path, self._settings, self._on_result = path, settings, on_result
        self._output = output and checked_output(output)
        folders = Folders(
            path.parent,
            keeps=bool(output),
            output=output and output.parent,
            sources=[path],
            search=settings.include_paths,
        )
        folders.stand_in = partial(from_earlier_run, output.parent if output else Path(), reopened)
        self._interpreter, self._models = Interpreter(self, folders), LoadedModels(folders)
        self._interpreter.essential = ("dynare",)
        self._functions = DYNARE_FUNCTIONS | {"dynare": lambda bridge, *call: self._dynare(*call)}
        self._bridges: dict[str, Bridge] = {}
        self._last: Bridge | None = None
        self._is_in_model = False
        self._doubt: DsgeError | None = None
        self._ignored_options: dict[str, None] = {}
        # What is still to be written for each model, and the latest result of each kind over all of them.
        self._unwritten: dict[str, Run] = {}
        self._latest: dict[str, Result] = {}
        if settings.seed is not None:
            self.reseed(settings.seed)

    def function(self, name: str) -> Callee | None:
        if name in ("dynare_version", "ver_less_than", "varlist_indices", "qmc_sequence"):
            return adapted(partial(DYNARE_FUNCTIONS[name], None, None))
        if name == "dynare":
            return adapted(self._dynare, takes_call=True, takes_unknown=True)
        return dated_function(name, self._interpreter.folders)

    def pinned(self, name: str) -> float | None:
        return self._settings.parameters.get(name)

    def doubt(self, why: Unknown) -> None:
        self._doubt = self._doubt or why.error("this statement might change the model, and cannot be run")

    def record(self) -> tuple[RunRecord, list[Result]]:
        """Run it and write the files. Gives what its own file holds, and the last result of each kind."""
        interpreter = self._interpreter
        program = interpreter.functions.program_at(self._path)
        try:
            if definition := main_function(program):
                program = Program(interpreter.parse(definition.name).body, program.functions)
            interpreter.run(program)
            self._check_flags()
        finally:
            self._write_models()
            figures = collect_figures(interpreter)
        say_what_was_left_out(interpreter, self._ignored_options, is_script=True)
        if self._last:
            record = _record_of(self._last.state)
        else:
            stored = settings_to_store(self._settings, self._output or Path())
            record = RunRecord("run", self._path.stem, "", self._settings.seed or DEFAULT_SEED, stored)
        record = replace(record, figures=figures)
        if self._output:
            _write(self._output, record)
            say_where_results_are(self._output)
        return record, list(self._latest.values())

    def _dynare(self, call: Call, *words: Value) -> None:
        interpreter = self._interpreter
        place = interpreter.place
        for word in words:
            if isinstance(word, Unknown):
                raise word.error("cannot tell what `dynare` is to run", place)
        if self._is_in_model:
            raise InputError(
                "unsupported-command", "one model file cannot run another", place, help="call both from the script"
            )
        if doubt := self._doubt or (self._last and self._last.state.values.doubt):
            raise doubt
        interpreter.budget.spend(STEPS_PER_COMMAND)
        try:
            with self._in_model():
                self._run_model(read_arguments(list(map(as_text, words)), place), place)
        except DsgeError as error:
            # `try` catches what would have stopped Dynare too, and not what dsge lacks.
            if interpreter.open_tries and (
                isinstance(error, ModelError) or error.problem.code in ("matlab-error", "unreadable-file")
            ):
                raise RaisedError(error.problem.message, place) from error
            raise

    @contextmanager
    def _in_model(self) -> Iterator[None]:
        """A model file has the whole budget of steps, and the script's `try` does not reach into its statements."""
        interpreter = self._interpreter
        functions, place, self._is_in_model = interpreter.base.functions, interpreter.place, True
        try:
            with interpreter.afresh():
                yield
        finally:
            interpreter.base.functions, interpreter.place, self._is_in_model = functions, place, False

    def _run_model(self, arguments: DynareArguments, place: Place) -> None:
        folders, given = self._interpreter.folders, self._settings
        path = self._models.locate(arguments.model, place)
        output = self._output and self._output.with_name(f"{path.stem}.h5")
        included = (*given.include_paths, *(shown_path(folders.path(each)) for each in arguments.include_paths))
        settings = replace(
            given, model=path, defines={**arguments.defines, **given.defines}, include_paths=included, output=output
        )
        source, model, program = self._models.load(path, settings, arguments)
        run = new_run(source, settings, LazyWorkspace, model=model, folders=folders)
        if run.prepare:
            message = "calibration targets cannot be used under a script, since each trial would need its workspace"
            raise InputError("bad-target", message, place, help=f"run `dsge run {path}`; `--sweep` does the loops")
        run.on_result = self._report
        bridge = self._serve(run)
        # Only an estimation is worth checkpoints, and a file of its own at once.
        estimates = arguments.runs_commands and not source.keywords.isdisjoint(ESTIMATING)
        run.keep(recording := Recording("run", source, settings, output if estimates else None, in_script=True))

        def make() -> RunRecord:
            bridge.run_file(partial(run_statement, run), program if arguments.runs_commands else Program([], {}))
            return _record_of(run)

        self._unwritten.pop(source.name, None)
        recording.store(make)
        self._unwritten |= {} if estimates else {source.name: run}
        self._ignored_options |= bridge.structures.options.ignored
        if failure := run.values.failed_check:
            messages.warn(failure.problem)
        finished = run.copy()
        promise_files(folders, finished, lambda: Structures(finished, self.doubt), ["results"])

    def _serve(self, run: Run) -> Bridge:
        bridge = run[LazyWorkspace].bridge = Bridge(run, self._functions, self._interpreter)
        if self._last:
            bridge.mirrored = self._last.mirrored
        bridge.peers, self._last = self._bridges, bridge
        self._bridges[bridge.structures.model.fingerprint] = bridge
        return bridge

    def _report(self, result: Result) -> None:
        self._latest = latest_results([*self._latest.values(), result])
        self._on_result(result)

    def _check_flags(self) -> None:
        runs = [bridge.state for bridge in self._bridges.values()]
        check_flags(self._settings, runs, script=read_source(self._path))

    def _write_models(self) -> None:
        for run in self._unwritten.values():
            if run[Reported] and (output := run[Settings].output):
                _write(checked_output(output), _record_of(run))


def _record_of(run: Run) -> RunRecord:
    return run[Recording].record(run[Randomness].seed, run[Reported])


def _write(path: Path, record: RunRecord) -> None:
    try:
        write_run(path, record)
    except OSError as failure:
        raise InputError("unwritable-output", f"cannot write {path}: {failure.strerror}") from failure
