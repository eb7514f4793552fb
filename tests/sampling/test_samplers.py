"""Each sampler on targets with known moments, within its own Monte Carlo error."""

import math
from dataclasses import replace
from functools import partial

import arviz
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import special, stats

from dsgecli.estimation.mode import free_start
from dsgecli.sampling.classic_diagnostics import geweke_p_values, interval_ratios, multivariate_factor
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.diagnostics import effective_size
from dsgecli.sampling.pseudo_marginal import NoisyDensity
from dsgecli.sampling.run import sample
from dsgecli.sampling.summary import posterior_results
from dsgecli.sampling.target import SAMPLERS, ProperPrior, SamplerSettings, Target
from dsgecli.sampling.weights import tail_index


class Skewed(LogDensity):
    """Gamma(3), Beta(2, 1) with its mode on a bound, and a normal about the first."""

    lower, upper = np.array([0, 0, -np.inf]), np.array([np.inf, 1, np.inf])
    means, variances, log_integral = np.array([3, 2 / 3, 3]), np.array([3, 1 / 18, 4]), math.log(2 * math.pi) / 2

    def __call__(self, position):
        x, y, z = position.tolist()
        return 2 * math.log(x) - x + math.log(y) - (z - x) ** 2 / 2 if 0 < x < 1e9 and 0 < y <= 1 else -math.inf

    def with_gradient(self, position):
        x, y, z = position
        return self(position), np.array([2 / x - 1 + z - x, 1 / y, x - z])


class Noisy(Skewed, NoisyDensity):
    def estimate(self, position, seed):
        return Skewed.__call__(self, position) + 0.7 * np.random.default_rng(seed).normal() - 0.7**2 / 2


def target_of(density):
    parts = (stats.expon(scale=4), stats.uniform(), stats.norm(2, 5))
    prior = ProperPrior(
        lambda generator, count: np.column_stack([part.rvs(size=count, random_state=generator) for part in parts]),
        lambda points: sum(part.logpdf(column) for part, column in zip(parts, points.T, strict=True)),
    )
    mode, covariance = np.array([2.0, 1.0, 2.0]), np.diag([2.0, 0.1, 3.0])
    return Target(density, ("x", "y", "z"), mode, covariance, prior, partial(free_start, density, mode, covariance))


def assert_known_moments(draws):
    centred = draws.kept - Skewed.means
    for values, expected in ((centred, np.zeros(3)), (centred**2, Skewed.variances)):
        for chains, value in zip(values.transpose(2, 0, 1), expected, strict=True):
            size = effective_size(chains)
            assert size > 200
            assert abs(chains.mean() - value) < 4 * chains.std() / math.sqrt(size)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_each_sampler_has_the_known_moments(sampler):
    settings = SamplerSettings(sampler, draws={"nuts": 2500, "rwmh": 20_000}.get(sampler, 8000), burn_in=0.25)
    draws = sample(target_of(Skewed()), settings, jobs=1)
    assert_known_moments(draws)
    assert draws.stats["lp"][0, -5:] == pytest.approx(Skewed().at_each(draws.positions[0, -5:]))
    if "log_evidence" in draws.facts:
        assert abs(draws.facts["log_evidence"] - Skewed.log_integral) < 4 * draws.facts["log_evidence_error"] < 0.3


@pytest.mark.parametrize(
    "changes",
    [
        {"student_degrees": 3.0},
        {"scale": 0.8, "adapt_covariance": False},
        {"sampler": "block", "blocks": ((0, 2), (1,))},
        {"sampler": "block", "new_block_probability": 0.5},
    ],
    ids=str,
)
def test_so_do_their_variants(changes):
    assert_known_moments(sample(target_of(Skewed()), SamplerSettings(draws=25_000, burn_in=0.2, **changes), jobs=1))


def test_a_noisy_density_gives_the_exact_posterior():
    assert_known_moments(sample(target_of(Noisy()), SamplerSettings(draws=25_000, burn_in=0.2), jobs=1))


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_draws_do_not_depend_on_the_jobs_or_on_a_break(sampler):
    target, settings = target_of(Skewed()), SamplerSettings(sampler, draws=700, particles=600, burn_in=0.5)
    first = sample(target, settings, jobs=1)
    assert_array_equal(sample(target, settings, jobs=3).positions, first.positions)
    if sampler != "smc":
        whole = sample(target, replace(settings, draws=1400, burn_in=0.25), jobs=1)
        assert_array_equal(sample(target, settings, earlier=first).positions, whole.positions)


def test_nuts_by_default_runs_until_it_has_converged():
    assert posterior_results(sample(target_of(Skewed()), SamplerSettings("nuts"), jobs=1), {})[1].facts["converged"]


class TwoPeaks(LogDensity):
    lower, upper = np.array([-20.0]), np.array([20.0])

    def __call__(self, position):
        return float(special.logsumexp(-((position - [-8, 8]) ** 2) / 0.5, b=[0.25, 0.75]))


def test_smc_weighs_two_modes_and_stuck_chains_are_told_so():
    prior = ProperPrior(
        lambda generator, count: generator.uniform(-20, 20, (count, 1)), lambda x: 0 * x[:, 0] - math.log(40)
    )
    target = Target(TwoPeaks(), ("x",), np.array([0.0]), np.eye(1) / 4, prior)
    assert np.mean(sample(target, SamplerSettings("smc", particles=1000)).kept > 0) == pytest.approx(0.75, abs=0.06)
    chains = sample(target, SamplerSettings(draws=1500, chains=6, start_scale=15.0, scale=2.0))
    assert posterior_results(chains, {})[2].code == "chains-in-different-modes"


def test_the_tail_index_is_that_of_arviz():
    # A square, so that the tail's length is whole: ArviZ 0 rounds it up, and ArviZ 1 down.
    log_weights = np.random.default_rng(0).normal(size=3600) * 2
    if hasattr(arviz, "psislw"):
        expected = arviz.psislw(log_weights.copy())[1]
    else:  # ArviZ 1 has it elsewhere, and for a log likelihood, which is minus the weights
        expected = pytest.importorskip("arviz_stats.base").array_stats.psislw(-log_weights)[1]
    assert tail_index(log_weights) == pytest.approx(float(expected), abs=1e-6)


def test_the_classic_diagnostics_tell_a_drifting_chain():
    columns = np.random.default_rng(0).normal(size=(200, 2, 500))
    assert stats.kstest(geweke_p_values(columns, 0.2, 0.5).ravel(), "uniform").pvalue > 0.01
    assert interval_ratios(columns)[:, -1] == pytest.approx(1, abs=0.03)
    columns[0, 0] += np.linspace(0, 6, 500)
    assert geweke_p_values(columns[:1], 0.2, 0.5)[0, 0] < 0.01
    assert multivariate_factor(columns[:3]) > 2 > 1.05 > multivariate_factor(columns[1:4])


class Wide(LogDensity):
    """Twenty standard normal priors, each with one observation of 1 that has a standard error of a half."""

    lower, upper = np.full(20, -np.inf), np.full(20, np.inf)

    def __call__(self, position):
        return float(self.at_each(position[None])[0])

    def at_each(self, positions):
        return self.split_gradients(positions)[0].sum(axis=0)

    def split_gradients(self, positions):
        values = np.sum([stats.norm.logpdf(positions), stats.norm.logpdf(1, positions, 0.5)], axis=2)
        return values, np.array([-positions, 4 * (1 - positions)])

    def target(self):
        prior = ProperPrior(
            lambda generator, count: generator.normal(size=(count, 20)), lambda x: stats.norm.logpdf(x).sum(1)
        )
        return Target(self, tuple(map(str, range(20))), np.zeros(20), np.eye(20), prior)


class WideWithTwoPeaks(Wide):
    """The first quantity has a further observation, of its absolute value; the peak above zero is the higher."""

    def split_gradients(self, positions):
        values, gradients = super().split_gradients(positions)
        first = positions[:, 0]
        values[1] += stats.norm.logpdf(0.2, abs(first), 0.02)
        gradients[1, :, 0] += (0.2 - abs(first)) * np.sign(first) / 0.02**2
        return values, gradients


def test_smc_in_many_dimensions_weighs_two_modes():
    odds = np.exp(stats.norm.logpdf(0.2, 0.8, 0.2**0.5) - stats.norm.logpdf(-0.2, 0.8, 0.2**0.5))
    draws = sample(WideWithTwoPeaks().target(), SamplerSettings("smc"), jobs=1)
    assert np.mean(draws.pooled()[:, 0] > 0) == pytest.approx(odds / (1 + odds), abs=0.06)


def test_smc_in_many_dimensions_follows_gradients_to_the_known_answer():
    target = Wide().target()
    draws = sample(target, settings := SamplerSettings("smc", particles=3001), jobs=1)
    assert len(draws.pooled()) == 3001
    assert draws.pooled().mean(axis=0) == pytest.approx(0.8, abs=0.04)
    assert draws.pooled().var(axis=0) == pytest.approx(0.2, rel=0.15)
    error = draws.facts["log_evidence"] - 20 * stats.norm.logpdf(1, 0, 1.25**0.5)
    assert abs(error) < 4 * draws.facts["log_evidence_error"] < 1
    assert_array_equal(sample(target, settings, jobs=3).positions, draws.positions)
