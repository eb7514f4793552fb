"""What the commands that write files share. They write where MATLAB's `save` may, and nowhere else."""

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place
from dsgecli.files import whole_or_nothing
from dsgecli.language.expressions import Name
from dsgecli.language.statements import Command
from dsgecli.matlab.folders import GENERATED
from dsgecli.tasks.session import Session


def file_name(statement: Command) -> str:
    if not statement.arguments or not isinstance(statement.arguments[0], str):
        raise InputError("syntax", f"`{statement.keyword}` needs the name of a file", statement.place)
    return statement.arguments[0]


def simulated_series(session: Session, statement: Command) -> tuple[str, dict[str, Floats]]:
    """The file's name, and the variables that the command lists in either of its forms, or all."""
    if session.path is None:
        remedy = "put it after `stoch_simul(periods = ...)` or `perfect_foresight_solver`"
        raise InputError(
            "out-of-order", f"`{statement.keyword}` has no simulation to write", statement.place, help=remedy
        )
    lists = [each if isinstance(each, tuple) else (each,) for each in statement.arguments[1:]]
    names = [*statement.names, *(Name(str(name).strip(), 0, statement.place) for each in lists for name in each)]
    declared = session.model.declared
    return file_name(statement), {declared[at]: session.path.values[:, at] for at in session.select(names)}


def write_text(session: Session, name: str, text: str, place: Place) -> None:
    folders = session.matlab.interpreter.folders
    with folders.writing(name, place, generated=text.startswith(GENERATED)) as path, whole_or_nothing(path) as draft:
        draft.write_text(text, encoding="utf-8")
