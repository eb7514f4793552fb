"""What `dsge resume` finds of a run, which is then made again from its first statement with the draws that it had."""

from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli import messages
from dsgecli.errors import InputError, Place
from dsgecli.files import as_argument
from dsgecli.language.parser import read_model_file
from dsgecli.language.statements import ModelFile
from dsgecli.plain_values import from_plain
from dsgecli.results.record import EstimationRecord
from dsgecli.state.settings import Settings
from dsgecli.storage.partial_folder import PartialFolder
from dsgecli.storage.recording import Replay
from dsgecli.storage.results_file import read_run
from dsgecli.storage.stored_inputs import changed_since, reading_stops, stored_settings, stored_source


@dataclass(frozen=True)
class StoredRun:
    path: Path
    command: str
    model_name: str
    model_text: str
    replay: Replay

    def inputs(self, *, jobs: int | None, scheduler: str | None, strict: bool) -> tuple[ModelFile, Settings]:
        settings = stored_settings(self.replay.settings, self.path)
        settings = replace(settings, jobs=jobs, scheduler=scheduler, strict=strict or settings.strict)
        return self._source(settings), settings

    def _source(self, settings: Settings) -> ModelFile:
        model = settings.model
        folder = model.parent if model else self.path.parent / self.replay.settings["working_folder"]
        if model and not model.is_file():
            messages.note(f"{model} is not there, so the run's own copy is used")
            folder = self.path.parent
        elif model and not self.replay.as_stored:
            try:
                source = read_model_file(model, settings.defines, settings.include_paths, reading_stops(self.command))
            except InputError as failure:
                raise changed_since("the model has", failure.problem.place or Place(str(model))) from failure
            if source.text.split() != self.model_text.split():
                raise changed_since("the model has", Place(str(model)))
            return replace(source, text=self.model_text)
        return stored_source(self.command, self.model_name, self.model_text, self.path, folder)


def results_path(given: Path) -> Path:
    """The results file that the user means, who may have named its checkpoints or its model instead."""
    if given.suffix == ".partial":
        return given.with_suffix("")
    if given.suffix.lower() == ".mod":
        return Path(f"{given.stem}.h5")
    return given.resolve() if given.is_symlink() else given


def stored_run(path: Path, added: int | None, as_stored: bool) -> StoredRun | None:
    """What there is to do for this results file: None if it is finished and no draws are added."""
    partial, place = PartialFolder(path), Place(str(path))
    if partial.has_manifest():
        manifest = partial.read_manifest()
        if added not in (None, manifest["added"]):
            message = "its run was interrupted, and draws can be added to a finished run only"
            raise InputError("unfinished-run", message, place, help=f"first run `dsge resume {as_argument(path)}`")
        added = manifest["added"]
        if added is None:
            estimations = from_plain(tuple[EstimationRecord, ...], manifest["estimations"], place)
            replay = Replay(manifest["settings"], estimations, None, as_stored)
            return StoredRun(path, manifest["command"], manifest["model_name"], manifest["model_text"], replay)
    if not path.exists():
        message = f"there is nothing to resume: neither {path} nor a run saved in {partial.path}"
        raise InputError("nothing-to-resume", message, help="start the run with `dsge run` or `dsge estimate`")
    record = read_run(path)
    if added is None:
        return None
    if record.command == "update":
        raise InputError(
            "no-chains", "draws cannot be added to an update", place, help="update again with more --particles"
        )
    if not any(each.draws for each in record.estimations):
        message = "this results file has no chains to add to"
        raise InputError("no-draws", message, place, help=f"make some: `dsge estimate MODEL.mod --draws {added}`")
    replay = Replay(record.settings, record.estimations, added, as_stored)
    return StoredRun(path, record.command, record.model_name, record.model_text, replay)
