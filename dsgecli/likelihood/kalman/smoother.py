"""The Kalman smoother, for many parameter draws at once: every array's first axis counts the draws.

The filter runs on last period's states and today's observables. Going back, it gathers r(t), the slope of the
log likelihood in the prediction of both, of which the shocks and errors are multiples (Koopman 1993). Flat
directions of the first state are carried as further means, and estimated by least squares (de Jong 1991).
"""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.smoothed import Smoothed
from dsgecli.model.model import Model
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import Tree
from dsgecli.solution.protocol import Solution
from dsgecli.solution.state_space import UNSEEN, WIDE_VARIANCE, ObservedModel, diffuse_start, split_unit_roots

_SETTLED = 1e-14
# The numbers held for the draws that are smoothed at once.
_MOST_AT_ONCE = 4e6


@dataclass(frozen=True)
class KalmanSmoother:
    is_linear: ClassVar[bool] = True

    def smoothed(
        self,
        measured: MeasuredModel,
        prior: JointPrior,
        positions: Floats,
        models: Iterable[ObservedModel],
        *,
        with_filtered: bool,
    ) -> Iterator[tuple[ObservedModel, Smoothed]]:
        for batch in in_batches(measured, models):
            found = smooth(batch, measured.sample.data, measured.lik_init, with_filtered=with_filtered)
            yield from zip(batch, found, strict=True)

    def solution(self, model: Model, solved: ObservedModel) -> Solution:
        return solved.linear(model)

    def stored(self) -> Tree:
        return {}


def in_batches(measured: MeasuredModel, models: Iterable[ObservedModel]) -> Iterator[list[ObservedModel]]:
    model, data, remaining = measured.model, measured.sample.data, iter(models)
    size = len(data) * (len(model.variables) + len(model.states) * data.shape[1])
    while batch := list(islice(remaining, int(_MOST_AT_ONCE // max(size, 1)) + 1)):
        yield batch


def smooth(
    models: Sequence[ObservedModel], data: Floats, lik_init: int, *, with_filtered: bool = True
) -> list[Smoothed]:
    run = Filtering(models, data, lik_init)
    run.forward(with_filtered)
    return run.backward()


def _transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


class Filtering:
    def __init__(self, models: Sequence[ObservedModel], data: Floats, lik_init: int) -> None:
        self.states, observed = models[0].solution.states, models[0].observed
        self.rows, k = np.concatenate([self.states, observed]), len(self.states)
        self.transition = np.array([model.solution.transition for model in models])
        self.impact = np.array([model.solution.impact for model in models])
        self.shocks = np.array([model.shocks for model in models])
        self.errors = np.array([model.errors for model in models])
        self.system, self.loading = self.transition[:, self.rows], self.impact[:, self.rows]
        # Products of stacked matrices are twice as quick on contiguous ones.
        self.system, self.transposed = map(np.ascontiguousarray, (self.system, _transposed(self.system)))
        self.noise = self.loading @ self.shocks @ _transposed(self.loading)

        times = np.arange(len(data))[:, None]
        self.present = ~np.isnan(data)
        self.deviations = np.array([data - model.mean - times * model.trends[observed] for model in models])
        self.is_wide = lik_init == 2
        self.first_covariance, self.first_mean = self._start(lik_init)
        self.noise[:, k:, k:] += self.errors
        self.paths = (
            None if models[0].shock_path is None else np.array([model.shock_path for model in models])[:, : len(data)]
        )
        for mean, model in zip(self.first_mean, models, strict=True):
            if model.start is not None:
                mean[:, 0] = model.start[self.states]

    def _enter(self, period: int) -> bool:
        """Take up the period's own shock sizes. Returns whether they differ from the last."""
        if self.paths is None or np.array_equal(self.paths[:, period], self.shocks):
            return False
        self.shocks, k = self.paths[:, period], len(self.states)
        self.noise = self.loading @ self.shocks @ _transposed(self.loading)
        self.noise[:, k:, k:] += self.errors
        return True

    def _start(self, lik_init: int) -> tuple[Floats, Floats]:
        """The states before the first period: their covariance, and a mean of zero beside the flat directions."""
        count, k = len(self.system), len(self.states)
        starts = []
        for system, noise in zip(self.system, self.noise, strict=True) if lik_init in (1, 3) else ():
            covariance, roots = split_unit_roots(system[:k], noise[:k, :k])
            starts.append(diffuse_start(covariance, roots[:, : roots.shape[1] * (lik_init == 3)], noise))
        covariances = np.zeros((count, k, k))
        means = np.zeros((count, k, 1 + max((flat.shape[1] for _, flat, _ in starts), default=0)))
        for draw, (covariance, flat, _) in enumerate(starts):
            covariances[draw], means[draw, :, 1 : 1 + flat.shape[1]] = covariance, flat
        return covariances, means

    def _joint(self, period: int, covariance: Floats) -> Floats:
        if period or not self.is_wide:
            return np.asarray(self.system @ covariance @ self.transposed + self.noise)
        joint: Floats = np.tile(WIDE_VARIANCE * np.equal.outer(self.rows, self.rows), (len(covariance), 1, 1))
        joint[:, len(self.states) :, len(self.states) :] += self.errors
        return joint

    def forward(self, with_filtered: bool, kept: Container[int] = ()) -> None:
        """After each number of periods in `kept`, the means, the covariance and the sums of squares are kept."""
        k, mean, covariance = len(self.states), self.first_mean, self.first_covariance
        squares = np.zeros((len(mean), mean.shape[2], mean.shape[2]))
        self.gains: list[Floats] = []
        self.weighted: list[Floats] = []
        self.kept = {0: (mean, covariance, squares.copy())}
        filtered, is_settled = [], False
        for period, present in enumerate(self.present):
            seen = k + np.flatnonzero(present)
            if self._enter(period) or not (is_settled and (present == self.present[period - 1]).all()):
                joint = self._joint(period, covariance)
                with_seen = joint.take(seen, axis=2)
                precision = np.linalg.inv(with_seen.take(seen, axis=1))
                gain = with_seen[:, :k] @ precision
                with_all = self._covariance_with(period, covariance, seen) if with_filtered else None
                before, covariance = covariance, joint[:, :k, :k] - gain @ joint.take(seen, axis=1)[:, :, :k]
                covariance = (covariance + _transposed(covariance)) / 2
                is_settled = period > 1 and bool(
                    (
                        np.abs(covariance - before)
                        <= _SETTLED * np.abs(before).max(axis=(1, 2), initial=0, keepdims=True)
                    ).all()
                )
            prediction = self.system @ mean
            innovation = -prediction[:, seen]
            innovation[:, :, 0] += self.deviations[:, period, present]
            weighted = precision @ innovation
            squares += _transposed(innovation) @ weighted
            if with_all is not None:
                filtered.append(((self.transition @ mean + with_all @ weighted) @ flat_coefficients(squares))[:, :, 0])
            mean = prediction[:, :k] + gain @ innovation
            self.gains.append(gain)
            self.weighted.append(weighted)
            if period + 1 in kept:
                self.kept[period + 1] = mean, covariance, squares.copy()
        self.filtered, self.coefficients = np.stack(filtered or [mean[:, :0, 0]], axis=1), flat_coefficients(squares)
        self.last_covariance = covariance + mean[:, :, 1:] @ partial_inverse(squares[:, 1:, 1:]) @ _transposed(
            mean[:, :, 1:]
        )

    def _covariance_with(self, period: int, covariance: Floats, seen: Ints) -> Floats:
        """That of all the variables with the observations."""
        if self.is_wide and not period:
            own = np.equal.outer(np.arange(self.transition.shape[1]), self.rows[seen])
            return np.tile(WIDE_VARIANCE * own, (len(covariance), 1, 1))
        through_states = self.transition @ (covariance @ _transposed(self.system[:, seen]))
        return np.asarray(through_states + self.impact @ (self.shocks @ _transposed(self.loading[:, seen])))

    def backward(self) -> list[Smoothed]:
        (count, size, k), periods = self.system.shape, len(self.present)
        slopes, onward = np.zeros((periods, count, size, 1)), np.zeros((count, k, 1))
        for period in reversed(range(periods)):
            own = self.weighted[period] @ self.coefficients - _transposed(self.gains[period]) @ onward
            slopes[period, :, :k], slopes[period][:, k + np.flatnonzero(self.present[period])] = onward, own
            onward = self.transposed @ slopes[period]
        by_period = slopes[..., 0].transpose(1, 0, 2)
        scores = by_period @ self.loading
        shocks = scores @ self.shocks if self.paths is None else (scores[:, :, None] @ self.paths)[:, :, 0]
        variables = shocks @ _transposed(self.impact)
        if self.is_wide:
            variables[:, 0] = WIDE_VARIANCE * by_period[:, 0] @ np.eye(variables.shape[2])[self.rows]
        start = self.first_covariance @ onward + self.first_mean @ self.coefficients
        variables[:, 0] += (self.transition @ start)[:, :, 0]
        for period in range(1, periods):
            variables[:, period] += (self.transition @ variables[:, period - 1, self.states, None])[:, :, 0]
        errors = by_period[:, :, k:] @ self.errors
        return [
            Smoothed(*parts)
            for parts in zip(variables, shocks, errors, self.filtered, self.last_covariance, strict=True)
        ]


def partial_inverse(information: Floats) -> Floats:
    """In the directions that the data have reached; zero in the others."""
    if not information.size:
        return information
    values, vectors = np.linalg.eigh(information)
    return np.asarray(vectors / np.where(values > UNSEEN, values, np.inf)[:, None, :] @ _transposed(vectors))


def flat_coefficients(squares: Floats) -> Floats:
    """The weights of the means: one, then the estimates along the flat directions."""
    return np.concatenate(
        [np.ones((len(squares), 1, 1)), -partial_inverse(squares[:, 1:, 1:]) @ squares[:, 1:, :1]], axis=1
    )
