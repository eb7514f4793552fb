"""A remedy as new text for the user's files, and as a patch. Nothing here writes a file."""

import difflib
import re
from collections.abc import Sequence
from pathlib import Path

from dsgecli.errors import Change, InputError, Remedy
from dsgecli.language.decoding import decode_text

_LINE = re.compile(rb"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


def changed_lines(raw: bytes, changes: Sequence[Change]) -> tuple[list[bytes], list[bytes]]:
    """A file's lines before and after. Every other byte is kept, whatever the encoding and the line ends."""
    before = _LINE.findall(raw)
    after = list(before)
    for change in sorted(changes, key=lambda each: (each.place.column, len(each.old)), reverse=True):
        row, column = change.place.line - 1, change.place.column - 1
        line = after[row] if row < len(after) else b""
        encoding = "utf-8" if line.decode(errors="ignore").encode() == line else "latin-1"
        text = line.decode(encoding)
        column += not row and text.startswith("\ufeff")
        if decode_text(text[column : column + len(change.old)].encode(encoding)) != change.old or not line:
            raise InputError(
                "no-patch", "the edit cannot be written as a patch to this file", change.place, help="make it by hand"
            )
        new = change.new.replace("\n", "\r\n") if line.endswith(b"\r\n") else change.new
        after[row] = (text[:column] + new + text[column + len(change.old) :]).encode(encoding)
    return before, _LINE.findall(b"".join(after))


def patch_of(remedy: Remedy) -> bytes:
    """In the unified format, for `patch -p0` or `git apply -p0`."""
    lines: list[bytes] = []
    for file in dict.fromkeys(change.place.file for change in remedy.changes):
        if not Path(file).is_file():
            raise InputError("no-patch", "there is no file to patch", remedy.place, help="give the model as a file")
        before, after = changed_lines(
            Path(file).read_bytes(), [each for each in remedy.changes if each.place.file == file]
        )
        # A tab ends a name that has spaces.
        name = (Path(file).as_posix() + ("\t" if " " in file else "")).encode()
        lines += difflib.diff_bytes(difflib.unified_diff, before, after, name, name)
    return b"".join(line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n" for line in lines)
