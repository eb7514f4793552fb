"""`histval`: the values before a simulation's first period."""

from dsgecli import messages
from dsgecli.errors import InputError, Problem
from dsgecli.language.statements import DefinitionsBlock
from dsgecli.model.declarations import position_of
from dsgecli.model.graph import Kind
from dsgecli.tasks.commands import initval
from dsgecli.tasks.session import Session

Options = initval.Options


def run(session: Session, statement: DefinitionsBlock) -> None:
    model = session.model
    session.history = {}
    for definition in statement.definitions:
        target = definition.targets[0]
        position_of(target.name, target.place, (*model.declared, *model.shocks), "a variable or a shock")
        if target.shift > 0:
            message = "`histval` is for period 0 and earlier: the simulation begins in period 1"
            raise InputError("bad-shock-path", message, target.place)
        session.history[target.name, target.shift] = session.evaluate(definition.value, purpose=target.name)

    unlisted = _unlisted(session)
    if unlisted and session.options(Options, statement).all_values_required:
        raise InputError("missing-values", f"`histval` gives no value to {', '.join(unlisted)}", statement.place)
    if surprising := [label for label, name in unlisted.items() if abs(session.value(name)) > 1e-10]:
        message = f"`histval` gives no value to {', '.join(surprising)}, which therefore start at zero"
        messages.warn(Problem("missing-values", message, statement.place, help="list them, with their steady values"))


def _unlisted(session: Session) -> dict[str, str]:
    """The lagged variables that the equations read and the block lacks, as written and by name."""
    model, graph = session.model, session.model.graph
    count = len(model.declared)
    states = [graph.leaf(Kind.VARIABLE, k) if k < count else model.meanings[k - count] for k in model.states.tolist()]
    dated = [
        (model.variables[leaf.position], leaf.shift) for leaf in graph.leaves_in(states) if leaf.kind == Kind.VARIABLE
    ]
    return {
        f"{name}({shift})": name for name, shift in dated if shift <= 0 and (name, shift) not in (session.history or {})
    }
