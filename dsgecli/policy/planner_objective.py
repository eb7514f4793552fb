"""The discounted sum of the planner's objective, along a solution or a path."""

from collections.abc import Mapping, Sequence

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.graph import Kind, Leaf, Node
from dsgecli.model.model import Model
from dsgecli.model.planner import Planner
from dsgecli.policy.welfare import Quadratic, along, discounted_sum, expected_next, long_run_mean
from dsgecli.results.result import Array, Cell, Result, Table, cell
from dsgecli.solution.discretion import objective_expansion
from dsgecli.solution.perturbation import Perturbation, perturb
from dsgecli.solution.steady_state import SteadyState
from dsgecli.state.findings import PathEnds, SimulatedPath
from dsgecli.state.scenario import Scenario
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues

_LABELS = {
    "unconditional": "unconditional",
    "conditional": "from the initial state",
    "conditional_zero_multipliers": "from the initial state, with no past promises",
    "conditional_steady_multipliers": "from the initial state, with steady-state multipliers",
}


def objective_result(values: CurrentValues, found: Mapping[str, float], notes: Sequence[str] = ()) -> Result:
    planner = values.model.planner
    assert planner is not None
    if values.numbers.parameters[planner.discount] >= 1:
        notes = ["With a `planner_discount` of 1 the sum has no limit."]
    elif np.isnan(found["unconditional"]):
        notes = [*notes, "The objective depends on a variable with a unit root, so it has no unconditional mean."]
    rows: list[list[Cell]] = [[_LABELS[name], cell(value)] for name, value in found.items()]
    table = Table("The planner's objective, discounted and summed", ["expectation", "value"], rows, notes)
    return Result("planner_objective", {name: Array.scalar(value) for name, value in found.items()}, [table])


def expected_objective(values: CurrentValues, planner: Planner, scenario: Scenario, order: int) -> Result:
    """The model is solved anew, since the last solution may be in logs, or for other parameters."""
    model, notes = values.model, []
    solution = perturb(model, first_order(values), values.calibration().shocks.matrix, min(order, 2))
    is_exact = not planner.commits or not len(model.derivatives(2).rows)
    if not is_exact and order == 1:
        notes.append("To first order, so risk has no cost: `order = 2` counts it.")
    elif order > 2:
        notes.append("To second order.")
    return objective_result(
        values, _expected(model, planner, solution, scenario, with_risk=is_exact or order > 1), notes
    )


def _expected(
    model: Model, planner: Planner, solution: Perturbation, scenario: Scenario, *, with_risk: bool
) -> dict[str, float]:
    steady = solution.first.steady
    keys = ("unconditional", "conditional_zero_multipliers", "conditional_steady_multipliers")
    if (discount := float(steady.parameters[planner.discount])) >= 1:
        return dict.fromkeys(keys, np.nan)
    level, gradient, hessian = objective_expansion(
        model.expansion_of(planner.realised), steady.point, len(steady.values)
    )
    period = along(solution, Quadratic(level, gradient, hessian * with_risk))
    for _ in range(planner.lead):
        period = expected_next(solution, period)
    welfare = discounted_sum(solution, period, discount)
    start, shocks = scenario.start(model, steady), _first_shocks(model, scenario, steady)
    deviations = np.zeros(len(steady.values)) if start is None else start - steady.values
    promises = np.array([_is_promise(model, planner, position) for position in range(len(deviations))])
    starts = (np.where(promises, promised, deviations)[model.states] for promised in (-steady.values, 0.0))
    conditional = [welfare(np.concatenate([each, shocks])) for each in starts]
    return dict(zip(keys, [long_run_mean(solution, period) / (1 - discount), *conditional], strict=True))


def _is_promise(model: Model, planner: Planner, position: int) -> bool:
    """Whether a variable is a multiplier, or a lag of one."""
    if position < len(model.declared):
        return position in planner.multipliers
    leaf = model.graph.leaves.get(model.meanings[position - len(model.declared)])
    return leaf is not None and leaf.kind == Kind.VARIABLE and leaf.position in planner.multipliers


def _first_shocks(model: Model, scenario: Scenario, steady: SteadyState) -> Floats:
    """Those of period 1, less their means. A linear model under discretion has means of zero."""
    levels = steady.shock_values.copy()
    for planned in scenario.planned_shocks:
        if planned.first <= 1 < planned.first + len(planned.values):
            unit = steady.shock_values[planned.shock] if planned.multiplies else 1
            levels[planned.shock] = planned.values[1 - planned.first] * unit
    return levels if model.discretion and model.linear else levels - steady.shock_values


def objective_along_path(
    model: Model, planner: Planner, parameters: Floats, path: SimulatedPath, ends: PathEnds
) -> dict[str, float]:
    """The last period's objective goes on for ever."""
    graph, count, periods = model.graph, len(model.declared), len(path.values)

    def meaning(leaf: Leaf) -> Node:
        is_added = leaf.kind == Kind.VARIABLE and leaf.position >= count
        return model.meanings[leaf.position - count] if is_added else graph.leaf(*leaf)

    def series(leaf: Leaf) -> Floats:
        if leaf.kind == Kind.PARAMETER:
            return np.full(periods, parameters[leaf.position])
        is_shock = leaf.kind in (Kind.SHOCK, Kind.STEADY_SHOCK)
        parts = (ends.first_shocks, path.shocks, ends.last_shocks) if is_shock else (ends.first, path.values, ends.last)
        first, inside, last = (part[..., leaf.position] for part in parts)
        if not leaf.is_dated:
            return np.full(periods, last)
        name, lags = (model.shocks if is_shock else model.variables)[leaf.position], range(leaf.shift + 1, 1)
        before = [first if ends.history is None else ends.history.get((name, lag), 0.0) for lag in lags]
        return np.concatenate([before, inside, [last] * leaf.shift])[max(leaf.shift, 0) :][:periods]

    (objective,) = graph.map_leaves([planner.realised], meaning)
    objective = graph.shifted(objective, planner.lead)
    leaves = graph.leaves_in([objective])
    (each,) = graph.tape([objective], len(leaves), leaves.index)(np.array([series(leaf) for leaf in leaves]))
    discount = float(parameters[planner.discount])
    lasting = float(each[-1]) / (1 - discount) if discount < 1 else np.nan
    return {
        "unconditional": lasting,
        "conditional": discount ** np.arange(periods) @ each + discount**periods * lasting,
    }
