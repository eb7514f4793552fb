"""Random-walk Metropolis-Hastings: propose position + scale * factor @ z, with z normal or Student."""

from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.kernel import ChainState, Kernel, Segment
from dsgecli.sampling.randomness import log_uniforms, standard_moves


def best_walk_acceptance(dimension: float) -> float:
    """From 0.44 in one dimension to 0.234 in many (Gelman, Roberts and Gilks, 1996)."""
    return 0.234 + 0.206 / dimension


class RandomWalk(Kernel):
    def first_scale(self) -> float:
        return float(2.38 / np.sqrt(self.dimension))

    def best_acceptance(self) -> float:
        return best_walk_acceptance(self.dimension)

    def noise(self, generator: np.random.Generator, state: ChainState) -> tuple[Floats, Floats]:
        moves = standard_moves(generator, self.batch, self.dimension, self.settings.student_degrees)
        return moves @ state.factor.T, log_uniforms(generator, self.batch)

    def steps(self, state: ChainState, noise: tuple[Floats, Floats], rows: slice) -> tuple[ChainState, Segment]:
        moves, thresholds = noise
        walk = self.density.random_walk(state.position, state.log_density, state.scale * moves[rows], thresholds[rows])
        state = replace(state, position=walk.positions[-1].copy(), log_density=float(walk.log_densities[-1]))
        return state, Segment(walk.positions, {"lp": walk.log_densities, "accepted": walk.accepted})
