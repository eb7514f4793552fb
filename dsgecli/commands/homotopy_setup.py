"""`homotopy_setup`: the parameters and shocks that `steady(homotopy_mode = ...)` moves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.language.expressions import Name
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import RowsBlock
from dsgecli.model.declarations import position_of
from dsgecli.state.evaluation import evaluate
from dsgecli.state.scenario import Move, Scenario
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    from_initval_to_endval: bool = False


def run(statement: RowsBlock, options: Options, values: CurrentValues, scenario: Scenario) -> Iterator[Scenario]:
    model, moves = values.model, []
    if options.from_initval_to_endval:
        if not scenario.before_endval:
            message = "`from_initval_to_endval` needs an `endval` block before it"
            raise InputError("out-of-order", message, statement.place)
        moves += permanent_shocks(values, scenario.before_endval[1])
    for name, *ends in statement.rows:
        if not isinstance(name, Name) or len(ends) not in (1, 2):
            raise InputError("syntax", "a row here is `name, start, end;` or `name, end;`", name.place)
        position_of(name.name, name.place, (*model.parameters, *model.shocks), "a parameter or a shock")
        *start, end = (evaluate(values, each, purpose=name.name) for each in ends)
        moves.append(Move(name.name, start[0] if start else None, end))
    yield replace(scenario, homotopy=tuple(moves))


def permanent_shocks(values: CurrentValues, before: Floats) -> list[Move]:
    rows = zip(values.model.shocks, before.tolist(), values.numbers.shock_values.tolist(), strict=True)
    return [Move(*row) for row in rows]
