"""`dynatype`: the last simulation as text, each name followed by its values."""

from dsgecli.language.statements import Command
from dsgecli.tasks.session import Session
from dsgecli.tasks.written_files import simulated_series, write_text


def run(session: Session, statement: Command) -> None:
    name, series = simulated_series(session, statement)
    lines = (line for variable, values in series.items() for line in (variable, *map(repr, values.tolist())))
    write_text(session, name, "\n".join(lines) + "\n", statement.place)
