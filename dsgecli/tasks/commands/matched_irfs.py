"""`matched_irfs`: the responses that `method_of_moments` matches. Blocks add up, unless one overwrites."""

from dataclasses import dataclass

from dsgecli.language.statements import MatchedIrfsBlock
from dsgecli.tasks.options import CommandOptions
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(CommandOptions):
    overwrite: bool = False


def run(session: Session, statement: MatchedIrfsBlock) -> None:
    if session.options(Options, statement).overwrite:
        session.matched_responses.clear()
    session.matched_responses += statement.responses
