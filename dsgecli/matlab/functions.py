"""Find a function by its name, and call those that the user wrote."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from dsgecli.matlab.evaluation import bind
from dsgecli.matlab.failures import MatlabError, Unknown, UnknownNameError, UnknownValueError, UnsupportedError
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.frames import Call, Callee, Frame
from dsgecli.matlab.programs import program_of_file
from dsgecli.matlab.syntax import Definition, Program
from dsgecli.matlab.values import Value, as_array, elements

_REFUSED = {
    **dict.fromkeys(["system", "unix", "dos", "shell", "popen", "exec", "perl"], "starts other programs"),
    **dict.fromkeys(["python", "py", "pyrun", "pyrunfile", "java", "mex"], "runs code of other languages"),
    **dict.fromkeys(["urlread", "urlwrite", "webread", "websave", "web", "ftp"], "uses the network"),
    **dict.fromkeys(["input", "keyboard", "menu"], "prompts"),
    "dynare": "runs one model file from another, but only from a script",
}


class Functions:
    def __init__(
        self, hosted: Callable[[str], Callee | None], folders: Folders, built_in: Callable[[str], Callee | None]
    ) -> None:
        self._hosted, self._folders, self._built_in = hosted, folders, built_in
        self._programs: dict[tuple[Path, int], Program] = {}

    def require(self, name: str, frame: Frame) -> Callee:
        if callee := self.find(name, frame.functions):
            return callee
        if name in _REFUSED:
            raise UnsupportedError(f"`{name}` is refused, because dsge never {_REFUSED[name]}")
        if folder := self._folders.folder_holding(f"{name}.m"):
            raise UnsupportedError(f"`{name}` is not on the path; `-I {folder}` would put it there")
        raise UnknownValueError(frame.unloaded) if frame.unloaded else UnknownNameError(name)

    def find(self, name: str, local: Mapping[str, Definition]) -> Callee | None:
        if name in local:
            return partial(_call_definition, local[name], local)
        if program := self.program_named(name):
            return partial(call_program, program)
        return self._hosted(name) or self._built_in(name)

    def program_named(self, name: str) -> Program | None:
        """A file gives way to the host's functions, and to a built-in one if its letter case differs."""
        path = self._folders.code_file(name)
        if path is None or self._hosted(name) or (path.stem != name.rpartition(".")[2] and self._built_in(name)):
            return None
        return self.program_at(path)

    def program_at(self, path: Path) -> Program:
        key = (path, self._folders.revision(path))
        if key not in self._programs:
            self._programs[key] = program_of_file(path)
        return self._programs[key]


def main_function(program: Program) -> Definition | None:
    """None for a script."""
    return None if program.body else next(iter(program.functions.values()), None)


def call_program(program: Program, call: Call) -> Sequence[Value]:
    if definition := main_function(program):
        return _call_definition(definition, program.functions, call)
    if call.arguments or call.outputs:
        raise MatlabError(f"`{call.name}` is a script, which takes and gives no values")
    frame = call.frame
    outer, frame.functions = frame.functions, {**frame.functions, **program.functions}
    try:
        with frame.interpreter.calling():
            lost = frame.interpreter.run_body(program.body, frame)
    finally:
        frame.functions = outer
    if lost:
        frame.interpreter.lose_track(lost, frame)
    return []


def _call_definition(definition: Definition, siblings: Mapping[str, Definition], call: Call) -> list[Value]:
    interpreter = call.frame.interpreter
    frame = Frame(interpreter, siblings, bind(definition.parameters, call), definition.name, call)
    with interpreter.calling():
        lost = interpreter.run_body(definition.body, frame)
    results: list[Value] = []
    for name in definition.outputs:
        value = lost or frame.get(name)
        if value is None and not call.outputs:
            break
        if value is None:
            results.append(Unknown(f"`{definition.name}` does not set its output `{name}`", interpreter.place))
        elif name == "varargout" and not lost:
            results += elements(as_array(value))
        else:
            results.append(value)
    return results
