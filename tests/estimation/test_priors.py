import math

import numpy as np
import pytest
from scipy import integrate, stats

from dsgecli.errors import InputError, Place
from dsgecli.priors import densities as priors
from dsgecli.priors.estimated import Estimated, Role, Shape
from dsgecli.priors.prior_rows import PriorRow, make_prior

HERE = Place("model.mod")
ROWS = [
    ("normal_pdf", -0.4, 0.2),
    ("beta_pdf", 0.7, 0.1),
    ("beta_pdf", 0.1, 0.3, -1, 2),
    ("gamma_pdf", 2, 0.5),
    ("gamma_pdf", 0.1, 0.5, -1),
    ("inv_gamma_pdf", 0.5, 0.2),
    ("inv_gamma1_pdf", 1, 0.01, 0.3),
    ("inv_gamma2_pdf", 0.5, 0.2, 0.1),
    ("weibull_pdf", 1, 0.3, 0.2),
    ("uniform_pdf", 0.5, 0.2),
]


def prior_of(keyword, *numbers):
    return make_prior(PriorRow("theta", keyword, HERE, *numbers))


def integral(prior, function, upper=None):
    edges = priors.quantile(prior, np.array([0, 0.001, 0.5, 0.999, 1]))
    edges = edges if upper is None else [*edges[edges < upper], upper]

    def integrand(x):
        return function(x) * np.exp(priors.log_density(prior, np.array(x)))

    return sum(integrate.quad(integrand, *edges[k : k + 2])[0] for k in range(len(edges) - 1))


@pytest.mark.parametrize("row", ROWS, ids=str)
def test_the_density_has_unit_mass_and_the_moments_asked_for(row):
    prior, (mean, deviation) = prior_of(*row), row[1:3]
    assert integral(prior, lambda x: 1) == pytest.approx(1, rel=1e-7)
    assert integral(prior, lambda x: x) == pytest.approx(mean, rel=1e-6)
    assert integral(prior, lambda x: (x - mean) ** 2) == pytest.approx(deviation**2, rel=1e-5)
    assert priors.mean_and_deviation(prior) == pytest.approx((mean, deviation), rel=1e-7)


@pytest.mark.parametrize("row", ROWS[:-1], ids=str)
def test_the_mode_is_the_peak(row):
    prior = prior_of(*row)
    assert priors.log_density(prior, priors.mode_of(prior) + np.array([-1e-5, 0, 1e-5])).argmax() == 1


@pytest.mark.parametrize("row", ROWS, ids=str)
def test_quantiles_and_probabilities_are_those_of_the_density(row):
    prior = prior_of(*row)
    point = float(priors.quantile(prior, np.array(0.3)))
    assert integral(prior, lambda x: 1, point) == pytest.approx(0.3, rel=1e-7)
    assert priors.probability_below(prior, point) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("row", "a", "b"),
    [
        (("inv_gamma_pdf", 0.1, math.inf), 0.00636619772368, 2),
        (("inv_gamma_pdf", 1, 0.5), 2.71890704829, 4.17512563863),
        (("inv_gamma2_pdf", 1, math.inf), 2, 4),
        (("weibull_pdf", 1, 0.3, 0.2), 2.89705172881, 0.897210747314),
    ],
)
def test_hyperparameters_are_those_that_dynare_prints(row, a, b):
    prior = prior_of(*row)
    assert (prior.a, prior.b) == pytest.approx((a, b), rel=1e-6)


def test_a_uniform_prior_with_an_infinite_end_is_flat():
    prior = prior_of("uniform_pdf", None, None, 0, math.inf)
    assert prior.shape == Shape.FLAT
    assert priors.log_density(prior, np.array([-1.0, 5.0])).tolist() == [-math.inf, 0]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("beta_pdf", 0.99, 0.1), "must be below 0.099499"),
        (("beta_pdf", 0, 2, -1, 3), "must be below 1.7321"),
        (("beta_pdf", 1.2, 0.1), "strictly between 0 and 1"),
        (("beta_pdf", 0.5, 0.1, 1, 0), "must be below its upper end"),
        (("gamma_pdf", 1, 0.1, 2), "above a finite lower end, here 2"),
        (("gamma_pdf", 1, math.inf), "must be finite"),
        (("inv_gamma_pdf", -1, 2), "above a finite lower end"),
        (("normal_pdf", 1, 0), "must be above 0"),
        (("normal_pdf", 1), "needs a mean and a standard deviation"),
        (("uniform_pdf", 0.5, 0.1, 0, 1), "give the ends alone"),
        (("betta_pdf", 0.5, 0.1), "did you mean `beta_pdf`"),
    ],
)
def test_an_impossible_prior_is_refused_with_its_limit(row, words):
    with pytest.raises(InputError) as refusal:
        prior_of(*row)
    assert words in str(refusal.value)


def test_bounds_cut_a_prior_without_renormalising_it():
    cut = [Estimated("theta", Role.PARAMETER, (0, 0), prior_of("normal_pdf", 1, 2), 0, 3, 1, HERE)]
    assert priors.log_prior(cut, np.array([2.0])) == pytest.approx(stats.norm(1, 2).logpdf(2))
    assert priors.log_prior(cut, np.array([3.1])) == -math.inf
    assert math.exp(priors.log_prior_mass(cut)) == pytest.approx(stats.norm.cdf(1) - stats.norm.cdf(-0.5))
    draws = priors.draw_prior(cut, np.random.default_rng(0), 5000)
    assert stats.kstest(draws[:, 0], stats.truncnorm(-0.5, 1, 1, 2).cdf).pvalue > 0.01
