"""Functions that look at or change a workspace, run text as code, or stop the run."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from dsgecli.matlab.evaluation import evaluate_all, handle
from dsgecli.matlab.failures import MatlabError, RaisedError, UnsupportedError, UnsupportedFormError
from dsgecli.matlab.frames import Call, Frame
from dsgecli.matlab.functions import call_program
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.arguments import argument_names, one_of
from dsgecli.matlab.library.formatting import formatted
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.syntax import Evaluate
from dsgecli.matlab.values import Function, Value, as_struct, as_text, as_texts, cell_of, is_true


def _run_text(call: Call, frame: Frame, text: Value) -> tuple[Value, ...]:
    interpreter = frame.interpreter
    body = interpreter.parse(as_text(text)).body
    with interpreter.calling():
        if not call.outputs:
            interpreter.execute(body, frame)
            return ()
        if len(body) != 1 or not isinstance(body[0], Evaluate):
            raise UnsupportedError(f"dsge cannot read `{as_text(text)[:60]}` as one MATLAB expression")
        return tuple(evaluate_all(body[0].value, frame, None, call.outputs))


@function("eval", takes_call=True)
def _eval(call: Call, text: Value, otherwise: Value | None = None) -> tuple[Value, ...]:
    if otherwise is None:
        return _run_text(call, call.frame, text)
    call.frame.interpreter.open_tries += 1
    try:
        return _run_text(call, call.frame, text)
    except MatlabError:
        pass
    finally:
        call.frame.interpreter.open_tries -= 1
    return _run_text(call, call.frame, otherwise)


def _workspace(call: Call, which: Value) -> Frame:
    frame = call.frame
    return one_of(which, {"base": frame.interpreter.base, "caller": frame.call.frame if frame.call else frame})


@function("evalin", takes_call=True)
def _evalin(call: Call, which: Value, text: Value) -> tuple[Value, ...]:
    return _run_text(call, _workspace(call, which), text)


@function("assignin", takes_call=True, takes_unknown=True)
def _assignin(call: Call, which: Value, name: Value, value: Value) -> None:
    _workspace(call, which).set(as_text(name), value)


def as_function(value: Value, call: Call) -> Function:
    """A handle, a function's name, or the text of an anonymous function."""
    if isinstance(value, Function):
        return value
    name = as_text(value).strip()
    if name.startswith("@"):
        return as_function(_run_text(call._replace(outputs=1), call.frame, name)[0], call)
    return handle(name.removesuffix(".m"), call.frame)


@function("feval", takes_call=True, takes_unknown=True)
def _feval(call: Call, target: Value, *arguments: Value) -> tuple[Value, ...]:
    return tuple(as_function(target, call).call(arguments, call.outputs))


@function("str2func", takes_call=True)
def _str2func(call: Call, name: Value) -> Function:
    return as_function(name, call)


@function("str2num", takes_call=True)
def _str2num(call: Call, text: Value) -> tuple[Value, ...]:
    return _run_text(call._replace(outputs=1), call.frame, f"[{';'.join(as_texts(text))}]")


@function("inline", takes_call=True)
def _inline(call: Call, body: Value, *names: Value) -> Function:
    return as_function(f"@({', '.join(map(as_text, names)) or 'x'}) {as_text(body)}", call)


@function("run", takes_call=True)
def _run(call: Call, name: Value) -> None:
    interpreter = call.frame.interpreter
    path = interpreter.folders.require(as_text(name), (".m", ""))
    call_program(interpreter.functions.program_at(path), Call(path.stem, call.frame, [], 0))


def matching(names: Sequence[str], patterns: Sequence[str]) -> list[str]:
    return [name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns)]


@function("clear clearvars", takes_call=True)
def _clear(call: Call, *arguments: Value) -> None:
    """The model's own variables are spared."""
    frame, words = call.frame, [as_text(argument) for argument in arguments]
    split = words.index("-except") if "-except" in words else len(words)
    patterns = ["*" if word in ("all", "-all", "variables") else word for word in words[:split]]
    names = list(frame.variables)
    for name in set(matching(names, patterns or ["*"])) - set(matching(names, words[split + 1 :])):
        del frame.variables[name]
        frame.unaliased.discard(name)


@function("exist", takes_call=True)
def _exist(call: Call, value: Value, kind: Value = "") -> int:
    name, kind, frame = as_text(value), as_text(kind), call.frame
    folders = frame.interpreter.folders
    if kind in ("", "var") and frame.has(name):
        return 1
    if kind in ("", "file") and (folders.find(name) or folders.code_file(name)):
        return 2
    if kind in ("", "file", "dir") and folders.is_folder(name):
        return 7
    if kind in ("", "file", "builtin") and frame.interpreter.functions.find(name, frame.functions):
        return 2 if kind == "file" else 5
    return 0


@function("nargin nargout", takes_call=True)
def _count(call: Call) -> int:
    if call.frame.call is None:
        raise MatlabError(f"`{call.name}` is used outside a function")
    return len(call.frame.call.arguments) if call.name == "nargin" else call.frame.call.outputs


@function("error", takes_unknown=True)
def _error(*arguments: Value) -> None:
    identifier = ""
    try:
        if isinstance(arguments[0], dict):
            identifier, arguments = as_text(arguments[0].get("identifier", "")), (arguments[0]["message"],)
        if len(arguments) > 1 and ":" in as_text(arguments[0]) and " " not in as_text(arguments[0]):
            identifier, arguments = as_text(arguments[0]), arguments[1:]
        message = formatted(as_text(arguments[0]), arguments[1:]) if arguments[1:] else as_text(arguments[0])
    except (UnsupportedError, MatlabError, LookupError):
        message = "the MATLAB code calls `error`"
    if message:
        error = RaisedError(message.strip())
        error.identifier = identifier
        raise error


@function("assert")
def _assert(condition: Value, *message: Value) -> None:
    if message and not isinstance(message[0], str):
        raise UnsupportedFormError
    if not is_true(condition):
        _error(*(message or ["an assertion failed"]))


@function("inputname", takes_call=True)
def _inputname(call: Call, position: Value) -> str:
    if call.frame.call is None:
        raise MatlabError("`inputname` is used outside a function")
    return as_text(select(cell_of(argument_names(call.frame.call)), [position]))


@function("who", takes_call=True)
def _who(call: Call, *patterns: Value) -> Value | None:
    names = matching(sorted(call.frame.names()), [as_text(pattern) for pattern in patterns] or ["*"])
    return cell_of(names, (-1, 1)) if call.outputs else None


@function("func2str")
def _func2str(target: Value) -> str:
    if not isinstance(target, Function) or not target.name:
        raise UnsupportedFormError
    return target.name


@function("lasterr", takes_call=True)
def _lasterr(call: Call) -> str:
    return call.frame.interpreter.last_error


@function("mfilename", takes_call=True)
def _mfilename(call: Call, form: Value = "") -> str:
    interpreter = call.frame.interpreter
    stem = Path(interpreter.place.file).stem
    return (
        str(interpreter.folders.code_file(stem) or interpreter.folders.path(stem)).removesuffix(".m")
        if as_text(form)
        else stem
    )


functions(
    {
        "rethrow throw": _error,
        "MException": lambda name, text, *values: {"identifier": name, "message": formatted(as_text(text), values)},
        "getReport": lambda failure, *form: as_struct(failure).get("message", ""),
        "narginchk nargoutchk": lambda low, high: None,
        "isoctave ispc ismac": lambda: False,
        # The environment may hold secrets, which a stranger's code has no business with.
        "getenv": lambda name: "",
        "isunix": lambda: True,
        "matlab_ver_less_than verLessThan octave_ver_less_than": lambda *version: False,
        "user_has_matlab_license user_has_octave_forge_package license": lambda *toolbox: True,
    }
)
