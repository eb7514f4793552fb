"""`oo_.heterogeneity`."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab.values import Struct, Value, cell_of, column, tidy
from dsgecli.model.model import Model
from dsgecli.solution.first_order import STABILITY_LIMIT
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.steady_state import SteadyState


def steady_state_fields(model: Model, steady: SteadyState) -> Struct:
    """In the form that `heterogeneity_load_steady_state` reads."""
    from dsgecli.solution.households.response import response_of

    stationary = response_of(steady).stationary
    households, grids = stationary.problem.households, stationary.problem.grids
    order = cell_of([*households.shocks, *households.state_names])
    nodes: Struct = {name: column(each) for name, each in zip(households.state_names, grids.states, strict=True)}
    chains = dict(zip(households.shocks, grids.chains, strict=True))

    def shaped(values: Floats) -> Value:
        return tidy(values.reshape(grids.shape if len(grids.shape) > 1 else (-1, 1)).copy())

    policies: Struct = {name: shaped(row) for name, row in zip(households.variables, stationary.values, strict=True)}
    found: Struct = {
        "agg": dict(zip(model.declared, steady.values.tolist(), strict=False)),
        "pol": {"grids": nodes, "values": policies, "order": order},
        "shocks": {
            "grids": {name: column(chain.values) for name, chain in chains.items()},
            "Pi": {name: tidy(chain.transitions) for name, chain in chains.items()},
        },
        "d": {"grids": dict(nodes), "hist": shaped(stationary.mass), "order": order},
    }
    return {"heterogeneity": {"steady_state": found}}


def jacobian_fields(model: Model, solution: Perturbation) -> Struct:
    """`G.y.e(t, s)` is the response of y in period t to a unit of e in period s that is known from the start."""
    from dsgecli.solution.households.response import response_of
    from dsgecli.solution.households.solution import HouseholdSolution

    steady = solution.first.steady
    horizon = response_of(steady).horizon
    linear = LinearSolution(model, solution.first, solution.covariance)
    solved, by_variable = HouseholdSolution(linear, STABILITY_LIMIT), dict[str, Struct]()
    for position, shock in enumerate(model.shocks):
        news = np.zeros((horizon, len(model.shocks), horizon))
        news[:, position] = np.eye(horizon)
        paths = solved.in_sequence_space(news, 1)
        for row, name in enumerate(model.declared):
            by_variable.setdefault(name, {})[shock] = paths[:horizon, row].copy()
    return {"heterogeneity": {"dr": {"G": dict(by_variable)}}}
