"""Reading and writing files, always through `Folders`."""

import os
import re
import shutil
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.errors import InputError, Problem
from dsgecli.files import whole_or_nothing
from dsgecli.language.decoding import decode_text
from dsgecli.matlab.failures import MatlabError, Unknown, UnreadableFileError, UnsupportedError, UnsupportedFormError
from dsgecli.matlab.folders import OpenText
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import named_options, one_of
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.library.workspace import matching
from dsgecli.matlab.limits import MAX_ELEMENTS, MAX_OPEN_FILES, LimitError, check_shape
from dsgecli.matlab.matfile import read_mat, write_mat
from dsgecli.matlab.values import (
    EMPTY,
    Object,
    Struct,
    Value,
    as_int,
    as_reals,
    as_struct,
    as_text,
    as_texts,
    known,
    structs_of,
    tidy,
)


def _words(arguments: Sequence[Value]) -> tuple[list[str], list[str]]:
    """The names, and the flags that start with a dash."""
    words = [word for argument in arguments for word in as_texts(argument)]
    return [word for word in words if word[:1] != "-"], [word.lower() for word in words if word[:1] == "-"]


def read_text(call: Call, path: Path) -> str:
    if (size := path.stat().st_size) > 4 * MAX_ELEMENTS:
        raise LimitError(f"{path.name} is beyond the limit of {4 * MAX_ELEMENTS:,} bytes")
    call.frame.interpreter.budget.spend(20 + size // 100)
    return decode_text(path.read_bytes())


def _plain_numbers(call: Call, path: Path) -> Value:
    lines = read_text(call, path).splitlines()
    rows = (re.sub("[%#].*", "", line).replace(",", " ").replace(";", " ").split() for line in lines)
    try:
        return tidy(np.array([row for row in rows if row], dtype=float))
    except ValueError:
        raise MatlabError(f"{path.name} is not a table of plain numbers") from None


def _stored(path: Path) -> Struct:
    try:
        return read_mat(path)
    except InputError as error:
        raise UnreadableFileError(error.problem) from error


def _whole_file(path: Path) -> Struct:
    """For writing again, which must not drop what dsge cannot read."""
    stored = _stored(path)
    if not all(map(_is_whole, stored.values())):
        raise UnsupportedError(f"{path.name} holds an object that would be lost if dsge added to it")
    return stored


def _is_whole(value: Value) -> bool:
    if isinstance(value, dict):
        return all(map(_is_whole, value.values()))
    if isinstance(value, np.ndarray) and value.dtype == object:
        return all(map(_is_whole, value.flat))
    return not isinstance(value, Unknown)


@function("load", takes_call=True)
def load(call: Call, *arguments: Value) -> Value | None:
    words, flags = _words(arguments)
    name, *patterns = words or ["matlab"]
    interpreter = call.frame.interpreter
    path = interpreter.folders.require(name, ("",) if Path(name).suffix == ".mat" else (".mat", ""))
    interpreter.budget.spend(100 + path.stat().st_size // 2000)
    if "-ascii" in flags or (path.suffix.lower() != ".mat" and "-mat" not in flags):
        table = _plain_numbers(call, path)
        return table if call.outputs else call.frame.set(re.sub(r"\W", "_", path.stem), table)  # type: ignore[func-returns-value]
    stored = _stored(path)
    chosen = {key: stored[key] for key in matching(list(stored), patterns or ["*"])}
    if call.outputs:
        return chosen
    for key, value in chosen.items():
        call.frame.set(key, value)
    return None


def writing(call: Call, name: str) -> AbstractContextManager[Path]:
    interpreter = call.frame.interpreter
    interpreter.budget.spend(200)
    return interpreter.folders.writing(name, interpreter.place)


def _write_table(call: Call, name: str, tables: Sequence[Value], separator: str, *, appends: bool = False) -> None:
    arrays = [as_reals(as_matrix(table)) for table in tables]
    check_shape([len(separator), sum(array.size for array in arrays)])
    earlier = call.frame.interpreter.folders.find(name) if appends else None
    with (
        writing(call, name) as path,
        whole_or_nothing(path) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        file.write(read_text(call, earlier) if earlier else "")
        for array in arrays:
            call.frame.interpreter.budget.spend(array.size // 2)
            np.savetxt(file, array, "%.17g", separator)


@function("save", takes_call=True)
def _save(call: Call, *arguments: Value) -> None:
    words, flags = _words(arguments)
    if "-regexp" in flags:
        raise UnsupportedFormError("'-regexp'")
    name, *patterns = words or ["matlab"]
    frame = call.frame
    source: Struct = {key: value for key in frame.names() if (value := frame.get(key)) is not None}
    if "-struct" in flags:
        if not patterns or patterns[0] not in source:
            raise MatlabError("`save -struct` needs the name of a struct")
        source = as_struct(known(source[patterns.pop(0)]))
    chosen = {key: source[key] for pattern in patterns or ["*"] for key in matching(list(source), [pattern])}
    if "-ascii" in flags:
        return _write_table(
            call, name, list(chosen.values()), "\t" if "-tabs" in flags else " ", appends="-append" in flags
        )
    name += "" if Path(name).suffix else ".mat"
    lacking = [f"`{pattern}`" for pattern in patterns if not matching(list(source), [pattern])]
    lacking += [f"`{key}`" for key, value in chosen.items() if patterns and isinstance(value, Unknown | Object)]
    if lacking:
        message = f"{name} is saved without {', '.join(lacking)}, for which there is no value"
        messages.warn(Problem("not-saved", message, frame.interpreter.place))
    if "-append" in flags and frame.interpreter.folders.find(name):
        with frame.interpreter.folders.stale_on_failure(name):
            chosen = _whole_file(frame.interpreter.folders.require(name)) | chosen
    with writing(call, name) as path:
        write_mat(path, chosen)


@function("csvwrite dlmwrite writematrix", takes_call=True)
def _csvwrite(call: Call, first: Value, second: Value, *options: Value) -> None:
    """Every digit is written, whatever precision is asked for."""
    name, table = (second, first) if call.name == "writematrix" else (first, second)
    rest = [option for option in options if not (isinstance(option, str) and option == "-append")]
    pairs = ["delimiter", *rest] if len(rest) % 2 else rest
    chosen = named_options(pairs, delimiter=",", precision=EMPTY, newline=EMPTY, writemode="overwrite", filetype="")
    appends = len(rest) < len(options) or one_of(chosen["writemode"], {"overwrite": False, "append": True})
    _write_table(call, as_text(name), [table], separator_of(chosen["delimiter"]), appends=appends)


def separator_of(value: Value) -> str:
    named = {"tab": "\t", "\\t": "\t", "comma": ",", "space": " ", "semi": ";", "bar": "|"}
    return named.get(as_text(value), as_text(value))


@function("fopen", takes_call=True)
def _fopen(call: Call, name: Value, mode: Value = "r", *encoding: Value) -> tuple[int, str]:
    folders = call.frame.interpreter.folders
    number = max(folders.open_files, default=2) + 1
    if len(folders.open_files) >= MAX_OPEN_FILES:
        return -1, "too many files are open"
    if as_text(mode)[:1] in ("w", "a"):
        with writing(call, as_text(name)) as path:
            path.open(as_text(mode)[0] + "b").close()
        folders.open_files[number] = path
    elif "+" in as_text(mode):
        raise UnsupportedError("a file cannot be opened for both reading and writing")
    elif found := folders.find(as_text(name)):
        folders.open_files[number] = OpenText(read_text(call, found))
    else:
        folders.unopened = as_text(name)
        return -1, "there is no such file"
    return number, ""


@function("fclose", takes_call=True, takes_unknown=True)
def _fclose(call: Call, number: Value) -> int | None:
    """Each write has already reached the file."""
    open_files = call.frame.interpreter.folders.open_files
    if isinstance(number, str):
        open_files.clear()
    elif type(number) is float:
        open_files.pop(as_int(number), None)
    return 0 if call.outputs else None


@function("fileread", takes_call=True)
def _fileread(call: Call, name: Value) -> str:
    return read_text(call, call.frame.interpreter.folders.require(as_text(name)))


@function("dir", takes_call=True)
def _dir(call: Call, name: Value = ".") -> Value | None:
    path = call.frame.interpreter.folders.path(as_text(name))
    folder, pattern = (path, "*") if path.is_dir() else (path.parent, path.name)
    names = [".", "..", *sorted(os.listdir(folder))] if folder.is_dir() else []
    call.frame.interpreter.budget.spend(10 * len(names))
    found: list[Struct] = [
        {
            "name": each,
            "folder": str(folder),
            "bytes": float((folder / each).lstat().st_size),
            "isdir": (folder / each).is_dir(),
        }
        for each in matching(names, [pattern])
    ]
    return structs_of(found, (-1, 1), ("name", "folder", "bytes", "isdir")) if call.outputs else None


@function("cd pwd", takes_call=True)
def _cd(call: Call, name: Value | None = None) -> str | None:
    folders = call.frame.interpreter.folders
    before = str(folders.current)
    if name is not None:
        folders.change_to(as_text(name))
    return before if call.outputs or name is None else None


@function("addpath", takes_call=True, takes_unknown=True)
def _addpath(call: Call, *names: Value) -> None:
    for name in names:
        for folder in re.split(r";|:(?![\\/](?<=\b[A-Za-z]:.))", name) if isinstance(name, str) else ():
            call.frame.interpreter.folders.add_to_search(folder)


@function("genpath", takes_call=True)
def _genpath(call: Call, name: Value) -> str:
    root = call.frame.interpreter.folders.path(as_text(name))
    return ":".join(
        str(path)
        for pattern in (".", "*/", "*/*/")
        for path in ([root] if pattern == "." else sorted(root.glob(pattern)))
    )


@function("isfile isfolder isdir", takes_call=True)
def _is_there(call: Call, name: Value) -> bool:
    folders = call.frame.interpreter.folders
    return bool(folders.find(as_text(name))) if call.name == "isfile" else folders.is_folder(as_text(name))


@function("mkdir", takes_call=True)
def _mkdir(call: Call, *names: Value) -> tuple[Value, ...]:
    call.frame.interpreter.folders.make_folder("/".join(map(as_text, names)))
    return (True, "", "")[: call.outputs]


@function("copyfile movefile", takes_call=True)
def _copyfile(call: Call, source: Value, target: Value, *force: Value) -> tuple[Value, ...]:
    """The original stays where it is, so that nothing is lost."""
    folders, name = call.frame.interpreter.folders, as_text(target)
    if call.outputs and not folders.find(as_text(source)):
        return (False, "there is no such file", "")[: call.outputs]
    with folders.stale_on_failure(name):
        original = folders.require(as_text(source))
    folders.count_written(original.stat().st_size)
    with (
        writing(call, f"{name}/{original.name}" if folders.is_folder(name) else name) as path,
        whole_or_nothing(path) as draft,
    ):
        shutil.copyfile(original, draft)
    return (True, "", "")[: call.outputs]
