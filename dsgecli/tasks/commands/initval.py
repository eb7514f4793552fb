"""`initval`: where the search for a steady state starts, and the shocks' steady values."""

from dataclasses import dataclass

from dsgecli import messages
from dsgecli.errors import InputError
from dsgecli.language.statements import DefinitionsBlock
from dsgecli.model.declarations import undeclared
from dsgecli.tasks.options import CommandOptions
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(CommandOptions):
    all_values_required: bool = False


def run(session: Session, statement: DefinitionsBlock) -> None:
    session.before_endval = None
    set_values(session, statement)


def set_values(session: Session, block: DefinitionsBlock) -> None:
    model = session.model
    for definition in block.definitions:
        target = definition.targets[0]
        if target.name not in model.symbols:
            messages.warn(undeclared(target.name, target.place, model.symbols))
        session.assign_expression(target.name, definition.value)
    if session.options(Options, block).all_values_required:
        given = {definition.targets[0].name for definition in block.definitions}
        if missing := [name for name in (*model.declared, *model.shocks) if name not in given]:
            raise InputError("missing-values", f"`{block.keyword}` gives no value to {', '.join(missing)}", block.place)
