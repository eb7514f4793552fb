"""A run that ends in a results file, and that can be resumed if it does not get there."""

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from dsgecli import messages
from dsgecli.errors import InputError, InterruptedRunError
from dsgecli.results.overview import require_convergence
from dsgecli.results.record import EstimationRecord, RunRecord, Tree
from dsgecli.results.store import is_hdf5, write_run
from dsgecli.sampling.interrupts import on_stop_signals
from dsgecli.tasks.partial_folder import PartialFolder
from dsgecli.tasks.plain_values import to_plain
from dsgecli.tasks.session import Session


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


@dataclass
class Recording:
    """What a session needs to know of the file that it will end in."""

    command: str
    partial: PartialFolder
    settings: Tree
    replay: Replay | None = None
    resumable: bool = False

    def save_manifest(self, session: Session) -> None:
        estimations = list(session.estimations)
        if self.replay:
            estimations += self.replay.estimations[len(estimations) :]
        self.partial.write_manifest(
            {
                "command": self.command,
                "model_name": session.source.name,
                "model_text": session.source.text,
                "settings": self.settings,
                "added": self.replay.added if self.replay else None,
                "estimations": [to_plain(replace(each, draws=None)) for each in estimations],
            }
        )
        self.resumable = True

    def write(self, session: Session, path: Path) -> None:
        source, results, estimations = session.source, tuple(session.results), tuple(session.estimations)
        write_run(
            path, RunRecord(self.command, source.name, source.text, session.seed, self.settings, results, estimations)
        )

    @contextmanager
    def snapshot(self, session: Session) -> Iterator[Path]:
        """The results so far as a file, for a command that reads them beside those of other runs."""
        with TemporaryDirectory() as folder:
            self.write(session, path := Path(folder) / self.partial.output.name)
            yield path


@contextmanager
def recorded(
    session: Session, command: str, output: Path | None = None, replay: Replay | None = None
) -> Iterator[None]:
    """Write the results file if the block succeeds; then, under --strict, fail if its chains did not converge."""
    output = output or session.settings.output or Path(f"{session.source.name}.h5")
    if output == Path(os.devnull):
        yield
    else:
        partial = PartialFolder(_checked_output(output))
        settings = replay.settings if replay else _stored_settings(session, partial.output)
        session.recording = recording = Recording(command, partial, settings, replay, bool(replay))
        with partial.locked(), _explained_stops(recording), on_stop_signals(_interrupt):
            yield
            recording.write(session, partial.output)
            partial.clear()
        messages.note(f"the results are in {output}")
    if session.settings.strict:
        require_convergence(session.results)


def _interrupt() -> None:
    raise KeyboardInterrupt


def _checked_output(output: Path) -> Path:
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


def _stored_settings(session: Session, output: Path) -> Tree:
    """The command line, less what changes no result, and the folder that its paths start from."""
    settings = to_plain(session.settings)
    for name in ("output", "jobs", "scheduler"):
        del settings[name]
    try:
        folder = Path(os.path.relpath(Path.cwd(), output.parent.resolve()))
    except ValueError:  # on another drive
        folder = Path.cwd()
    return {**settings, "working_folder": folder.as_posix()}


@contextmanager
def _explained_stops(recording: Recording) -> Iterator[None]:
    partial = recording.partial
    resume = f"`dsge resume {shlex.quote(str(partial.output))}`"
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
