"""Where a second-order approximation of welfare cannot be trusted."""

from collections.abc import Iterator

import numpy as np

from dsgecli.analysis.moments import theoretical_moments
from dsgecli.errors import Problem
from dsgecli.model.model import Model
from dsgecli.policy.equivalents import Economy

# Shares of a variable's own level, beyond which the terms of third order are no longer small.
_LARGE_MOVE, _LARGE_RISK = 0.1, 0.2


def doubts(model: Model, economy: Economy) -> Iterator[Problem]:
    solution, steady = economy.solution, economy.solution.first.steady
    utility, is_linear = economy.utility.at(steady), model.linear or (model.planner and not model.planner.commits)
    if is_linear and np.abs(utility.slope).max() > 1e-9 * np.abs(utility.curvature).max():
        message = "the model is linear but the utility has a slope, so welfare lacks the effect of risk on the means"
        help = "use the nonlinear model, or a loss that is quadratic about the steady state (Kim and Kim 2003)"
        yield Problem("welfare-approximate", message, help=help)
    states = solution.first.states[solution.first.states < len(model.declared)]
    old, new = economy.start.values[states], steady.values[states]
    moves = np.abs(new - old) / np.maximum(np.maximum(np.abs(old), np.abs(new)), 1.0)
    if moves.max(initial=0) > _LARGE_MOVE:
        name = model.variables[states[moves.argmax()]]
        message = f"the steady state of `{name}` moves by {moves.max():.0%}, so conditional welfare is rough"
        yield Problem("welfare-approximate", message, help="a perfect foresight path gives the transition exactly")
    for position, is_log in economy.utility.consumption.items():
        deviation = theoretical_moments(solution, np.array([position]), 0, decompose=False).std[0]
        if deviation > _LARGE_RISK * (1 if is_log else abs(steady.values[position])):
            message = f"`{model.variables[position]}` varies by over {_LARGE_RISK:.0%}, which is too much for order 2"
            yield Problem("welfare-approximate", message, help="look at the shocks' sizes: 1% is 0.01")
