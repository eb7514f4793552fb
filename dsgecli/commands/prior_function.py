"""`prior_function` and `posterior_function`: the user's MATLAB function at draws of the estimated quantities."""

import re
from dataclasses import dataclass

from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.priors.densities import draw_prior, improper
from dsgecli.state.estimation_plan import EstimationPlan, quantities_and_calibration
from dsgecli.state.findings import Findings
from dsgecli.state.randomness import Randomness
from dsgecli.state.values import CurrentValues

TRAITS = Traits(only_reports=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    function: str = ""
    sampling_draws: int = limited(500, minimum=1, maximum=1_000_000)


def run(
    statement: Command,
    options: Options,
    values: CurrentValues,
    plan: EstimationPlan,
    findings: Findings,
    randomness: Randomness,
) -> None:
    if not re.fullmatch(r"[A-Za-z]\w*", options.function):
        raise InputError("bad-option-value", f"`{statement.keyword}` needs `function = NAME`", statement.place)
    if statement.keyword == "prior_function":
        estimated = quantities_and_calibration(plan, values)[0]
        if not estimated or improper(estimated):
            message = "there are no proper priors to draw from"
            raise InputError("out-of-order", message, statement.place, help="give them in `estimated_params`, above")
        positions = draw_prior(estimated, randomness.generator, options.sampling_draws)
    elif findings.fit and findings.fit.draws:
        estimated = findings.fit.problem.estimated
        positions = randomness.generator.choice(findings.fit.draws.pooled(), options.sampling_draws)
    else:
        help = "put this after an `estimation` with priors and `mh_replic` above 0"
        raise InputError("no-draws", "there are no draws from a posterior", statement.place, help=help)
    values.workspace.call_at_draws(statement, options.function, estimated, positions)
