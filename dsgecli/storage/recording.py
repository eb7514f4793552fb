"""A run that ends in a results file, and that can be resumed if it does not get there."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli import messages
from dsgecli.errors import InputError, InterruptedRunError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.files import FileInUseError, as_argument
from dsgecli.language.statements import ModelFile, Statement
from dsgecli.plain_values import agree, to_plain
from dsgecli.results.record import Draws, EstimationRecord, RunRecord, Tree
from dsgecli.results.result import Result
from dsgecli.sampling.interrupts import on_stop_signals
from dsgecli.state.settings import Settings
from dsgecli.storage.file_kind import is_hdf5
from dsgecli.storage.partial_folder import PartialFolder
from dsgecli.storage.results_file import write_run
from dsgecli.storage.stored_inputs import changed_since, settings_to_store
from dsgecli.storage.stored_problem import labelled_data, problem_as_numbers, without_trace


@dataclass(frozen=True)
class Replay:
    """A run that is being made again, by `dsge resume`.

    `settings` and `estimations` are those stored. The last estimation with draws gets `added` more.
    With `as_stored`, the stored data and priors are used whatever the files now say.
    """

    settings: Tree
    estimations: tuple[EstimationRecord, ...]
    added: int | None = None
    as_stored: bool = False


# Another processor may round a prior's parameters or a likelihood differently.
ROUNDING = 1e-9


class Recording:
    """The estimations so far, and the file that they will end in: none if `output` is None."""

    def __init__(
        self,
        command: str,
        source: ModelFile,
        settings: Settings,
        output: Path | None,
        replay: Replay | None = None,
        *,
        in_script: bool = False,
    ) -> None:
        self.in_script = in_script
        self.command, self.source, self.replay, self._named_output = command, source, replay, output
        self.partial = PartialFolder(checked_output(output)) if output else None
        self.settings = replay.settings if replay else settings_to_store(settings, self.output or Path())
        self.estimations: list[EstimationRecord] = []
        self.resumable = bool(replay)

    @property
    def output(self) -> Path | None:
        return self.partial.output if self.partial else None

    @property
    def still_to_replay(self) -> tuple[EstimationRecord, ...]:
        return self.replay.estimations[len(self.estimations) :] if self.replay else ()

    def begin_estimation(self, statement: Statement, problem: EstimationProblem, first_result: int) -> None:
        """Keep the problem for the results file. A resumed run stops here if it is not the one that it began with."""
        index = len(self.source.before(statement))
        record = EstimationRecord(index, first_result, labelled_data(problem), problem_as_numbers(problem))
        if self.replay and (stored := self.still_to_replay):
            if not agree(stored[0].data.values, record.data.values, ROUNDING):
                raise changed_since("the data have", statement.place)
            # An estimation after the chains that are being extended starts from their new mean.
            follows_added_draws = self.replay.added and not any(each.draws for each in stored)
            if not (follows_added_draws or agree(without_trace(stored[0].problem), record.problem, ROUNDING)):
                raise changed_since("the parameters or priors have", statement.place)
        self.estimations.append(record)
        # An older run's draws stay resumable until this one begins to replace them.
        if self.partial and (self.resumable or not self.partial.has_draws()):
            self.save_manifest(self.partial)

    def keep_draws(self, draws: Draws) -> None:
        self.estimations[-1] = replace(self.estimations[-1], draws=draws)

    def save_manifest(self, partial: PartialFolder) -> None:
        estimations = (*self.estimations, *self.still_to_replay)
        partial.write_manifest(
            {
                "command": self.command,
                "model_name": self.source.name,
                "model_text": self.source.text,
                "settings": self.settings,
                "added": self.replay.added if self.replay else None,
                "estimations": to_plain(estimations),
            }
        )
        self.resumable = True

    def record(self, seed: int, results: Sequence[Result]) -> RunRecord:
        name, text = self.source.name, self.source.text
        return RunRecord(self.command, name, text, seed, self.settings, tuple(results), tuple(self.estimations))

    def store(self, run: Callable[[], RunRecord]) -> RunRecord:
        """Make the run, and write the results file if it succeeds."""
        if not (partial := self.partial):
            return run()
        with partial.locked(), _explained_stops(self, partial), on_stop_signals(_interrupt):
            write_run(partial.output, record := run())
            partial.clear()
        # An estimation that a script goes on to call for has no checkpoints.
        self.partial = None
        say_where_results_are(self._named_output)
        return record


def _interrupt() -> None:
    raise KeyboardInterrupt


def checked_output(output: Path) -> Path:
    if output.is_symlink():
        output = Path(os.path.realpath(output))
    replaceable = not output.exists() or (
        output.is_file() and (output.suffix in (".h5", ".nc") or not output.stat().st_size or is_hdf5(output))
    )
    if not replaceable or str(output) == "-":
        raise InputError(
            "unwritable-output",
            f"{output} is not a results file, and will not be replaced by one",
            help="give `-o` a name that ends in .h5; `--format` chooses what standard output holds",
        )
    return output


@contextmanager
def _explained_stops(recording: Recording, partial: PartialFolder) -> Iterator[None]:
    resume = f"`dsge resume {as_argument(partial.output)}`"
    resume = "running the script again" if recording.in_script else resume
    try:
        yield
    except KeyboardInterrupt:
        if not recording.resumable:
            raise
        saved = f"; the draws so far are in {partial.path}" if partial.has_draws() else ""
        raise InterruptedRunError("interrupted", f"the run was stopped{saved}", help=f"{resume} finishes it") from None
    except OSError as failure:
        if isinstance(failure, BrokenPipeError) or not failure.strerror:
            raise
        if failure.filename and partial.output.name not in str(failure.filename):
            raise
        saved = f"make room; the draws saved so far are safe, and {resume} finishes the run"
        if isinstance(failure, FileInUseError):
            saved = f"close that program, and {resume} finishes the run"
        raise InputError(
            "unwritable-output",
            f"cannot write {partial.output}: {failure.strerror}",
            help=saved if recording.resumable and partial.has_manifest() else "",
        ) from failure
    except Exception:
        if partial.has_draws():
            messages.note(f"the draws are kept in {partial.path}, for a later run of the same estimation")
        elif not recording.replay:
            partial.clear()
        raise


def say_where_results_are(output: Path | None) -> None:
    quoted = f'"{output}"' if " " in str(output) else output
    messages.note(f"the results are in {output}; `dsge report {quoted}` makes a page of them")
