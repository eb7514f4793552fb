"""`estimated_params_remove`."""

from collections.abc import Iterator
from dataclasses import replace

from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import EstimatedBlock
from dsgecli.state.estimation_plan import EstimationPlan


def run(statement: EstimatedBlock, options: CommandOptions, plan: EstimationPlan) -> Iterator[EstimationPlan]:
    table = plan.rows.copy()
    table.remove(statement.rows)
    yield replace(plan, rows=table)
