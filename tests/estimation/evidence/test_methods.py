"""Every method on densities whose integral is known, from exact draws."""

import numpy as np
import pytest
from scipy import special

from dsgecli.estimation.evidence.chib_jeliazkov import chib_jeliazkov
from dsgecli.estimation.evidence.ellipsoid import Chains
from dsgecli.estimation.evidence.harmonic import geweke, sims_waggoner_zha
from dsgecli.sampling.density import LogDensity

METHODS = {
    "geweke": lambda density, chains, generator, _: geweke(density, chains, generator),
    "sims_waggoner_zha": sims_waggoner_zha,
    "chib_jeliazkov": chib_jeliazkov,
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


class Walled(LogDensity):
    """An exponential against its bound, a gamma, and normals that have no density unless x2 < x3."""

    def __init__(self, normals=2):
        self.lower, self.upper = np.array([0, 0, *[-np.inf] * normals]), np.full(normals + 2, np.inf)
        self.log_integral = -np.log(3) + special.gammaln(4) + normals / 2 * np.log(2 * np.pi) - np.log(2) - 500

    def __call__(self, position):
        return float(self.at_each(position[None])[0])

    def at_each(self, x):
        with np.errstate(invalid="ignore"):
            values = -3 * x[:, 0] + 3 * np.log(x[:, 1]) - x[:, 1] - (x[:, 2:] ** 2).sum(axis=1) / 2 - 500
        return np.where((x >= self.lower).all(axis=1) & (x[:, 2] < x[:, 3]), values, -np.inf)

    def chains(self, generator, count, repeats=1):
        x = generator.standard_normal((count, len(self.lower)))
        x[:, 0], x[:, 1] = generator.exponential(1 / 3, count), generator.gamma(4, size=count)
        x[:, 2:4].sort(axis=1)
        x = np.repeat(x, repeats, axis=0)
        return Chains(x.reshape(2, -1, x.shape[1]), self.at_each(x).reshape(2, -1))


@each_method
def test_bounds_and_regions_with_no_density_cause_no_bias(method):
    density, generator = Walled(), np.random.default_rng(0)
    found = method(density, density.chains(generator, 20_000), generator, 20_000)
    assert found.std_error < 0.025
    assert found.value == pytest.approx(density.log_integral, abs=4 * found.std_error)


@each_method
def test_the_standard_error_is_the_spread_over_runs_of_sticky_chains(method):
    density, generator = Walled(), np.random.default_rng(1)
    runs = [method(density, density.chains(generator, 600, repeats=5), generator, 2000) for _ in range(30)]
    scores = np.array([(run.value - density.log_integral) / run.std_error for run in runs])
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.5


def test_many_dimensions_and_few_draws_do_not_bias_geweke_s_mean():
    density, generator = Walled(normals=28), np.random.default_rng(2)
    runs = [geweke(density, density.chains(generator, 1000), generator).value for _ in range(4)]
    # Weights fitted to the draws that they average would give 0.5 too little.
    assert np.mean(runs) == pytest.approx(density.log_integral, abs=0.2)


@each_method
def test_chains_that_never_moved_give_a_reason_and_no_number(method):
    density, generator = Walled(), np.random.default_rng(3)
    found = method(density, density.chains(generator, 2, repeats=100), generator, 100)
    assert np.isnan(found.value)
    assert "too few" in found.reason
