"""`estimated_params_init`: starting values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import EstimatedBlock
from dsgecli.state.estimation_plan import EstimationPlan, with_starts_lent
from dsgecli.state.evaluation import evaluate
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    use_calibration: bool = False


def run(
    statement: EstimatedBlock, options: Options, values: CurrentValues, plan: EstimationPlan
) -> Iterator[EstimationPlan | CurrentValues]:
    table = plan.rows.copy()
    table.use_calibration |= options.use_calibration
    table.set_starts(statement.rows, partial(evaluate, values))
    yield with_starts_lent(values, table)
    yield replace(plan, rows=table)
