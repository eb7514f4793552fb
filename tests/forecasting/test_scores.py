"""Scores and yardsticks, against integration and statsmodels."""

import numpy as np
import pytest
from scipy.stats import norm, ttest_1samp
from statsmodels.api import OLS
from statsmodels.tsa.ar_model import AutoReg

from dsgecli.forecasting.scores import diebold_mariano, mixture_scores
from dsgecli.forecasting.yardsticks import autoregression, bayesian_var

GENERATOR = np.random.default_rng(2)


@pytest.mark.parametrize(("count", "tolerance"), [(1, 1e-5), (1000, 0.01)])
def test_the_scores_of_a_mixture(count, tolerance):
    means, sizes = np.random.default_rng(0).normal(1, 0.2, (2, count, 1))
    found, grid = mixture_scores(means, sizes**2, np.array([0.3])), np.linspace(-8, 10, 1801)[1:] - 0.005
    crps = 0.01 * np.sum((norm.cdf(grid, means, sizes).mean(axis=0) - (grid > 0.3)) ** 2)
    assert found.crps == pytest.approx(crps, abs=tolerance)
    assert found.log_score == pytest.approx(np.log(norm.pdf(0.3, means, sizes).mean()))
    assert found.pit == pytest.approx(norm.cdf(0.3, means, sizes).mean())


def test_diebold_and_mariano():
    losses = np.convolve(np.random.default_rng(1).normal(0.1, 1, 60), np.ones(3), "valid")
    assert diebold_mariano(losses, 1) == pytest.approx(tuple(ttest_1samp(losses, 0)))
    kernel = {"maxlags": 2, "kernel": "uniform", "use_correction": False}
    plain, count = OLS(losses, np.ones(len(losses))).fit(cov_type="HAC", cov_kwds=kernel).tvalues[0], len(losses)
    assert diebold_mariano(losses, 3)[0] == pytest.approx(plain * np.sqrt((count - 5 + 6 / count) / count))


def test_the_autoregression_forecasts_over_a_ragged_edge():
    series = np.random.default_rng(3).normal(size=50).cumsum()
    means, variances = autoregression(np.r_[series, np.nan][:, None], np.eye(3, 1)[:, :, None], GENERATOR)
    expected = AutoReg(series, 2).fit().get_prediction(50, 53)
    assert means.ravel() == pytest.approx(expected.predicted_mean[1:])
    assert variances.ravel() == pytest.approx(expected.var_pred_mean[1:] * 48 / 45)


def test_the_var_learns_a_long_sample():
    transition, impact, data = np.array([[0.5, 0.3], [0, 0.8]]), np.array([[1, 0], [0.5, 0.3]]), [np.zeros(2)]
    for shocks in np.random.default_rng(4).normal(size=(20_000, 2)):
        data.append(transition @ data[-1] + impact @ shocks)
    means, variances = (
        each.mean(axis=0) for each in bayesian_var(np.array(data), np.array([np.eye(2), np.zeros((2, 2))]), GENERATOR)
    )
    assert means[1] == pytest.approx(transition @ transition @ data[-1], abs=0.05)
    assert variances[1] == pytest.approx((impact**2 + (transition @ impact) ** 2).sum(axis=1), rel=0.04)


def test_the_track_record_of_a_sum(ask, dsge, history):
    found = ask("evaluate", "--from", "2009Q3", "--periods", 2, "--vars", "sum = movsum(y, 4)", "--against", "ar")
    scores = {name: each["sum"][1][0] for name, each in found["evaluation"]["by_origin"]["log_score"].items()}
    outcome, fit = history[-2:].sum(), AutoReg(history[:-2], 2).fit()
    assert scores["model"] == pytest.approx(norm.logpdf(outcome, 2 + 0.96 * (history[-3] - 1), np.hypot(1, 1.6)))
    size = np.sqrt(fit.sigma2 * 36 / 33) * np.hypot(1, 1 + fit.params[1])
    assert scores["ar"] == pytest.approx(norm.logpdf(outcome, fit.forecast(2).sum(), size))
    for text in ("p", "annual(y)", "y(+1)", "y(-1)", "y^2", "rho*y", "y + y(+9)"):
        assert "scores sums of observed series" in dsge("evaluate", "model.mod", "--vars", text).err, text
