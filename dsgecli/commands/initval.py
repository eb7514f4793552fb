"""`initval`: where the search for a steady state starts, and the shocks' steady values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli import messages
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import DefinitionsBlock
from dsgecli.model.declarations import undeclared
from dsgecli.state.evaluation import assigned
from dsgecli.state.scenario import Scenario
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    all_values_required: bool = False


def run(
    statement: DefinitionsBlock, options: Options, values: CurrentValues, scenario: Scenario
) -> Iterator[Scenario | CurrentValues]:
    yield replace(scenario, before_endval=None, paths=None)
    yield with_block(values, statement, options)


def with_block(values: CurrentValues, block: DefinitionsBlock, options: Options) -> CurrentValues:
    model = values.model
    for definition in block.definitions:
        target = definition.targets[0]
        if target.name not in model.symbols:
            messages.warn(undeclared(target.name, target.place, model.symbols))
        values = assigned(values, target.name, definition.value)
    if options.all_values_required:
        given = {definition.targets[0].name for definition in block.definitions}
        if missing := [name for name in (*model.declared, *model.shocks) if name not in given]:
            raise InputError("missing-values", f"`{block.keyword}` gives no value to {', '.join(missing)}", block.place)
    return values
