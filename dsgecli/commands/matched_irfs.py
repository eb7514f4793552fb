"""`matched_irfs`: the responses that `method_of_moments` matches. Blocks add up, unless one overwrites."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import MatchedIrfsBlock
from dsgecli.state.estimation_plan import EstimationPlan


@dataclass(frozen=True)
class Options(CommandOptions):
    overwrite: bool = False


def run(statement: MatchedIrfsBlock, options: Options, plan: EstimationPlan) -> Iterator[EstimationPlan]:
    yield replace(plan, matched_responses=(() if options.overwrite else plan.matched_responses) + statement.responses)
