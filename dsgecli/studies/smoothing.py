"""Smoothed and filtered series, and the historical decomposition."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dsgecli.analysis.decomposition import contributions
from dsgecli.analysis.responses import linear_path
from dsgecli.arrays import Bools, Floats
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.studies.bands import OverDraws, series_table, with_bands
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.regimes import binding_table, constraint_axis, regime_arrays

# Adds rows to a decomposition at one point, which is (variables, sources, periods).
Extension = Callable[[Array], Array]


def smoothed_results(
    fitted: FittedModel, *, filtered: bool = False, steps_ahead: Sequence[int] = (), brief: bool = False
) -> list[Result]:
    problem, periods, rows = fitted.problem, len(fitted.problem.data), fitted.variables
    fitted = fitted.affordable(periods * len(rows) * (2 + len(steps_ahead)))
    found: dict[str, list[Floats]] = {name: [] for name in ("variables", "shocks", "errors", "filtered", "predicted")}
    has_errors, regimes = False, list[Bools]()
    for models, smoothed in fitted.smoothed(with_filtered=filtered or bool(steps_ahead)):
        regimes += smoothed.regimes
        for draw, model in enumerate(models):
            levels = fitted.levels(model, 0, periods)
            found["variables"].append(smoothed.variables[draw].T[rows] + levels)
            found["shocks"].append(smoothed.shocks[draw].T + model.solution.steady.shock_values[:, None])
            found["errors"].append(smoothed.errors[draw].T)
            has_errors |= bool(model.errors.any())
            if not (filtered or steps_ahead):
                continue
            found["filtered"].append(smoothed.filtered[draw].T[rows] + levels)
            ahead, predicted = smoothed.filtered[draw].T, {}
            for step in range(1, max(steps_ahead, default=0) + 1):
                ahead = model.solution.transition @ ahead[model.solution.states]
                predicted[step] = ahead[rows] + fitted.levels(model, step, periods)
            found["predicted"].append(np.array([predicted[step] for step in steps_ahead]))

    time, variables = fitted.time_axis, fitted.variable_axis
    axes = {"variables": variables, "shocks": Axis("shock", problem.model.shocks)}
    if has_errors:
        axes["errors"] = Axis("observable", problem.model.names_at(problem.observed))
    arrays = {
        name.replace("errors", "measurement_errors"): OverDraws(np.array(found[name]), (axis, time))
        for name, axis in axes.items()
    }
    tables = [
        series_table(f"Smoothed {name.replace('_', ' ')} ({fitted.where})", each.mean, brief=brief)
        for name, each in arrays.items()
    ]
    results = with_bands(fitted, "smoothed", arrays, tables)
    if problem.loglinear:
        results[0] = replace(results[0], facts={"in_logs": True})
    if regimes:
        shares = np.mean([each[:, 0].T for each in regimes], axis=0)
        binding = Array(shares, (constraint_axis(problem.model), time))
        tables = [*tables, binding_table(binding)]
        results[0] = replace(results[0], arrays={**results[0].arrays, "binding": binding}, tables=tables)
        if not fitted.has_draws:
            results.append(Result("smoothed_regimes", regime_arrays(problem.model, regimes[0], time)))
    if filtered:
        results += with_bands(
            fitted, "filtered", {VALUE: OverDraws(np.array(found["filtered"]), (variables, time))}, []
        )
    if steps_ahead:
        steps = Axis("steps_ahead", tuple(steps_ahead))
        predictions = OverDraws(np.array(found["predicted"]), (steps, variables, time))
        results += with_bands(fitted, "predicted", {VALUE: predictions}, [])
    return results


def decomposition_results(
    fitted: FittedModel,
    groups: Mapping[str, Sequence[str]] | None = None,
    *,
    brief: bool = False,
    from_first_state: bool = False,
    extension: Extension | None = None,
) -> list[Result]:
    """In deviations from the steady state and the trend. `initial` is what the shocks leave unexplained.

    `from_first_state` takes the state of period 1 as given, so that its shocks count as `initial`. Under bounds,
    each source counts as if there were none, and `constraints` is the difference that they make.
    """
    shocks = fitted.problem.model.shocks
    groups = dict(groups or {name: [name] for name in shocks})
    if others := [name for name in shocks if not any(name in members for members in groups.values())]:
        groups["others"] = others
    membership = np.array([[name in members for members in groups.values()] for name in shocks], dtype=np.float64)
    fitted = fitted.affordable(len(fitted.problem.data) * len(fitted.variables) * (len(groups) + 1))
    parts = []
    for models, smoothed in fitted.smoothed():
        solutions = [model.solution for model in models]
        counted = smoothed.shocks * (np.arange(smoothed.shocks.shape[1]) >= from_first_state)[:, None]
        for draw, explained in enumerate(contributions(solutions, counted, membership, fitted.variables)):
            rest = [smoothed.variables[draw].T[fitted.variables] - explained.sum(axis=1)]
            if smoothed.starts:
                uncounted = smoothed.shocks[draw] - counted[draw]
                linear = linear_path(solutions[draw], smoothed.starts[draw], uncounted).T[fitted.variables]
                rest = [rest[0] - linear, linear]
            parts.append(np.concatenate([explained, np.stack(rest, axis=1)], axis=1))
    others = ["constraints"] * bool(fitted.problem.piecewise_smoother) + ["initial"]
    sources = Axis("shock", (*groups, *(name + "_" * (name in groups) for name in others)))
    found = OverDraws(np.array(parts), (fitted.variable_axis, sources, fitted.time_axis))
    if extension:
        extended = extension(found.mean)
        found = OverDraws(extended.values[None], extended.axes)
    tables = [
        series_table(f"Decomposition of {name} ({fitted.where})", Array(values, found.axes[1:]), brief=brief)
        for name, values in zip(found.axes[0].labels, found.mean.values, strict=True)
    ]
    return with_bands(fitted, "shock_decomposition", {VALUE: found}, tables)
