"""`osr_params_bounds`."""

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
    bounds = {}
    for name, *ends in statement.rows:
        if not isinstance(name, Name) or len(ends) != 2:
            raise InputError("syntax", "a row here is `name, lower, upper;`", name.place)
        position_of(name.name, name.place, problem.coefficients or values.model.parameters, "in `osr_params`")
        lower, upper = bounds[name.name] = evaluate(values, ends[0]), evaluate(values, ends[1])
        if not lower < upper:
            message = f"the lower bound of `{name.name}`, {lower:g}, is not below its upper bound, {upper:g}"
            raise InputError("planner-problem", message, name.place)
    yield replace(problem, bounds=bounds)
