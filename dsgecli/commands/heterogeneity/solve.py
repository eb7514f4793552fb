"""`heterogeneity_solve`: the linear solution, and how far it can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli.commands.steady import steady_state_results
from dsgecli.commands.traits import Traits
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.model.households.setup import Setup
from dsgecli.results.result import Result
from dsgecli.solution.first_order import STABILITY_LIMIT
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.perturbation import Perturbation
from dsgecli.state.findings import Findings
from dsgecli.state.solving import first_order, steady_state
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    OPPOSITES = {"print": "noprint"}

    truncation_horizon: int = limited(Setup.horizon, minimum=4)
    noprint: bool = False


def run(
    statement: Command, options: Options, values: CurrentValues, findings: Findings
) -> Iterator[CurrentValues | Findings | Result]:
    from dsgecli.commands.heterogeneity.dynamics import reduction_result
    from dsgecli.diagnosis.households import warn_of_dynamics
    from dsgecli.solution.households.economy import economy_of
    from dsgecli.solution.households.solution import HouseholdSolution

    steady_state(values)
    yield (
        values := values.with_numbers(households=economy_of(values.numbers).with_horizon(options.truncation_horizon))
    )
    first, covariance = first_order(values), values.numbers.shocks.matrix
    yield values.solved(first)
    if not values.stands_at(first.steady):
        yield from steady_state_results(values, first.steady)
    yield replace(findings, solution=Perturbation(first, covariance))
    solution = HouseholdSolution(LinearSolution(values.model, first, covariance), STABILITY_LIMIT)
    warn_of_dynamics(solution, statement.place)
    result = reduction_result(solution)
    yield replace(result, tables=()) if options.noprint else result
