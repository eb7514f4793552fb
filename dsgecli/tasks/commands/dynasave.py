"""`dynasave`: the last simulation as a .mat file."""

from dsgecli.language.statements import Command
from dsgecli.matlab.matfile import write_mat
from dsgecli.matlab.values import column
from dsgecli.tasks.session import Session
from dsgecli.tasks.written_files import simulated_series


def run(session: Session, statement: Command) -> None:
    name, series = simulated_series(session, statement)
    with session.matlab.interpreter.folders.writing(name.removesuffix(".mat") + ".mat", statement.place) as path:
        write_mat(path, {variable: column(values) for variable, values in series.items()})
