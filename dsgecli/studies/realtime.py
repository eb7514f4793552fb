"""Decompositions that start from the smoothed state of period 1: in real time, and by that state's own parts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.memory import require_memory
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.over_draws import series_table
from dsgecli.studies.smoothing import Extension, decomposition_results


def realtime_result(
    fitted: FittedModel,
    groups: Mapping[str, Sequence[str]] | None,
    first: int,
    horizon: int,
    kept: Sequence[int],
    extension: Extension | None = None,
) -> Result:
    """Each period from `first` on, as the data up to it explain it. `kept` are the vintages to give whole.

    `revision` is what a period's data add to its forecast from the period before.
    """
    problem, time = fitted.problem, fitted.time_axis
    periods, ahead = range(first, len(problem.sample.data) + 1), max(horizon, 1)
    size = len(fitted.variables) * (len(problem.model.shocks) + 2)
    require_memory(
        size * len(problem.sample.data) * (2 * ahead + len(kept) + 4), "this decomposition", "list fewer variables"
    )
    slices, arrays = [], {}
    with messages.progress("smoothing each vintage", len(periods)) as tick:
        for last in periods:
            vintage = replace(fitted, problem=problem.on(problem.sample.until(last, ahead)))
            results = decomposition_results(vintage, groups, brief=True, from_first_state=True, extension=extension)
            whole = results[0].arrays[VALUE]
            slices.append(whole.values[..., last - 1 :].copy())
            if last == first > 1:
                before = replace(time, labels=time.labels[: first - 1])
                arrays["presample"] = Array(whole.values[..., : first - 1], (*whole.axes[:2], before))
            if last in kept:
                known = replace(time, labels=time.labels[:last])
                arrays[f"vintages/{time.labels[last - 1]}"] = Array(whole.values[..., :last], (*whole.axes[:2], known))
            tick(1)
    found, axes, time = np.stack(slices, axis=-1), whole.axes[:2], replace(time, labels=time.labels[first - 1 :])
    arrays["pool"] = Array(found[:, :, 0], (*axes, time))
    arrays["revision"] = Array(found[:, :, 0, 1:] - found[:, :, 1, :-1], (*axes, replace(time, labels=time.labels[1:])))
    if horizon:
        arrays["forecast"] = Array(found[:, :, 1:], (*axes, Axis.counting("steps_ahead", horizon), time))
    return _result("realtime_shock_decomposition", "Real-time decomposition", fitted, arrays, "pool")


def initial_condition_result(fitted: FittedModel, extension: Extension | None = None) -> Result:
    """What each state's smoothed value in period 1 adds later on. `rest` is that period itself, and later shocks."""
    model, smoothed = next(fitted.smoothed())
    solution, history = model.solution, smoothed.variables
    current = np.diag(history[0])[:, solution.states]
    parts = np.zeros((len(fitted.variables), len(solution.states) + 1, len(history)))
    for period in range(len(history)):
        parts[:, :-1, period] = current[fitted.variables]
        current = solution.transition @ current[solution.states]
    parts[:, -1] = history.T[fitted.variables] - parts.sum(axis=1)
    names = fitted.problem.model.names_at(solution.states)
    axes = (fitted.variable_axis, Axis("state", (*names, "rest" + ("_" if "rest" in names else ""))), fitted.time_axis)
    found = extension(Array(parts, axes)) if extension else Array(parts, axes)
    return _result("initial_condition_decomposition", "Initial conditions", fitted, {VALUE: found}, VALUE)


def _result(key: str, title: str, fitted: FittedModel, arrays: Mapping[str, Array], shown: str) -> Result:
    tables = [
        series_table(f"{title} of {name} ({fitted.where})", Array(values, arrays[shown].axes[1:]), brief=True)
        for name, values in zip(arrays[shown].axes[0].labels, arrays[shown].values, strict=True)
    ]
    return Result(key, arrays, tables)
