"""`perfect_foresight_setup`."""

from dsgecli.language.statements import Command
from dsgecli.tasks.foresight import SetupOptions, set_up
from dsgecli.tasks.session import Session

Options = SetupOptions


def run(session: Session, statement: Command) -> None:
    set_up(session, session.options(Options, statement).periods, statement.place)
