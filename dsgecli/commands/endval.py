"""`endval`: the terminal values of a perfect foresight path. What stood before becomes its initial values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli.commands.initval import Options as InitialOptions
from dsgecli.commands.initval import with_block
from dsgecli.language.expressions import Operation
from dsgecli.language.options import limited
from dsgecli.language.statements import Definition, DefinitionsBlock
from dsgecli.model.declarations import position_of
from dsgecli.state.evaluation import evaluate
from dsgecli.state.scenario import LearntEnd, Scenario
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(InitialOptions):
    learnt_in: int = limited(1, minimum=1)


def run(
    statement: DefinitionsBlock, options: Options, values: CurrentValues, scenario: Scenario
) -> Iterator[Scenario | CurrentValues]:
    if options.learnt_in > 1:
        learnt = (_learnt(values, line, options.learnt_in) for line in statement.definitions)
        yield replace(scenario, learnt_ends=(*scenario.learnt_ends, *learnt))
        return
    yield replace(scenario, before_endval=(values.numbers.guess, values.numbers.shock_values))
    yield with_block(values.leaving_households(), statement, options)


def _learnt(values: CurrentValues, line: Definition, period: int) -> LearntEnd:
    name = line.targets[0]
    shock = position_of(name.name, name.place, values.model.shocks, "a shock, which is all that can be learnt")
    if not (line.is_update and isinstance(line.value, Operation)):
        return LearntEnd(shock, period, 0.0, evaluate(values, line.value), line.place)
    change = evaluate(values, line.value.operands[1])
    factor, term = (1.0, change) if line.value.operator == "+" else (change, 0.0)
    return LearntEnd(shock, period, factor, term, line.place)
