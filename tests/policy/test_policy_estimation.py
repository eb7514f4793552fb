import numpy as np
import pytest

from dsgecli.estimation.posterior import posterior_of
from dsgecli.priors.densities import draw_prior
from dsgecli.runner.loop import run_until
from dsgecli.state.settings import Settings
from dsgecli.subcommands.loglik import problem_in
from dsgecli.subcommands.opening import open_run

LINEAR = """varobs pi x; estimated_params; slope, gamma_pdf, 0.1, 0.05; w_x, gamma_pdf, 0.3, 0.2;
back, beta_pdf, 0.4, 0.2; habit, beta_pdf, 0.3, 0.1; rho, beta_pdf, 0.7, 0.2;
optimal_policy_discount_factor, beta_pdf, 0.95, 0.03;
stderr e, inv_gamma_pdf, 0.2, 0.2; end; estimation(datafile = 'data.csv', order = 1);"""
NONLINEAR = """varobs c; estimated_params; alpha, beta_pdf, 0.32, 0.04; taste, gamma_pdf, 0.3, 0.08;
rho, beta_pdf, 0.7, 0.1; end; estimation(datafile = 'data.csv', order = 1);"""


@pytest.fixture
def model_file(write, inertia, taxes):
    def made(kind):
        rows = np.random.default_rng(1).normal(size=(40, 3)) * [0.5, 0.5, 0.02] + [0, 0, 0.85]
        write("pi,x,c\n" + "\n".join(",".join(map(str, row)) for row in rows), "data.csv")
        if kind in ("guess", "block", "function"):
            return write(taxes(kind) + NONLINEAR)
        return write(f"{inertia} {kind}(planner_discount = patience, instruments = (r)); {LINEAR}")

    return made


@pytest.mark.parametrize("kind", ["ramsey_model", "discretionary_policy", "guess", "block", "function"])
def test_compiled_values_and_gradients_against_the_slow_twin(model_file, kind, monkeypatch):
    run = open_run(Settings(model_file(kind)))
    problem = problem_in(run, run_until(run, ["estimation"], "estimation")).with_traced_steady_state()
    assert not problem.prior.interprets_matlab
    fast, slow = posterior_of(problem), posterior_of(problem, compiled=False)
    monkeypatch.setattr(fast, "_plain", lambda prior, position, **_: pytest.fail(f"in doubt at {position}"))
    draws = draw_prior(problem.estimated, np.random.default_rng(2), 25)
    np.testing.assert_allclose(fast.at_each(draws), slow.at_each(draws), rtol=1e-7 if "discretion" in kind else 1e-10)
    monkeypatch.setattr(fast.shortcuts.model.fallbacks, "counting", lambda stage: pytest.fail("no exact gradient"))
    for position in draws[:3]:
        exact, differenced = fast.with_gradient(position)[1], slow.with_gradient(position)[1]
        np.testing.assert_allclose(exact, differenced, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("kind", ["ramsey_model", "discretionary_policy"])
@pytest.mark.parametrize("sampler", ["rwmh", "block", "independent", "mala", "newton", "nuts", "importance", "smc"])
def test_every_sampler_runs(dsge, model_file, kind, sampler):
    size = ("--particles", 100) if sampler == "smc" else ("--draws", 40 if sampler == "nuts" else 400, "--chains", 1)
    found = dsge("estimate", model_file(kind), "--sampler", sampler, *size, "--jobs", 1, "--format", "json").json
    assert 0 < found["posterior"]["rho"]["mean"] < 0.6  # The data are white noise, and the prior's mean is 0.7.
