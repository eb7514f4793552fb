"""Independence Metropolis-Hastings: proposals from one Student t, which the warm-up fits to the posterior."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.kernel import ChainState, Kernel, Segment
from dsgecli.sampling.randomness import log_uniforms
from dsgecli.sampling.student import Student


class Proposals(NamedTuple):
    free: Floats
    log_densities: Floats
    positions: Floats
    log_jacobians: Floats
    thresholds: Floats


class Independent(Kernel):
    is_unconstrained = True
    first_window = 500

    def first_scale(self) -> float:
        return 1.0

    def best_acceptance(self) -> None:
        return None

    def proposal(self, state: ChainState) -> Student:
        # In many dimensions few degrees of freedom would put most proposals far off the posterior's shell.
        degrees = self.settings.student_degrees or 4 + self.dimension / 3
        return Student(state.centre, state.scale * state.factor, degrees)

    def noise(self, generator: np.random.Generator, state: ChainState) -> Proposals:
        free, log_densities = self.proposal(state).draw(generator, self.batch)
        return Proposals(
            free, log_densities, *self.coordinates.with_log_jacobian(free), log_uniforms(generator, self.batch)
        )

    def weighed(self, noise: Proposals, rows: slice) -> tuple[Floats, Floats]:
        """The target's log density at the proposals, and their log weights."""
        values = self.density.at_each(noise.positions[rows])
        weights = values + noise.log_jacobians[rows] - noise.log_densities[rows]
        return values, np.where(weights < np.inf, weights, -np.inf)

    def steps(self, state: ChainState, noise: Proposals, rows: slice) -> tuple[ChainState, Segment]:
        values, weights = self.weighed(noise, rows)
        held = state.log_density - float(self.proposal(state).log_density(state.position[None])[0])
        accepted = np.zeros(len(values), dtype=bool)
        for step, (weight, threshold) in enumerate(zip(weights.tolist(), noise.thresholds[rows].tolist(), strict=True)):
            if weight - held > threshold:
                accepted[step], held = True, weight
        source = np.maximum.accumulate(accepted * np.arange(1, len(values) + 1))
        start = self.coordinates.position(state.position)
        positions = np.vstack([start, noise.positions[rows]])[source]
        values = np.append(state.target_density, values)[source]
        if source[-1]:
            last = rows.start + source[-1] - 1
            free_density = float(values[-1] + noise.log_jacobians[last])
            state = replace(
                state, position=noise.free[last].copy(), log_density=free_density, target_density=float(values[-1])
            )
        return state, Segment(positions, {"lp": values, "accepted": accepted})
