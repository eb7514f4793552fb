"""A model solved as one `stoch_simul` asks."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.diagnosis.idle_shocks import idle_shocks
from dsgecli.diagnosis.kinks import crossed_kink
from dsgecli.errors import InputError, Place, Problem
from dsgecli.model.model import Model
from dsgecli.results.result import Axis
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.nonlinear import Averaging, GlobalRuleSolution, HigherOrderSolution
from dsgecli.solution.perturbation import Perturbation, perturb
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.solution.protocol import Perturbed, Solution
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.steady_state import SteadyState
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True, eq=False)
class Solved:
    """`steady` is in levels even under `loglinear`. `variables` are the positions of those to report."""

    values: CurrentValues
    scenario: Scenario
    randomness: Randomness
    options: StochasticOptions
    place: Place
    variables: Ints
    steady: SteadyState
    covariance: Floats
    solution: Solution

    @property
    def model(self) -> Model:
        return self.values.model

    @property
    def factor(self) -> Floats:
        return shock_factor(self.covariance)

    @property
    def variable_axis(self) -> Axis:
        return Axis("variable", self.model.names_at(self.variables))

    @property
    def local(self) -> Perturbation:
        """The first-order solution stands in for a global one."""
        if isinstance(self.solution, Perturbed):
            return self.solution.expansion
        return Perturbation(first_order(self.values, self.options.qz_criterium), self.covariance)

    @property
    def expansion(self) -> Perturbation:
        if not isinstance(self.solution, Perturbed):
            message = f"this result needs a perturbation solution, and the method is `{self.options.method}`"
            raise InputError("unsupported-option", message, self.place)
        return self.solution.expansion


def solve(
    values: CurrentValues,
    scenario: Scenario,
    options: StochasticOptions,
    place: Place,
    variables: Ints,
    randomness: Randomness,
    jobs: int | None,
    *,
    draws_shocks: bool = True,
) -> Solved:
    model, covariance = values.model, values.calibration().shocks.matrix
    if options.simul_seed is not None:
        randomness = randomness.reseeded(options.simul_seed)
    first = first_order(values, options.qz_criterium)
    solved = partial(
        Solved, values.solved(first), scenario, randomness, options, place, variables, first.steady, covariance
    )
    averaging = Averaging(shock_factor(covariance), max(options.replic, 1), options.drop, randomness.generator)
    if options.method != "perturbation":
        from dsgecli.commands.stoch_simul.global_solution import global_solution

        rule = global_solution(model, scenario, options, place, Perturbation(first, covariance), jobs).rule
        return solved(GlobalRuleSolution(first.steady, rule, averaging))
    linear = LinearSolution(model, first, covariance, options.loglinear)
    solution: Solution = linear
    if model.households:
        from dsgecli.diagnosis.households import warn_of_dynamics
        from dsgecli.solution.households.solution import HouseholdSolution

        solution = households = HouseholdSolution(linear, options.qz_criterium)
        if "heterogeneity_solve" not in values.source.keywords:
            warn_of_dynamics(households, place)
    if (expansion := perturb(model, first, covariance, options.order)).order > 1:
        if options.loglinear:
            raise InputError("bad-option-value", "`loglinear` is a first-order method", place, help="add `order = 1`")
        solution = HigherOrderSolution(model, expansion, options.pruning, averaging)
    if draws_shocks and model.shocks and not np.any(covariance):
        help_text = f"add, for example, `shocks; var {model.shocks[0]}; stderr 0.01; end;` before this command"
        messages.warn(Problem("no-shocks", "no shock has a variance, so nothing moves", place, help=help_text))
    if draws_shocks and (idle := idle_shocks(model, first, covariance, options.order)):
        messages.warn(idle)
    warn_of_ignored_constraints(model, "this solution")
    if draws_shocks and (kink := crossed_kink(model, first, covariance)):
        messages.warn(kink)
    return solved(solution)
