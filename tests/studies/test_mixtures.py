import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from dsgecli.forecasting.normal import MIXTURE_POINTS, mixture_quantiles

SHARES = np.array([0.0, 0.05, 0.31, 0.5, 0.95, 1.0])


def test_a_mixture_of_points_has_numpys_quantiles():
    means = np.random.default_rng(0).normal(size=(MIXTURE_POINTS, 2, 3))
    means[7, 1, 2] = np.nan
    assert_allclose(mixture_quantiles(means, 0 * means, SHARES), np.quantile(means, SHARES, axis=0))


def test_the_quantiles_of_two_normals_leave_their_shares_below():
    means, stds = np.array([-1.0, 2.0]), np.array([0.5, 1.5])
    found = mixture_quantiles(means[:, None, None], stds[:, None, None], SHARES[1:-1])[:, 0]
    assert_allclose(stats.norm.cdf(found, means, stds).mean(axis=1), SHARES[1:-1], atol=1e-3)
