"""From what a file says of a simple rule to its search, and the result."""

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.diagnosis.wording import quoted
from dsgecli.errors import ModelError, Place, Problem
from dsgecli.policy.optimal_rule import SimpleRule
from dsgecli.policy.quadratic_loss import covariance_of
from dsgecli.policy.rule_problem import RuleProblem
from dsgecli.results.result import Array, Axis, Cell, Result, Table
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues


def simple_rule(values: CurrentValues, problem: RuleProblem, weights: Floats, place: Place) -> SimpleRule:
    """The rule, once it is known to have a loss where the search starts. --set holds a coefficient fixed."""
    model, names = values.model, problem.coefficients
    model.refuse_households("the search for an optimal simple rule (`osr`)", place)
    values.require(names)
    lower, upper = problem.limits.T
    start = np.clip([values.value(name) for name in names], lower, upper)
    values = with_coefficients(values, names, start)
    calibration = values.solved(first_order(values)).calibration()
    positions = np.array([model.parameters.index(name) for name in names], dtype=np.int64)
    free = np.array([name not in values.pinned for name in names], dtype=bool)
    for name in (name for name, at in zip(names, positions, strict=True) if at not in model.needed_parameters):
        if not calibration.steady_state_function:
            messages.warn(Problem("planner-problem", f"`{name}` is in no equation, so the loss ignores it", place))
    rule = SimpleRule(model, calibration, positions[free], lower[free], upper[free])
    _, is_stationary = covariance_of(rule.solution(rule.start))
    if len(nonstationary := np.flatnonzero(weights.any(axis=0) & ~is_stationary)):
        message = f"the loss is infinite, since the model gives {quoted(model.names_at(nonstationary))} a unit root"
        raise ModelError("unit-root", message, place, help="put the weight on its change instead")
    return rule


def rule_result(rule: SimpleRule, weights: Floats, best: Floats) -> Result:
    loss = rule.loss(best, weights)
    rows: list[list[Cell]] = [
        [name, start, value, "at its bound" if value in bounds else ""]
        for name, start, value, *bounds in zip(rule.names, rule.start, best, rule.lower, rule.upper, strict=True)
    ]
    note = f"The loss is {loss:.6g}, from {rule.loss(rule.start, weights):.6g} at the start."
    table = Table("Optimal simple rule", ["coefficient", "start", "best", ""], rows, [note])
    arrays = {"parameters": Array(best, (Axis("parameter", rule.names),)), "loss": Array.scalar(loss)}
    return Result("optimal_rule", arrays, [table])


def with_coefficients(values: CurrentValues, names: tuple[str, ...], levels: Floats) -> CurrentValues:
    for name, level in zip(names, levels.tolist(), strict=True):
        values = values.with_value(name, level)
    return values
