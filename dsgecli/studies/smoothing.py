"""Smoothed and filtered series, and the historical decomposition."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dsgecli.analysis.decomposition import contributions
from dsgecli.arrays import Floats, Ints
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.solution.protocol import Linear
from dsgecli.solution.responses import linear_path
from dsgecli.studies.binding_constraints import binding_table, regime_arrays
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.over_draws import (
    Draw,
    OverDraws,
    over_draws,
    resting_levels,
    series_table,
    smoothed_levels,
    with_bands,
)
from dsgecli.studies.series import Reported

# Adds rows to a decomposition at one point, which is (variables, sources, periods).
Extension = Callable[[Array], Array]


def smoothed_results(
    fitted: FittedModel,
    *,
    filtered: bool = False,
    steps_ahead: Sequence[int] = (),
    brief: bool = False,
    reported: Reported | None = None,
) -> list[Result]:
    """Any `reported` series take the place of the smoothed variables, and their periods that of the sample."""
    problem, rows, time = fitted.problem, fitted.variables, fitted.time_axis
    model, periods, by_variable = problem.model, len(time.labels), (fitted.variable_axis, time)
    fitted = fitted.affordable(periods * len(rows) * (2 + len(steps_ahead)))
    regimes: list[Result] = []

    def series(draw: Draw) -> dict[str, Array]:
        history, levels = draw.history, draw.levels(0, periods)[rows]
        shocks = history.shocks.T + draw.solved.solution.steady.shock_values[:, None]
        found = {
            "variables": Array(history.variables.T[rows] + levels, by_variable),
            "shocks": Array(shocks, (Axis("shock", model.shocks), time)),
        }
        if draw.solved.errors.any():
            found["measurement_errors"] = Array(history.errors.T, (Axis("observable", model.observed), time))
        if filtered:
            found["filtered"] = Array(history.filtered.T[rows] + levels, by_variable)
        if steps_ahead:
            steps = Axis("steps_ahead", tuple(steps_ahead))
            found["predicted"] = Array(_predictions(draw, steps_ahead)[:, rows], (steps, *by_variable))
        if history.regimes is not None:
            arrays = regime_arrays(model, history.regimes, time)
            found["binding"], regimes[:] = arrays["binding"], [Result("smoothed_regimes", arrays)]
        if reported:
            found = {name: _cut(array, reported) for name, array in found.items()}
            values = reported.in_history(smoothed_levels(draw), draw.solved.solution.steady.parameters)
            found["variables"] = Array(values, reported.axes)
        return found

    found = over_draws(fitted, series, smoothed=True, with_filtered=filtered or bool(steps_ahead))
    arrays = {name: each for name, each in found.items() if name in ("variables", "shocks", "measurement_errors")}
    tables = [
        series_table(f"Smoothed {name.replace('_', ' ')} ({fitted.where})", each.mean, brief=brief)
        for name, each in arrays.items()
    ]
    results = with_bands(fitted, "smoothed", arrays, tables)
    if problem.sample.loglinear:
        results[0] = replace(results[0], facts={"in_logs": True})
    if regimes:
        binding = found["binding"].mean
        results[0] = replace(
            results[0], arrays={**results[0].arrays, "binding": binding}, tables=[*tables, binding_table(binding)]
        )
        results += [] if fitted.has_draws else regimes
    for key in (key for key in ("filtered", "predicted") if key in found):
        results += with_bands(fitted, key, {VALUE: found[key]}, [])
    return results


def _cut(array: Array, reported: Reported) -> Array:
    return Array(array.values[..., reported.periods], (*array.axes[:-1], reported.time))


def _predictions(draw: Draw, steps: Sequence[int]) -> Floats:
    """(steps, declared variables, periods), from each period's filtered state and with no further shock."""
    model, filtered = draw.problem.model, draw.history.filtered
    solution = draw.problem.smoother.solution(model, draw.solved)
    if isinstance(solution, Linear):
        first, ahead = solution.state_space, [filtered.T]
        for _ in range(max(steps)):
            ahead.append(first.transition @ ahead[-1][first.states])
        paths = np.array(ahead[1:])
    else:
        calm, steady = np.zeros((max(steps), len(model.shocks))), solution.steady.values
        paths = np.stack([solution.path(calm, steady + start) - steady for start in filtered], axis=2)
    return np.array([paths[step - 1, : len(model.declared)] + draw.levels(step, len(filtered)) for step in steps])


def decomposition_results(
    fitted: FittedModel,
    groups: Mapping[str, Sequence[str]] | None = None,
    *,
    brief: bool = False,
    from_first_state: bool = False,
    extension: Extension | None = None,
    reported: Reported | None = None,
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
    fitted = fitted.affordable(len(fitted.problem.sample.data) * len(fitted.variables) * (len(groups) + 1))
    others = ["initial"] if fitted.problem.smoother.is_linear else ["constraints", "initial"]
    sources = Axis("shock", (*groups, *(f"{name}_" if name in groups else name for name in others)))
    rows, axes = fitted.variables, (fitted.variable_axis, sources, fitted.time_axis)

    def parts(draw: Draw) -> dict[str, Array]:
        history, solution = draw.history, draw.solved.solution
        counted = history.shocks * (np.arange(len(history.shocks)) >= from_first_state)[:, None]
        explained = contributions(solution, counted, membership, rows)
        rest = [history.variables.T[rows] - explained.sum(axis=1)]
        if history.start is not None:
            linear = linear_path(solution, history.start, history.shocks - counted).T[rows]
            rest = [rest[0] - linear, linear]
        found = np.concatenate([explained, np.stack(rest, axis=1)], axis=1)
        if not reported:
            return {VALUE: Array(found, axes)}
        own = np.pad(counted[:, :, None] * membership, ((0, 0), (0, 0), (0, len(rest))))
        found = _parts_of_series(draw, reported, rows, np.concatenate([found.transpose(2, 0, 1), own], axis=1))
        return {VALUE: Array(found, (reported.names, sources, reported.time))}

    found = over_draws(fitted, parts, smoothed=True)[VALUE]
    if extension:
        extended = extension(found.mean)
        found = OverDraws(extended.values[None], extended.axes)
    tables = [
        series_table(f"Decomposition of {name} ({fitted.where})", Array(values, found.axes[1:]), brief=brief)
        for name, values in zip(found.axes[0].labels, found.mean.values, strict=True)
    ]
    return with_bands(fitted, "shock_decomposition", {VALUE: found}, tables)


def _parts_of_series(draw: Draw, reported: Reported, variables: Ints, parts: Floats) -> Floats:
    """(names, sources, periods), from (periods, these variables and then all shocks, sources)."""
    model, parameters = draw.problem.model, draw.solved.solution.steady.parameters
    series = np.concatenate([variables, len(model.declared) + np.arange(len(model.shocks))])
    resting = reported.history(resting_levels(draw, 0, len(parts))[:, series, None], series, parameters)
    return reported.parts(resting, reported.history(parts, series, parameters).values).swapaxes(1, 2)
