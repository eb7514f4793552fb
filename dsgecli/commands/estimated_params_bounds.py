"""`estimated_params_bounds`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import EstimatedBlock
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.evaluation import evaluate
from dsgecli.state.values import CurrentValues


def run(
    statement: EstimatedBlock, options: CommandOptions, values: CurrentValues, plan: EstimationPlan
) -> Iterator[EstimationPlan]:
    table = plan.rows.copy()
    table.set_bounds(statement.rows, partial(evaluate, values))
    yield replace(plan, rows=table)
