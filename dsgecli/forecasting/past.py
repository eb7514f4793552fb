"""The last periods of a sample, given all its data, as a mean and the effects of independent standard normals."""

from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.state_space import ObservedModel
from dsgecli.studies.formulas import Paths
from dsgecli.studies.over_draws import Draw, resting_levels, smoothed_levels


@dataclass(frozen=True, eq=False)
class Past:
    """In `paths`, and in the deviations of the last `state`, the first column is the mean.

    Each other column is the effect of one standard normal. So the covariance of two rows is the product of those.
    """

    solution: LinearSolution
    origin: ForecastOrigin
    paths: Paths
    state: Floats

    @staticmethod
    def ending_at(solution: LinearSolution, origin: ForecastOrigin, series: Ints) -> "Past":
        """With no periods of its own."""
        state = _columns(origin.mean[solution.state_space.states], origin.covariance)
        values = np.zeros((0, len(series), state.shape[1]))
        return Past(solution, origin, normal_paths(values, origin.period, series, solution.steady.parameters), state)

    def under(self, changed: ObservedModel) -> "Past":
        """The same history and the same levels of the states, from which another model goes on."""
        solution, origin = changed.linear(self.solution.model), self.origin
        shift, state = solution.steady.values - self.solution.steady.values, self.state.copy()
        state[:, 0] -= shift[changed.solution.states]
        origin = replace(
            origin,
            mean=origin.mean - shift,
            level=origin.level + shift[: len(origin.level)],
            trend=changed.trends if origin.period else origin.trend,
            shock_covariances=None if changed.shock_path is None else changed.shock_path[origin.period :],
        )
        return Past(solution, origin, replace(self.paths, parameters=solution.steady.parameters), state)


def normal_paths(values: Floats, first: int, series: Ints, parameters: Floats) -> Paths:
    return Paths(values, first, series, np.eye(1, values.shape[2])[0], parameters)


def past_of(draw: Draw, first: int, series: Ints, *, only_mean: bool = False) -> Past:
    """From period `first` on. The draw has its states after so many periods; or, under constraints, its history."""
    sample, solution = draw.problem.sample, draw.linear
    periods = len(sample.data) - first
    if not periods:
        origin = ForecastOrigin.after_data(draw)
        return Past.ending_at(
            solution, replace(origin, covariance=0 * origin.covariance) if only_mean else origin, series
        )
    if draw.states is None:
        past = Past.ending_at(solution, ForecastOrigin.after_data(draw), series)
        values = smoothed_levels(draw)[first:, series, None] * past.paths.unit
        return replace(past, paths=replace(past.paths, values=values, first=first))
    values, state = _smoothed_columns(draw, first, series)
    values[:, :, 0] += resting_levels(draw, first, periods)[:, series]
    mean = np.zeros(len(solution.steady.values))
    mean[draw.solved.solution.states] = state[:, 0]
    origin = ForecastOrigin.at_end(draw, mean, state[:, 1:] @ state[:, 1:].T)
    return Past(solution, origin, normal_paths(values, first, series, solution.steady.parameters), state)


def _columns(mean: Floats, covariance: Floats) -> Floats:
    """A filter's covariance is mostly singular, and may be slightly indefinite."""
    if not covariance.any():
        return mean[:, None].copy()
    values, vectors = np.linalg.eigh(covariance)
    kept = values > 1e-15 * abs(values[-1])
    return np.column_stack([mean, vectors[:, kept] * np.sqrt(values[kept])])


def _smoothed_columns(draw: Draw, first: int, series: Ints) -> tuple[Floats, Floats]:
    """The deviations of the series, and those of the last state, by a smoother in square roots.

    Each period adds columns for its shocks and errors. Its data then fix some directions among the columns, and a
    rotation drops those. Going back, the rotations bring every period to the columns of the last.
    """
    assert draw.states is not None
    solved, sample, solution = draw.solved, draw.problem.sample, draw.solved.solution
    state = _columns(draw.states.means[0], draw.states.covariances[0])
    state = state if draw.states.flat is None else np.hstack([state, draw.states.flat])
    (k, m), n = (len(state), len(solved.shocks)), len(draw.problem.model.declared)
    errors, p = shock_factor(solved.errors), len(sample.observed)
    whole = np.hstack([solution.transition, solution.impact, np.zeros((len(solution.impact), p))])
    rule = np.vstack([whole[:n], np.eye(m + p, k + m + p, k)])
    onward, measuring, wanted = whole[solution.states], rule[sample.observed] + rule[n + m :], rule[series]
    deviations = sample.data - solved.mean - np.outer(np.arange(len(sample.data)), solved.trends[sample.observed])
    sources, steps = np.zeros((m + p, m + p)), []
    sources[:m, :m], sources[m:, m:] = shock_factor(solved.shocks), errors
    for period in range(first, len(deviations)):
        if solved.shock_path is not None:
            sources[:m, :m] = shock_factor(solved.shock_path[period])
        fresh, old = sources[:, sources.any(axis=0)], state.shape[1]
        inputs = np.zeros((k + m + p, old + fresh.shape[1]))
        inputs[:k, :old], inputs[k:, old:] = state, fresh
        present = ~np.isnan(deviations[period])
        rotation = _rotation(measuring[present] @ inputs, deviations[period, present])
        inputs = inputs @ rotation
        steps.append((wanted @ inputs, rotation[:old]))
        state = onward @ inputs
    values, to_last = np.empty((len(steps), len(series), state.shape[1])), np.eye(state.shape[1])
    for row, (own, rotation) in zip(values[::-1], reversed(steps), strict=True):
        row[:], to_last = own @ to_last, rotation @ to_last
    return values, state


def _rotation(measured: Floats, data: Floats) -> Floats:
    """The columns before these data, in terms of those after."""
    basis, triangle = np.linalg.qr(measured[:, 1:].T, mode="complete")
    rotation = np.eye(measured.shape[1], measured.shape[1] - len(data))
    rotation[1:, 0] = basis[:, : len(data)] @ np.linalg.solve(triangle[: len(data)].T, data - measured[:, 0])
    rotation[1:, 1:] = basis[:, len(data) :]
    return rotation
