"""The model files that a script has read. One that is run again is not parsed or differentiated again."""

from pathlib import Path
from typing import NamedTuple

from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.language.arguments import DynareArguments
from dsgecli.language.macros.expander import read_source
from dsgecli.language.parser import expanded, parse_expanded
from dsgecli.language.paths import find_file
from dsgecli.language.statements import ModelFile
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.programs import program_of_statements
from dsgecli.matlab.syntax import Program
from dsgecli.model.model import Model
from dsgecli.runner.opening import model_of
from dsgecli.state.settings import Settings

_MOST_KEPT = 32


class LoadedModel(NamedTuple):
    source: ModelFile
    model: Model
    program: Program


class LoadedModels:
    def __init__(self, folders: Folders) -> None:
        self._folders = folders
        self._by_text: dict[tuple[Path, str], LoadedModel] = {}

    def locate(self, name: str, place: Place) -> Path:
        """The path as messages show it."""
        folders, names = (
            self._folders,
            [name] if name.lower().endswith((".mod", ".dyn")) else [f"{name}.mod", f"{name}.dyn"],
        )
        for each in names:
            if (
                path := folders.path(each)
                if folders.written(each, [""])
                else find_file(folders.current, str(folders.path(each)))
            ):
                return shown_path(path)
        hint = did_you_mean(names[0], [entry.name for entry in folders.current.glob("*.mod")])
        raise InputError(
            "unreadable-file", f"there is no {names[0]} in {shown_path(folders.current)}", place, help=hint
        )

    def load(self, path: Path, settings: Settings, arguments: DynareArguments) -> LoadedModel:
        """The macros are expanded each time, since the script may have rewritten a file that they include."""
        drafts = self._folders.drafts
        text = arguments.written_into(read_source(drafts.get(path.resolve(), path)))
        whole = expanded(text, str(path), path.parent, settings.defines, settings.include_paths, drafts)
        key = (path, whole.text)
        if not (loaded := self._by_text.pop(key, None)):
            source = parse_expanded(whole, str(path), path.parent)
            loaded = LoadedModel(source, model_of(source), program_of_statements(source.statements))
        self._by_text = dict([*self._by_text.items(), (key, loaded)][-_MOST_KEPT:])
        return loaded


def shown_path(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
