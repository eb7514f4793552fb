import numpy as np
import pytest

from dsgecli.results.record import Draws
from dsgecli.sampling.bridge import bridged
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.target import SamplerSettings
from dsgecli.sampling.workers import local_workers

DIMENSION = 10


class Gammas(LogDensity):
    """Independent, of shape 5, and not normalised: the integral goes as the rate to the power of -5."""

    lower, upper = np.zeros(DIMENSION), np.full(DIMENSION, np.inf)

    def __init__(self, rate, has_gradients):
        self.rate, self.has_gradients = rate, has_gradients

    def __call__(self, position):
        return self.at_each(position)

    def at_each(self, positions):
        return np.sum(4 * np.log(positions) - self.rate * positions, axis=-1)

    def split_gradients(self, positions):
        if not self.has_gradients:
            return None
        values, gradients = self.at_each(positions), 4 / positions - self.rate
        return np.array([values / 4, 3 * values / 4]), np.array([gradients / 4, 3 * gradients / 4])


@pytest.mark.parametrize("has_gradients", [True, False])
def test_a_distant_density_is_reached_in_stages(has_gradients):
    old, new = Gammas(1, has_gradients), Gammas(3, has_gradients)
    positions = np.random.default_rng(0).gamma(5, size=(1, 2000, DIMENSION))
    draws = Draws("rwmh", tuple("abcdefghij"), positions, {"lp": old.at_each(positions)})
    with local_workers(1) as workers:
        found = bridged(draws, lambda: old, new, SamplerSettings(), workers)
    assert found.facts["stages"] > 3
    assert found.facts["log_evidence_change"] == pytest.approx(
        -5 * DIMENSION * np.log(3), abs=4 * found.facts["log_evidence_change_error"]
    )
    assert (found.pooled().mean(), found.pooled().var()) == pytest.approx((5 / 3, 5 / 9), abs=0.04)
    assert found.stats["lp"] == pytest.approx(new.at_each(found.positions))
