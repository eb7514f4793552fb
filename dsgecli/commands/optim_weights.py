"""`optim_weights`: the loss that `osr` makes least. A later block replaces an earlier one."""

from collections.abc import Iterator
from dataclasses import replace

from dsgecli.errors import InputError
from dsgecli.language.expressions import Name
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import RowsBlock
from dsgecli.model.declarations import position_of
from dsgecli.policy.rule_problem import RuleProblem
from dsgecli.state.evaluation import evaluate
from dsgecli.state.values import CurrentValues


def run(
    statement: RowsBlock, options: CommandOptions, values: CurrentValues, problem: RuleProblem
) -> Iterator[RuleProblem]:
    weights = {}
    for first, second, weight in statement.rows:
        assert isinstance(first, Name) and isinstance(second, Name)
        for name in (first, second):
            position_of(name.name, name.place, values.model.declared, "a variable")
        if (first.name, second.name) in weights:
            raise InputError("declared-twice", f"`{first.name}` has this weight already", first.place)
        weights[first.name, second.name] = evaluate(values, weight)
    yield replace(problem, weights=weights)
