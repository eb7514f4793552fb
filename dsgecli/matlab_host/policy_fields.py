"""What optimal policy adds to `M_`, `oo_` and `options_`."""

import numpy as np

from dsgecli.matlab.values import Struct, cell_of, column, tidy
from dsgecli.model.model import Model
from dsgecli.policy.rule_problem import RuleProblem
from dsgecli.results.result import Result
from dsgecli.runner.run import Run


def objective_fields(result: Result, run: Run) -> Struct:
    values: Struct = {name: float(array.values) for name, array in result.arrays.items()}
    if "conditional" not in values:
        kinds = ("zero", "steady")
        values["conditional"] = {f"{k}_initial_multiplier": values.pop(f"conditional_{k}_multipliers") for k in kinds}
    return {"planner_objective_value": values}


def rule_fields(result: Result, run: Run) -> Struct:
    best = result.arrays["parameters"]
    parameters: Struct = dict(zip(map(str, best.axes[0].labels), best.values.tolist(), strict=True))
    loss = float(result.arrays["loss"].values)
    return {"osr": {"error_indicator": 0.0, "objective_function": loss, "optim_params": parameters}}


def planner_options(model: Model) -> Struct:
    instruments = model.names_at(model.planner.instruments) if model.planner else ()
    flags = {"ramsey_policy": model.commitment, "discretionary_policy": model.discretion}
    return {"instruments": cell_of(instruments, (-1, 1)), **{name: float(bool(on)) for name, on in flags.items()}}


def planner_counts(model: Model) -> Struct:
    if not model.planner:
        return {}
    expectations = model.planner.multipliers.start - len(model.own)
    own, equations = float(len(model.own)), float(model.planner.rows.start - expectations)
    counts: Struct = {"orig_endo_nbr": own, "orig_eq_nbr": equations}
    return counts | ({"ramsey_orig_endo_nbr": own, "ramsey_orig_eq_nbr": equations} if model.commitment else {})


def rule_description(model: Model, problem: RuleProblem) -> Struct:
    if not (problem.coefficients or problem.weights):
        return {}
    weights = np.zeros((len(model.variables),) * 2)
    for (first, second), weight in problem.weights.items():
        weights[model.leaves[first].position, model.leaves[second].position] = weight
    description = {
        "param_names": cell_of(problem.coefficients, (-1, 1)),
        "param_indices": column([model.parameters.index(name) + 1 for name in problem.coefficients]),
        "param_bounds": tidy(problem.limits),
        "variable_weights": tidy(weights),
        "variable_indices": column(np.flatnonzero(weights.any(axis=0) | weights.any(axis=1)) + 1),
    }
    return {"osr": description}
