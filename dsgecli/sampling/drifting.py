"""What `mala` and `newton` share: a normal proposal about a point up the gradient."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.kernel import ChainState, Kernel, Segment
from dsgecli.sampling.randomness import log_uniforms


class Drifting(Kernel):
    """With S the posterior's covariance, propose position + drift S gradient + spread S^(1/2) z."""

    is_unconstrained = True
    batch = 256

    @abstractmethod
    def drift_and_spread(self, scale: float, uniform: float) -> tuple[float, float]: ...

    def noise(self, generator: np.random.Generator, state: ChainState) -> tuple[Floats, Floats, Floats]:
        normals = generator.standard_normal((self.batch, self.dimension))
        return normals, generator.random(self.batch), log_uniforms(generator, self.batch)

    def steps(self, state: ChainState, noise: tuple[Floats, Floats, Floats], rows: slice) -> tuple[ChainState, Segment]:
        normals, uniforms, thresholds = (part[rows] for part in noise)
        position, value, gradient, factor = state.position, state.log_density, state.gradient, state.factor
        path, values, accepted = np.empty_like(normals), np.empty(len(normals)), np.zeros(len(normals), dtype=bool)
        for step, normal in enumerate(normals):
            drift, spread = self.drift_and_spread(state.scale, uniforms[step])
            move = drift * (gradient @ factor) + spread * normal
            proposal = position + factor @ move
            reached, slope = self.coordinates.with_gradient(self.density, proposal)
            back = (move + drift * (slope @ factor)) / spread
            if reached - value + (normal @ normal - back @ back) / 2 > thresholds[step]:
                position, value, gradient, accepted[step] = proposal, reached, slope, True
            path[step], values[step] = position, value
        positions, log_jacobians = self.coordinates.with_log_jacobian(path)
        state = replace(state, position=position, log_density=value, gradient=gradient)
        return state, Segment(positions, {"lp": values - log_jacobians, "accepted": accepted})
