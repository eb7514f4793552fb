"""What is known of the states after some periods of data: where a forecast starts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.likelihood.kalman.smoother import Filtering, flat_coefficients, partial_inverse
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.priors.joint import JointPrior
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.state_space import UNSEEN, ObservedModel

# The standard deviation that stands for a flat direction, in its own units. The error is its inverse square.
_FLAT = 1e5


@dataclass(frozen=True, eq=False)
class FilteredStates:
    """Deviations after `first` periods of data, and after each further one: (counts, states) and (counts, k, k).

    Under a diffuse start, the columns of `flat` are the directions of the first of them that only later data reach.
    """

    first: int
    means: Floats
    covariances: Floats
    flat: Floats | None = None


def filter_states(models: Sequence[ObservedModel], measured: MeasuredModel, counts: range) -> list[FilteredStates]:
    run = Filtering(models, measured.sample.data, measured.lik_init)
    run.forward(with_filtered=False, kept={*counts, len(measured.sample.data)})
    means, covariances = [], []
    for mean, covariance, squares in (run.kept[count] for count in counts):
        flat = mean[:, :, 1:]
        means.append((mean @ flat_coefficients(squares))[:, :, 0])
        covariances.append(covariance + flat @ partial_inverse(squares[:, 1:, 1:]) @ flat.swapaxes(1, 2))
    (first, _, so_far), in_all = run.kept[counts.start], run.kept[len(measured.sample.data)][2]
    flats = map(_reached_later, first[:, :, 1:], so_far[:, 1:, 1:], in_all[:, 1:, 1:])
    parts = zip(np.stack(means, axis=1), np.stack(covariances, axis=1), flats, strict=True)
    return [FilteredStates(counts.start, *each) for each in parts]


def _reached_later(flat: Floats, so_far: Floats, in_all: Floats) -> Floats | None:
    """From the information on the flat directions, in the periods so far and in all."""
    if not so_far.size:
        return None
    values, vectors = np.linalg.eigh(so_far)
    unseen = vectors[:, values <= UNSEEN]
    values, vectors = np.linalg.eigh(unseen.T @ in_all @ unseen)
    return _FLAT * flat @ unseen @ vectors[:, values > UNSEEN] if (values > UNSEEN).any() else None


class CompiledStates:
    """The same in compiled code, for a model with no unit root and `counts` from 1."""

    def __init__(self, measured: MeasuredModel, prior: JointPrior, counts: range) -> None:
        from dsgecli.kernels.filtered_states import filtered_states, stopping_after
        from dsgecli.likelihood.compiled.model import CompiledModel

        padded = measured.on(measured.sample.until(counts[-1], blank=1))
        self._model, self._counts = CompiledModel(padded, JointPrior(prior.calibration, prior.estimated)), counts
        self._kernel, self._work = filtered_states, stopping_after(self._model.workspace, counts.start)

    def at(self, position: Floats) -> tuple[FirstOrder | None, FilteredStates] | None:
        """With the solution, if that is in levels. None where only the plain filter can say."""
        model, count, k = self._model, len(self._counts), len(self._model.measured.model.states)
        means, covariances = np.empty((count, k)), np.empty((count * k, k))
        if not self._kernel(self._work, model.checked(position), self._counts.start, means, covariances):
            return None
        solution = None if model.measured.sample.loglinear else model.found_solution()
        return solution, FilteredStates(self._counts.start, means, covariances.reshape(count, k, k))
