"""A model solved as one `stoch_simul` asks."""

from dataclasses import dataclass

import numpy as np

from dsgecli import messages
from dsgecli.analysis.shock_factor import shock_factor
from dsgecli.analysis.simulation import Dynamics, PerturbationDynamics
from dsgecli.arrays import Floats, Ints
from dsgecli.diagnosis.kinks import crossed_kink
from dsgecli.errors import InputError, Place, Problem
from dsgecli.model.model import Model
from dsgecli.results.result import Axis
from dsgecli.solution.loglinear import in_logs
from dsgecli.solution.perturbation import Perturbation, perturb
from dsgecli.solution.steady_state import SteadyState
from dsgecli.tasks import solving
from dsgecli.tasks.session import Session
from dsgecli.tasks.stochastic.options import StochasticOptions


@dataclass(frozen=True, eq=False)
class Solved:
    """`steady` is in levels even under `loglinear`. `variables` are the positions of those to report."""

    session: Session
    options: StochasticOptions
    place: Place
    variables: Ints
    steady: SteadyState
    solution: Perturbation
    dynamics: Dynamics

    @property
    def model(self) -> Model:
        return self.session.model

    @property
    def factor(self) -> Floats:
        return shock_factor(self.solution.covariance)

    @property
    def variable_axis(self) -> Axis:
        return Axis("variable", tuple(self.model.variables[position] for position in self.variables))

    @property
    def is_linear(self) -> bool:
        return self.is_perturbation and self.solution.order == 1

    @property
    def is_perturbation(self) -> bool:
        return isinstance(self.dynamics, PerturbationDynamics)


def solve(
    session: Session, options: StochasticOptions, place: Place, variables: Ints, *, draws_shocks: bool = True
) -> Solved:
    model = session.model
    covariance = session.calibration().shocks.matrix
    if options.simul_seed is not None:
        session.reseed(options.simul_seed)
    first = solving.first_order(session, options.qz_criterium)
    if options.method != "perturbation":
        from dsgecli.tasks.stochastic.global_solution import global_solution

        session.solution = local = Perturbation(first, covariance)
        rule = global_solution(session, options, place, local).rule
        return Solved(session, options, place, variables, first.steady, local, rule)
    solution = perturb(model, first, covariance, options.order)
    if options.loglinear:
        if solution.order > 1:
            raise InputError("bad-option-value", "`loglinear` is a first-order method", place, help="add `order = 1`")
        solution = Perturbation(in_logs(model, first), covariance)
    if draws_shocks and model.shocks and not np.any(covariance):
        help_text = f"add, for example, `shocks; var {model.shocks[0]}; stderr 0.01; end;` before this command"
        messages.warn(Problem("no-shocks", "no shock has a variance, so nothing moves", place, help=help_text))
    if draws_shocks and (kink := crossed_kink(model, first, covariance)):
        messages.warn(kink)
    session.solution = solution
    return Solved(
        session, options, place, variables, first.steady, solution, PerturbationDynamics(solution, options.pruning)
    )
