"""`set_dynare_seed`. The numbers that follow are dsge's own, not MATLAB's."""

from dsgecli import messages
from dsgecli.language.statements import Command
from dsgecli.tasks.session import Session
from dsgecli.tasks.settings import DEFAULT_SEED


def run(session: Session, statement: Command) -> None:
    numbers = [argument for argument in statement.arguments if isinstance(argument, float)]
    if "clock" in statement.arguments:
        messages.note("the clock is not used as a seed, so that a run can be repeated; --seed N gives other draws")
    elif "reset" in statement.arguments:
        session.reseed(session.seed)
    else:
        session.reseed(abs(int(numbers[-1])) if numbers else DEFAULT_SEED)
