"""The log posterior: one class, whatever the likelihood."""

import copy
import math
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.likelihood.measured import PLAIN_CODE
from dsgecli.likelihood.protocol import Compiles, Likelihood, Noisy
from dsgecli.priors.densities import log_prior
from dsgecli.priors.joint import JointPrior
from dsgecli.sampling.density import LogDensity, Walk
from dsgecli.sampling.pseudo_marginal import NoisyDensity

if TYPE_CHECKING:
    from dsgecli.likelihood.compiled.shortcuts import Shortcuts


class Posterior(LogDensity):
    """Log prior plus log likelihood; minus infinity where either has no value.

    If it is `compiled` it takes the shortcuts that the likelihood declares, and no others. Where those can prove
    neither a value nor that there is none, the plain likelihood decides.
    """

    _settles_doubt = True

    def __init__(self, prior: JointPrior, likelihood: Likelihood, *, compiled: bool = True) -> None:
        self.prior, self.likelihood, self.is_rough = prior, likelihood, likelihood.traits.is_rough
        self.lower, self.upper = prior.lower, prior.upper
        if moving := prior.moving_households:
            # Each time a household's choice passes a point of the grid, the Jacobians jump a little.
            self.noise, self.difference_steps = 1e-4, np.where(np.isin(prior.names, moving), 5e-3, 1e-6)
        self.shortcuts: Shortcuts | None = None
        if compiled and isinstance(likelihood, Compiles) and not prior.moving_households:
            self.shortcuts = likelihood.shortcuts(prior)

    @property
    def has_gradient(self) -> bool:
        """Otherwise it is found by differences."""
        return bool(self.shortcuts and self.shortcuts.gradient)

    def __call__(self, position: Floats) -> float:
        if not (fast := self.shortcuts):
            return self._plain(self.prior, position)
        if not math.isnan(value := fast.value(fast.model, position)):
            return value
        if not self._settles_doubt:
            return -math.inf
        with fast.model.fallbacks.counting(fast.model.workspace.stage[0]):
            return self._plain(fast.model.prior, position)

    def at_each(self, positions: Floats) -> Floats:
        if not ((fast := self.shortcuts) and fast.batch and len(positions)):
            return super().at_each(positions)
        return self._settled(fast.batch(fast.model, positions), positions)

    def with_gradient(self, position: Floats) -> tuple[float, Floats]:
        if not ((fast := self.shortcuts) and fast.gradient):
            return super().with_gradient(position)
        value, gradient = fast.gradient(fast.model, position)
        if gradient is None:
            with fast.model.fallbacks.counting(fast.model.workspace.stage[0]):
                return super().with_gradient(position)
        value = self(position) if math.isnan(value) else value
        return value, gradient if value > -math.inf else np.zeros(len(position))

    def split_gradients(self, positions: Floats) -> tuple[Floats, Floats] | None:
        if not ((fast := self.shortcuts) and fast.gradients):
            return None
        values, gradients = fast.gradients(fast.model, positions)
        values[1] = self._settled(values[1], positions)
        values[0, np.isneginf(values[1])] = 0.0
        values[1] -= values[0]
        gradients[1] -= gradients[0]
        return values, gradients

    def random_walk(self, position: Floats, log_density: float, moves: Floats, thresholds: Floats) -> Walk:
        if not ((fast := self.shortcuts) and fast.walk and len(moves) == len(thresholds)):
            return super().random_walk(position, log_density, moves, thresholds)
        thresholds = np.ascontiguousarray(thresholds, dtype=np.float64)
        path, values = np.empty((len(moves) + 1, len(self.lower))), np.empty(len(moves) + 1)
        taken, done = np.zeros(len(moves), dtype=np.int64), 0
        path[0], values[0] = position, log_density
        while True:
            done += fast.walk(fast.model, moves[done:], thresholds[done:], path[done:], values[done:], taken[done:])
            if done == len(moves):
                return Walk(path[1:], values[1:], taken.astype(bool))
            doubtful = slice(done, done + 1)
            step = super().random_walk(path[done], values[done], moves[doubtful], thresholds[doubtful])
            path[done + 1], values[done + 1], taken[done] = (part[0] for part in step)
            done += 1

    def for_scouting(self) -> "Posterior":
        scout = copy.copy(self)
        scout._settles_doubt = False
        return scout

    def prepared_at(self, position: Floats) -> "Posterior":
        prepared = copy.copy(self)
        prepared.shortcuts = self.shortcuts and replace(
            self.shortcuts, model=self.shortcuts.model.prepared_at(position)
        )
        return prepared

    def say_if_slow(self) -> None:
        if self.shortcuts:
            self.shortcuts.model.fallbacks.say_if_slow()

    def _settled(self, values: Floats, positions: Floats) -> Floats:
        for index in np.flatnonzero(np.isnan(values)):
            values[index] = self(positions[index])
        return values

    def _plain(self, prior: JointPrior, position: Floats) -> float:
        if not math.isfinite(value := log_prior(prior.estimated, position)):
            return -math.inf
        problem = EstimationProblem(prior, self.likelihood)
        try:
            with PLAIN_CODE if self.shortcuts or prior.interprets_matlab else nullcontext():
                value += problem.system_log_prior(position)
                return value + problem.log_likelihood(position)
        except ModelError:
            return -math.inf


class NoisyPosterior(NoisyDensity):
    """Log prior plus an estimate of the log likelihood; minus infinity where either has no value."""

    def __init__(self, prior: JointPrior, likelihood: Noisy) -> None:
        model = likelihood.measured.model
        self.prior, self.likelihood = prior.anchored(model, prior.start), likelihood
        self.lower, self.upper = prior.lower, prior.upper
        # Derivatives are built on first use, which threads must not do at once.
        for order in range(1, likelihood.traits.order + 1):
            model.derivatives(order)

    def estimate(self, position: Floats, seed: int) -> float:
        if not math.isfinite(value := log_prior(self.prior.estimated, position)):
            return -math.inf
        try:
            return value + self.likelihood.estimate(self.prior.calibration_at(position), seed)
        except (ModelError, np.linalg.LinAlgError):
            return -math.inf


def posterior_of(problem: EstimationProblem, *, compiled: bool = True) -> Posterior:
    return Posterior(problem.prior, problem.likelihood, compiled=compiled)
