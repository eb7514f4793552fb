"""`save_params_and_steady_state`: a name and a value on each line."""

from dsgecli.language.statements import Command
from dsgecli.tasks.session import Session
from dsgecli.tasks.written_files import file_name, write_text


def run(session: Session, statement: Command) -> None:
    model = session.model
    lines = (f"{name} {session.value(name)!r}\n" for name in (*model.parameters, *model.declared, *model.shocks))
    write_text(session, file_name(statement), "".join(lines), statement.place)
