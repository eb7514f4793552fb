"""A global solution as `stoch_simul` asks for it."""

import numpy as np

from dsgecli import messages
from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.errors import InputError, ModelError, Place
from dsgecli.model.model import Model
from dsgecli.sampling.workers import available_cores
from dsgecli.solution.bounds import read_bounds
from dsgecli.solution.global_rules.methods import Plan
from dsgecli.solution.global_rules.solver import GlobalSolution, solve_globally
from dsgecli.solution.global_rules.structure import has_kinks
from dsgecli.solution.global_rules.system import PeriodSystem
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.unit_roots import unit_roots_first
from dsgecli.state.scenario import Scenario


def global_solution(
    model: Model, scenario: Scenario, options: StochasticOptions, place: Place, local: Perturbation, jobs: int | None
) -> GlobalSolution:
    first, method = local.first, options.method
    _refuse_idle_options(options, place)
    if unit_roots_first(first.transition[first.states])[1]:
        message = f"the model has a unit root, so there is no bounded domain for `{method}` to solve it on"
        raise ModelError("unit-root", message, place, help="write it in stationary variables, or use perturbation")
    bounds = read_bounds(model, first.steady.parameters)
    with np.errstate(all="ignore"):
        system = PeriodSystem(model, first, shock_factor(local.covariance), bounds)
    if not system.state_names:
        message = f"the model has no state and no shock for `{method}` to solve it over"
        raise InputError("bad-option-value", message, place, help="`dsge steady` gives all that there is")
    plan = Plan(
        method,
        options.basis,
        options.degree,
        options.nodes,
        options.smolyak_level,
        options.quadrature_nodes,
        options.domain_width,
        options.damping,
        options.global_tol,
        options.global_maxit,
        options.max_nodes,
    )
    start = scenario.start(model, first.steady)
    kinked = bool(bounds) or has_kinks(model)
    solution = solve_globally(system, plan, kinked=kinked, start=start, jobs=jobs or available_cores())
    messages.note(f"`{method}` in {', '.join(system.state_names)}: {solution.description}")
    return solution


def _refuse_idle_options(options: StochasticOptions, place: Place) -> None:
    method = options.method
    idle = {
        "loglinear": options.loglinear,
        "spectral_density": options.spectral_density,
        "basis = spline": options.basis == "spline" and method != "projection",
        "smolyak_level": options.smolyak_level and method != "smolyak",
        "degree": options.degree and (method == "smolyak" or options.basis == "spline"),
        "nodes": options.nodes and method == "smolyak",
    }
    for name in (name for name, is_idle in idle.items() if is_idle):
        what = "splines" if name == "degree" and method != "smolyak" else f"`{method}`"
        raise InputError("bad-option-value", f"the option `{name}` does not apply to {what}", place, help="drop it")
