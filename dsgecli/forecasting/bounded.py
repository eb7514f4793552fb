"""Simulated forecasts that heed occasionally binding constraints."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.forecasting.conditions import Target, values_of
from dsgecli.forecasting.past import Past
from dsgecli.kernels.piecewise.paths import simulate_paths
from dsgecli.kernels.piecewise.rules import new_rules, prepare_rules
from dsgecli.kernels.piecewise.search import new_search
from dsgecli.likelihood.piecewise.regime_code import regime_model
from dsgecli.model.model import Model
from dsgecli.solution.piecewise.search import RegimeSearch
from dsgecli.studies.formulas import Paths

_MOST_STEPS, _FULL_STEPS = 40, 8
# In standard deviations of what the shocks do to a condition: the step of a difference, and a gap that is closed.
_NUDGE, _CLOSED = 1e-4, 1e-8
# At a bound a shock may have no effect. The search then takes it to have this share of its linear one, and goes on.
_FLAT, _ASSUMED_SLOPE = 1e-6, 0.25


class BoundedPaths(NamedTuple):
    """`binding` is (constraints, periods to come, paths). A path is `found` if its regimes settled."""

    paths: Paths
    binding: Floats
    found: Bools


class BoundedSimulation:
    def __init__(self, model: Model, search: RegimeSearch) -> None:
        rules = new_rules(regime_model(model), search.horizon)
        self._work = new_search(rules, search.iterations, search.myopic, search.curbed, search.periodic)

    def paths(self, past: Past, linear: Paths, normals: Floats) -> BoundedPaths:
        """With the first states and the shocks of the `linear` paths, which these `normals` gave."""
        model, first, known = past.solution.model, past.solution.state_space, len(past.paths.values)
        n, m, steady = len(model.declared), len(model.shocks), first.steady
        periods, count = len(linear.values) - known, normals.shape[1]
        reference = np.hstack([first.transition, first.impact])
        prepare_rules(self._work.rules, reference, steady.point, np.arange(len(steady.point), dtype=np.int64))
        shocks = linear.values[known:, linear.rows(n + np.arange(m))].transpose(2, 0, 1) - steady.shock_values
        starts = np.ascontiguousarray((past.state @ normals[: past.state.shape[1]]).T)
        out, found = np.zeros((count * periods, len(reference) + len(model.constraints))), np.zeros(count, np.int64)
        point, guess = np.zeros(reference.shape[1] + 1), np.zeros_like(self._work.best)
        simulate_paths(
            self._work, starts, np.ascontiguousarray(np.nan_to_num(shocks).reshape(-1, m)), point, guess, out, found
        )
        found &= np.isfinite(shocks).all(axis=(1, 2))
        simulated, values = out.reshape(count, periods, -1).transpose(1, 2, 0), linear.values.copy()
        variables = linear.series[linear.series < n]
        values[known:, : len(variables)] = simulated[:, variables] + past.origin.levels(periods).T[:, variables, None]
        return BoundedPaths(linear.with_paths(values), simulated[:, len(reference) :].swapaxes(0, 1), found > 0)

    def meeting(
        self, past: Past, linear: Paths, normals: Floats, targets: Sequence[Target], effect: Floats
    ) -> tuple[Paths, Bools]:
        """The `linear` paths with shocks that meet the targets under the constraints, and where there are such.

        Newton's method searches along the moves that the linear model would make, each of which has this `effect`.
        """
        reach = values_of(targets, linear.with_changes(effect))
        sizes = np.linalg.norm(reach, axis=1, keepdims=True)
        sizes = np.where(sizes > 0, sizes, 1.0)
        closing, each = effect @ np.linalg.pinv(reach / sizes), np.eye(len(reach))

        def gaps(paths: Ints, amounts: Floats) -> Floats:
            moved = linear.with_paths(linear.values[:, :, paths] + closing @ amounts)
            found = self.paths(past, moved, normals[:, paths])
            return np.where(found.found, values_of(targets, found.paths) / sizes, np.nan)

        amounts, is_met = np.zeros((len(reach), normals.shape[1])), np.zeros(normals.shape[1], dtype=bool)
        paths, steps = np.arange(len(is_met)), np.zeros_like(amounts)
        for step in range(_MOST_STEPS):
            missed = gaps(paths, amounts[:, paths])
            is_met[paths] = (np.abs(missed) < _CLOSED).all(axis=0)
            if not len(paths := paths[is_open := ~is_met[paths]]):
                break
            # A step that leads to where no regime settles is taken back by half.
            is_lost, missed = np.isnan(missed[0, is_open]), np.nan_to_num(missed[:, is_open])
            nudged = np.stack([gaps(paths, amounts[:, paths] + _NUDGE * row[:, None]) for row in each], axis=2)
            slopes = np.nan_to_num((nudged - missed[:, :, None]) / _NUDGE).swapaxes(0, 1)
            slopes += _ASSUMED_SLOPE * each * (np.abs(slopes) < _FLAT).all(axis=2, keepdims=True)
            newton = -(np.linalg.pinv(slopes) @ missed.T[:, :, None])[:, :, 0].T
            # Full steps may cycle between two regimes.
            newton *= 0.5 if step > _FULL_STEPS and step % 2 else 1.0
            steps[:, paths] = np.where(is_lost, steps[:, paths] / 2, newton)
            amounts[:, paths] += np.where(is_lost, -steps[:, paths], newton)
        return linear.with_paths(linear.values + closing @ amounts), is_met
