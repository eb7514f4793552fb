"""The model and the command line that a run has stored, and what is said when they have changed since."""

import os
from dataclasses import replace
from pathlib import Path

from dsgecli.data.grid import Grid
from dsgecli.errors import InputError, Place
from dsgecli.language.keywords import ESTIMATING
from dsgecli.language.parser import parse_text
from dsgecli.language.statements import ModelFile
from dsgecli.plain_values import from_plain, to_plain
from dsgecli.results.record import Tree
from dsgecli.state.settings import Settings


def stored_source(command: str, name: str, text: str, path: Path, folder: Path | None = None) -> ModelFile:
    """The expanded model that the results file at `path` holds. Its paths start from `folder`, or beside it."""
    source = parse_text(text, f"{path} (stored model)", folder or path.parent, stop_at=reading_stops(command))
    return replace(source, name=name, text=text)


def reading_stops(command: str) -> frozenset[str]:
    return ESTIMATING if command in ("estimate", "update") else frozenset()


def stored_settings(stored: Tree, path: Path) -> Settings:
    """The run's command line, with its paths leading from here to where they did."""
    settings: Settings = from_plain(Settings, stored, Place(str(path)))
    folder = path.parent / stored["working_folder"]
    return replace(
        settings,
        model=settings.model and folder / settings.model,
        include_paths=tuple(folder / each for each in settings.include_paths),
        data=settings.data if settings.data in (None, "-") else str(folder / str(settings.data)),
        output=path,
    )


def changed_since(what_has: str, place: Place | None, *, stored_copy: bool = True) -> InputError:
    remedy = "restore the files, or start again with `dsge run`"
    return InputError(
        "changed-since-run",
        f"cannot resume: {what_has} changed since the run began",
        place,
        help=remedy + ("; `--as-stored` resumes with the run's own copy" if stored_copy else ""),
    )


def settings_to_store(given: Settings, output: Path) -> Tree:
    """The command line, less what changes no result, and the folder that its paths start from."""
    # Like standard input, a table from Python cannot be read again, so the run's own copy has to serve.
    settings = to_plain(replace(given, data="-") if isinstance(given.data, Grid) else given)
    try:
        folder = Path(os.path.relpath(Path.cwd(), output.parent.resolve()))
    except ValueError:  # on another drive
        folder = Path.cwd()
    if isinstance(given.data, str) and os.sep != "/":  # so that another system can resume the run
        settings["data"] = given.data.replace(os.sep, "/")
    return {**settings, "working_folder": folder.as_posix()}
