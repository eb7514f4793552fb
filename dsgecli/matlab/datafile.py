"""Run a .m file for the variables that it leaves."""

from pathlib import Path

from dsgecli.errors import InputError, Place
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.functions import main_function
from dsgecli.matlab.host import Host
from dsgecli.matlab.interpreter import Interpreter
from dsgecli.matlab.values import Struct


def run_data_file(path: Path, place: Place | None = None) -> Struct:
    """A variable whose statement failed is Unknown. The script leaves no file behind."""
    interpreter = Interpreter(Host(), Folders(path.parent))
    try:
        program = interpreter.functions.program_at(path)
    except OSError as error:
        raise InputError("unreadable-file", f"cannot read {path.name}: {error.strerror}", place) from None
    if main_function(program):
        raise InputError("matlab-error", f"{path.name} is a function, and a data file must be a script", place)
    interpreter.run(program)
    return {name: value for name, value in interpreter.base.variables.items() if name != "ans"}
