"""A model file's text to its statements."""

import sys
from collections.abc import Container, Mapping, Sequence
from pathlib import Path

from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.language import limits
from dsgecli.language.arguments import arguments_in
from dsgecli.language.heterogeneity import with_households_apart
from dsgecli.language.macros.expander import decode_source, expand_macros, read_source
from dsgecli.language.model_edits import edited
from dsgecli.language.model_options import with_options
from dsgecli.language.reader import Reader
from dsgecli.language.source_map import ExpandedText
from dsgecli.language.statements import ModelFile


def is_script(path: Path) -> bool:
    return path.suffix.lower() == ".m"


def read_model_file(
    path: Path | None,
    defines: Mapping[str, str] | None = None,
    include_paths: Sequence[Path] = (),
    stop_at: Container[str] = (),
) -> ModelFile:
    """Read a file, or standard input for None. If the whole does not parse, it ends at the first `stop_at`."""
    if path is None:
        text = decode_source(sys.stdin.buffer.read(limits.FILE_BYTES + 1), "standard input")
        return parse_text(text, "stdin", Path("."), defines, include_paths, stop_at)
    if not path.exists():
        hint = did_you_mean(path.name, [entry.name for entry in path.parent.glob("*.mod")])
        raise InputError("unreadable-file", f"there is no file {path}", help=hint)
    if is_script(path):
        raise InputError(
            "unreadable-file", f"{path} is a script", help=f"`dsge run {path}` runs it; this command takes a .mod file"
        )
    return parse_text(read_source(path), str(path), path.parent, defines, include_paths, stop_at)


def parse_text(
    text: str,
    name: str = "model.mod",
    folder: Path = Path("."),
    defines: Mapping[str, str] | None = None,
    include_paths: Sequence[Path] = (),
    stop_at: Container[str] = (),
) -> ModelFile:
    """`name` stands in messages; included files are sought from `folder`."""
    return parse_expanded(expanded(text, name, folder, defines or {}, include_paths), name, folder, stop_at)


def expanded(
    text: str,
    name: str,
    folder: Path,
    defines: Mapping[str, str],
    include_paths: Sequence[Path],
    drafts: Mapping[Path, Path | str] | None = None,
) -> ExpandedText:
    """The macros are also given what the file's first line defines, unless the command line does."""
    own = arguments_in(text, name)
    paths = [*include_paths, *(folder / path for path in own.include_paths)]
    return expand_macros(text, name, folder, {**own.defines, **defines}, paths, drafts or {})


def parse_expanded(source: ExpandedText, name: str, folder: Path, stop_at: Container[str] = ()) -> ModelFile:
    try:
        # Declarations and steady_state_model count wherever they stand, so the whole file comes first.
        statements = Reader(source, folder).read(())
    except InputError:
        if not stop_at:
            raise
        statements = Reader(source, folder).read(stop_at)
    options = arguments_in(source.text, name).model_options
    final = with_options(edited(with_households_apart(statements)), options, folder, Place(name, 1))
    return ModelFile(Path(name).stem, folder, source.text, tuple(final), source)
