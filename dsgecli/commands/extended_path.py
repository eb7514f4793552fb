"""`extended_path`: a stochastic simulation that keeps all of the model's nonlinearity, and its bounds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.commands.stoch_simul.paths import path_result
from dsgecli.commands.traits import Traits
from dsgecli.diagnosis.unused_bounds import warn_of_crossed_bounds
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.memory import require_memory
from dsgecli.results.result import Result
from dsgecli.solution.bounds import COMPLEMENTARITY_SOLVERS, read_bounds
from dsgecli.solution.extended_path import ExtendedPath
from dsgecli.solution.foresight import ForesightMethod
from dsgecli.solution.global_rules.quadrature import quadrature
from dsgecli.solution.perturbation import perturb
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.shock_tree import shock_tree
from dsgecli.solution.simulation import PerturbationDynamics, draw_shocks, simulate
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings, SimulatedPath
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario, shock_path
from dsgecli.state.solving import first_order, steady_state
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True, path=("simulation", "Extended path"))


@dataclass(frozen=True)
class Options(CommandOptions):
    """The fields that begin with `ep_` are those of `options_.ep`."""

    PERSISTENT = True
    UNSHARED = frozenset({"periods"})
    HARMLESS = frozenset({"use_first_order_solution"})
    ALIASES = {
        **{name: f"ep_{name}" for name in ("order", "hybrid", "nodes", "innovation_distribution")},
        "solver_periods": "ep_periods",
    }

    periods: int = limited(0, minimum=1)
    lmmcp: bool = False
    ep_periods: int = limited(200, minimum=2)
    ep_order: int = limited(0, minimum=0, maximum=50)
    ep_hybrid: bool = False
    ep_nodes: int = limited(5, minimum=1, maximum=100)
    ep_integration: str = limited(
        "Tensor-Gaussian-Quadrature", choices=("Tensor-Gaussian-Quadrature", "Stroud-Cubature-3")
    )
    ep_innovation_distribution: str = limited("gaussian", choices=("gaussian", "calibrated"))
    ep_solve_algo: int = 0
    ep_set_dynare_seed_to_default: bool = True

    def stream(self, randomness: Randomness) -> Randomness:
        """As in Dynare, each extended path has the same shocks, so that two methods can be compared."""
        return replace(randomness) if self.ep_set_dynare_seed_to_default else randomness


def run(
    statement: Command,
    options: Options,
    values: CurrentValues,
    scenario: Scenario,
    findings: Findings,
    randomness: Randomness,
    files: Files,
) -> Iterator[CurrentValues | Findings | Result]:
    if not options.periods:
        message = "the number of periods is not given"
        raise InputError("bad-option-value", message, statement.place, help="add `periods = 200`")
    solution = solution_for(options, values)
    path = simulated(
        solution,
        innovations(options, values, scenario, options.stream(randomness)),
        scenario.start(values.model, solution.steady),
    )
    yield values.at(solution.steady)
    yield replace(findings, path=path, path_ends=None)
    yield path_result(
        "simulation",
        "Extended path",
        values.model,
        path,
        values.model.select(),
        brief=True,
        dates=files.dates(options.periods, after_start=True),
    )


def solution_for(options: Options, values: CurrentValues) -> ExtendedPath:
    model, order, horizon = values.model, options.ep_order, options.ep_periods
    model.refuse_households("`extended_path`")
    warn_of_ignored_constraints(model, "the extended path")
    bounded = options.lmmcp or options.ep_solve_algo in COMPLEMENTARITY_SOLVERS
    steady, tree, drift = steady_state(values, bounded=bounded), None, np.zeros(len(model.variables))
    a_node = 60 * len(model.variables) + 4 * len(model.graph.varies)
    require_memory(horizon * a_node, "this simulation", "lower `solver_periods`")
    if order or options.ep_hybrid:
        covariance = values.calibration().shocks.matrix
        rule = quadrature(shock_factor(covariance), options.ep_nodes if "Tensor" in options.ep_integration else None)
        size = float(len(rule.weights)) ** order * horizon * a_node
        require_memory(size, "this tree of shocks", "lower `order`, `nodes` or `solver_periods`")
        tree = shock_tree(rule, order, horizon)
        if options.ep_hybrid:
            second = PerturbationDynamics(perturb(model, first_order(values), covariance, 2), pruning=True)
            drift = simulate(second, np.zeros((1, len(model.shocks))))[0] - steady.values
    method = ForesightMethod(bounds=read_bounds(model, steady.parameters) if bounded else [])
    return ExtendedPath(model, steady, method, horizon, tree, drift)


def innovations(options: Options, values: CurrentValues, scenario: Scenario, randomness: Randomness) -> Floats:
    """The shocks' levels, (periods, shocks): drawn, or else those of the `shocks` block."""
    model, resting = values.model, values.numbers.shock_values
    require_memory(
        3 * options.periods * (len(model.variables) + len(resting)), "this simulation", "ask for fewer periods"
    )
    if options.ep_innovation_distribution == "calibrated":
        return shock_path(scenario.planned_shocks, resting, options.periods)
    scenario.pass_over_planned_shocks(model, "`extended_path`, unless `innovation_distribution = calibrated`,")
    factor = shock_factor(values.calibration().shocks.matrix)
    return resting + draw_shocks(factor, options.periods, 1, randomness.generator)[:, :, 0]


def simulated(solution: ExtendedPath, shocks: Floats, start: Floats | None) -> SimulatedPath:
    """`shocks` are levels."""
    model, steady = solution.model, solution.steady
    levels = solution.path(shocks - steady.shock_values, start)
    if not solution.method.bounds:
        warn_of_crossed_bounds(model, read_bounds(model, steady.parameters), levels)
    return SimulatedPath(levels, shocks, steady.values if start is None else start)
