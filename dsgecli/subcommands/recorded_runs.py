"""`dsge run`, `dsge estimate` and `dsge resume`: the runs that end in a results file."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from dsgecli.language.keywords import ESTIMATING
from dsgecli.language.parser import is_script
from dsgecli.matlab.folders import Writer
from dsgecli.matlab_host.workspace import LazyWorkspace
from dsgecli.results.overview import require_convergence
from dsgecli.results.record import RunRecord
from dsgecli.results.result import Result
from dsgecli.runner.dispatch import run_statement
from dsgecli.runner.loop import run_all, run_until
from dsgecli.runner.opening import check_flags
from dsgecli.runner.run import Run
from dsgecli.state.files import Files
from dsgecli.state.findings import Reported
from dsgecli.state.randomness import Randomness
from dsgecli.state.settings import Settings
from dsgecli.storage.recording import Recording
from dsgecli.storage.resuming import StoredRun
from dsgecli.storage.stored_inputs import reading_stops
from dsgecli.storage.stored_problem import stored_trace
from dsgecli.subcommands.opening import opened_run, source_of

NO_OUTPUT = Path(os.devnull)
OnResult = Callable[[Result], None]


@dataclass(frozen=True)
class Finished:
    """What the results file holds, and the results to show: of a script, the last of each kind over all its models."""

    record: RunRecord
    results: Sequence[Result]
    is_strict: bool

    def require_convergence(self) -> None:
        if self.is_strict:
            require_convergence(self.results)


def run_recorded(command: str, settings: Settings, on_result: OnResult, default_output: Path | None = None) -> Finished:
    """`command` is `run` or `estimate`. The results file is that of the settings, the default, or MODEL.h5."""

    def output_for(name: str) -> Path | None:
        output = settings.output or default_output or Path(f"{name}.h5")
        return None if output == NO_OUTPUT else output

    if command == "run" and (path := settings.model) and is_script(path) and path.is_file():
        from dsgecli.matlab_host.script import Script
        from dsgecli.subcommands.restoring import reopened

        return Finished(*Script(path, settings, output_for(path.stem), on_result, reopened).record(), settings.strict)
    source = source_of(settings, reading_stops(command))
    run = _recording_run(Recording(command, source, settings, output_for(source.name)), settings)
    check_flags(settings, [run], ["estimation"] if command == "estimate" else [])
    return _record(run, on_result)


def run_resumed(
    stored: StoredRun, on_result: OnResult, *, jobs: int | None, scheduler: str | None, strict: bool
) -> Finished:
    source, settings = stored.inputs(jobs=jobs, scheduler=scheduler, strict=strict)
    run = _recording_run(Recording(stored.command, source, settings, stored.path, stored.replay), settings)
    original = run.values.numbers.steady_state_function
    is_away = stored.replay.as_stored or not (original and settings.model and settings.model.is_file())
    if is_away and stored.replay.estimations and (trace := stored_trace(stored.replay.estimations[-1], original)):
        run.keep(run.values.with_numbers(steady_state_function=trace))
    return _record(run, on_result)


def _recording_run(recording: Recording, settings: Settings) -> Run:
    run = opened_run(recording.source, settings, recording.output)
    run.keep(recording)
    run[Files].folders.stand_in = partial(_from_earlier_run, recording.output.parent if recording.output else Path())
    return run


def _record(run: Run, on_result: OnResult) -> Finished:
    recording, run.on_result = run[Recording], on_result

    def make() -> RunRecord:
        if recording.command == "run":
            run_all(run)
        else:
            run_statement(run, run_until(run, ESTIMATING, "estimation"))
        return replace(recording.record(run[Randomness].seed, run[Reported]), figures=run[LazyWorkspace].figures())

    stored = recording.store(make)
    return Finished(stored, stored.results, run[Settings].strict)


def _from_earlier_run(results_folder: Path, path: Path) -> Writer | None:
    from dsgecli.matlab_host.saved_files import from_earlier_run
    from dsgecli.subcommands.restoring import reopened

    return from_earlier_run(results_folder, reopened, path)
