"""`matched_moments`: the products whose means `method_of_moments` matches. Blocks add up."""

from dsgecli.errors import InputError
from dsgecli.language.statements import RowsBlock
from dsgecli.tasks.session import Session


def run(session: Session, statement: RowsBlock) -> None:
    for first, *others in statement.rows:
        if others:
            raise InputError("matched-moment", "each moment ends with a semicolon, not a comma", others[0].place)
        session.matched_moments.append(first)
