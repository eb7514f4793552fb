import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize

import dsgecli
from dsgecli.estimation.posterior import posterior_of
from dsgecli.state.settings import Settings
from dsgecli.subcommands.loglik import problem_of_file


@pytest.fixture
def density(autoregression):
    return dsgecli.load(autoregression.model).log_posterior()


def test_the_value_is_the_closed_form(autoregression, density):
    def closed_form(rho, mu):
        gaps = autoregression.series - mu
        likelihood = stats.norm.logpdf(gaps[0], 0, (1 - rho**2) ** -0.5)
        likelihood += stats.norm.logpdf(gaps[1:] - rho * gaps[:-1]).sum()
        count = 0.6 * 0.4 / 0.15**2 - 1
        return likelihood + stats.beta.logpdf(rho, 0.6 * count, 0.4 * count) + stats.norm.logpdf(mu, 1, 0.5)

    assert (density.names, list(density.start)) == (("rho", "mu", "stderr e"), [0.6, 1, 1])
    assert density.bounds == [(0, 1), (-np.inf, np.inf), (0, np.inf)]
    assert density([0.3, 1.4, 1]) - density(density.start) == pytest.approx(closed_form(0.3, 1.4) - closed_form(0.6, 1))


@pytest.mark.parametrize("name", ["new_keynesian.mod", "growth.mod"])
def test_value_and_gradient_are_those_of_the_plain_route(models, name):
    density = dsgecli.load(models / name).log_posterior()
    plain = posterior_of(problem_of_file(Settings(models / name)), compiled=False)
    point = density.start * np.random.default_rng(0).uniform(0.97, 1, len(density.names))
    differences = [(plain(point + step) - plain(point - step)) / (2 * step.sum()) for step in np.diag(1e-5 * point)]
    assert density(point) == pytest.approx(plain(point), rel=1e-9)
    assert density.gradient(point) == pytest.approx(differences, rel=1e-5, abs=1e-5)


def test_scipy_finds_our_mode(autoregression, density):
    best = minimize(
        lambda x: -density(x), density.start, jac=lambda x: -density.gradient(x), bounds=density.bounds, method="SLSQP"
    )
    mode = dsgecli.estimate(autoregression.model, draws=0)["mode"]
    assert dict(zip(density.names, best.x, strict=True)) == pytest.approx(mode["parameters"], abs=1e-3)
    assert -best.fun == pytest.approx(mode["log_posterior"], abs=1e-5)


@pytest.mark.parametrize("point", [[1.5, 1, 1], [0.5, 1, -1], [0.5, np.nan, 1], [0.5, np.inf, 1]])
def test_there_is_no_gradient_where_there_is_no_value(density, point):
    assert density(point) == -np.inf
    assert np.isnan(density.gradient(point)).all()


def test_a_position_is_checked_and_its_labels_heeded(density):
    for function in (density, density.gradient):
        with pytest.raises(dsgecli.DsgeError, match="vector of 3 numbers"):
            function([[0.5, 1, 1]])
    assert density(pd.Series({"stderr e": 0.9, "rho": 0.5, "mu": 0.7})) == density([0.5, 0.7, 0.9])


def test_it_can_be_sent_to_another_process(density):
    assert pickle.loads(pickle.dumps(density.gradient))(density.start) == pytest.approx(density.gradient(density.start))  # noqa: S301


def test_data_and_options_are_taken(autoregression):
    model = dsgecli.load(autoregression.model)
    cut, given = model.log_posterior(nobs=20), model.log_posterior(data=pd.DataFrame({"y": autoregression.series[:20]}))
    assert cut(cut.start) == given(cut.start) != model.log_posterior()(cut.start)


def test_a_random_likelihood_is_refused(autoregression):
    text = autoregression.model.read_text().replace("model(linear)", "model").replace("var e;", "var y = 1; var e;")
    autoregression.model.write_text(text)
    with pytest.raises(dsgecli.DsgeError, match="particle filter"):
        dsgecli.load(autoregression.model).log_posterior(order=2)
