"""Simulated forecasts that heed occasionally binding constraints."""

from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.forecasting.past import Past
from dsgecli.kernels.piecewise.paths import simulate_paths
from dsgecli.kernels.piecewise.rules import new_rules, prepare_rules
from dsgecli.kernels.piecewise.search import new_search
from dsgecli.likelihood.piecewise.regime_code import regime_model
from dsgecli.model.model import Model
from dsgecli.solution.piecewise.search import RegimeSearch
from dsgecli.studies.formulas import Paths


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
        simulate_paths(self._work, starts, np.ascontiguousarray(shocks.reshape(-1, m)), point, guess, out, found)
        simulated, values = out.reshape(count, periods, -1).transpose(1, 2, 0), linear.values.copy()
        variables = linear.series[linear.series < n]
        values[known:, : len(variables)] = simulated[:, variables] + past.origin.levels(periods).T[:, variables, None]
        return BoundedPaths(linear.with_paths(values), simulated[:, len(reference) :].swapaxes(0, 1), found > 0)
