"""`estimated_params`: what is estimated, with its start, bounds and prior."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from dsgecli import messages
from dsgecli.language.keywords import ESTIMATING
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import EstimatedBlock
from dsgecli.priors.rows import EstimatedRows
from dsgecli.state.estimation_plan import EstimationPlan, with_starts_lent
from dsgecli.state.evaluation import evaluate
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    overwrite: bool = False


def run(
    statement: EstimatedBlock, options: Options, values: CurrentValues, plan: EstimationPlan
) -> Iterator[EstimationPlan | CurrentValues]:
    """A second block replaces the first in Dynare 5 and adds to it in Dynare 6; we go by context."""
    table, overwrite = plan.rows.copy(), options.overwrite
    if table.rows and not overwrite:
        earlier = [
            each.keyword for each in values.source.before(statement) if each.keyword in (*ESTIMATING, statement.keyword)
        ]
        overwrite = table.repeats(statement.rows) or not ESTIMATING.isdisjoint(earlier[-1:])
        effect = "replaces" if overwrite else "adds to"
        messages.note(f"the `estimated_params` at {statement.place} {effect} the earlier one")
    if overwrite:
        table = EstimatedRows(use_calibration=table.use_calibration)
    table.add(statement.rows, partial(evaluate, values))
    yield with_starts_lent(values, table)
    yield replace(plan, rows=table)
