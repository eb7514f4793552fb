"""Newton's method on one small system at many points at once. It steps across the kinks of `max` and `min`."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.model.tape import SparseDerivatives, Tape

_ITERATIONS = 40
_HALVINGS = 12
# The error left after a step is about the square of this.
_SMALL_STEP = 1e-8


@dataclass(frozen=True, eq=False)
class Block:
    """`unknowns` are rows of the tapes' inputs. `sizes` make them comparable, and `weights` the residuals."""

    residuals: Tape
    jacobian: SparseDerivatives
    unknowns: Ints
    sizes: Floats
    weights: Floats

    def solve(self, inputs: Floats) -> None:
        """In place, for (inputs, points). A point with no solution gets NaN."""
        if not len(self.unknowns):
            return
        pending, current = np.arange(inputs.shape[1]), inputs.copy()
        residuals = self.residuals(current)
        inputs[self.unknowns] = np.nan
        for _ in range(_ITERATIONS):
            step = self._step(current, residuals)
            length = np.abs(step / (self.sizes[:, None] + np.abs(current[self.unknowns]))).max(axis=0)
            done, going = length < _SMALL_STEP, length >= _SMALL_STEP
            inputs[self.unknowns[:, None], pending[done]] = (current[self.unknowns] + step)[:, done]
            if not going.any():
                return
            pending, current = pending[going], current[:, going]
            residuals = self._search(current, step[:, going], self._size(residuals[:, going]))

    def _step(self, inputs: Floats, residuals: Floats) -> Floats:
        count = len(self.unknowns)
        matrices = np.zeros((inputs.shape[1], count, count))
        matrices[:, self.jacobian.rows, self.jacobian.columns[:, 0]] = self.jacobian.tape(inputs).T
        try:
            return np.asarray(-np.linalg.solve(matrices, residuals.T[:, :, None])[:, :, 0].T)
        except np.linalg.LinAlgError:
            singular = ~(np.abs(np.linalg.slogdet(matrices)[1]) < np.inf)
            matrices[singular] = np.eye(count)
            step = -np.linalg.solve(matrices, residuals.T[:, :, None])[:, :, 0].T
            return np.where(singular, np.nan, step)

    def _size(self, residuals: Floats) -> Floats:
        return np.asarray(np.linalg.norm(self.weights[:, None] * residuals, axis=0))

    def _search(self, inputs: Floats, step: Floats, before: Floats) -> Floats:
        """Move `inputs`, and return the residuals there. They may grow a little, as they do across a kink."""
        inputs[self.unknowns] += step
        residuals = self.residuals(inputs)
        for _ in range(_HALVINGS):
            worse = np.flatnonzero(~(self._size(residuals) < 4 * before + 1e-3))
            if not len(worse):
                break
            step[:, worse] /= 2
            inputs[self.unknowns[:, None], worse] -= step[:, worse]
            residuals[:, worse] = self.residuals(inputs[:, worse])
        return residuals
