"""The likelihood against a dense normal density, the compiled route against the plain one, and what follows a fit."""

import pickle
import re

import numpy as np
import pytest
from pytest import approx
from scipy.stats import multivariate_normal

from dsgecli.estimation.posterior import posterior_of
from dsgecli.language.statements import Command, ModelFile
from dsgecli.subcommands.loglik import problem_in

ESTIMATED = """varobs output pi;
estimated_params; kappa, gamma_pdf, 0.1, 0.02; rho, beta_pdf, 0.7, 0.1; mean_output, normal_pdf, 0, 0.5;
stderr eg, gamma_pdf, 0.01, 0.003; MORE end;
estimation(datafile = 'data.csv', mh_replic = 300, mh_nblocks = 1);"""


@pytest.fixture
def estimated(run, small, write):
    """estimated(more priors, old, new, ...) is the text of a model whose data have been written."""
    path = run(small(), "--periods", 30, "--vars", "output,pi", command="simulate").json["simulation"]
    write(
        "output,pi\n" + "".join(f"{y!r},{p!r}\n" for y, p in zip(path["output"], path["pi"], strict=True)), "data.csv"
    )
    return lambda more="", *edits: small(*edits, then=ESTIMATED.replace("MORE", more))


@pytest.fixture
def problem_of(run_of):
    def problem(text):
        run = run_of(text)
        return problem_in(run, next(each for each in reversed(run[ModelFile].statements) if isinstance(each, Command)))

    return problem


def test_the_likelihood_is_the_normal_density_of_the_responses(run, small, estimated):
    found = run(estimated(), command="loglik").json["start"]["log_likelihood"]
    responses = run(small(), "--periods", 400, command="irf").json["irf"]
    weights = np.array([[responses[shock][name] for shock in responses] for name in ("output", "pi")])
    moving = np.array([np.pad(weights, ((0, 0), (0, 0), (29 - t, t))) for t in range(30)]).reshape(60, -1)
    data = np.loadtxt("data.csv", delimiter=",", skiprows=1).ravel()
    assert found == approx(multivariate_normal(cov=moving @ moving.T, allow_singular=True).logpdf(data), abs=1e-4)


DERIVED = (
    "parameters beta",
    "parameters slope beta",
    "pi = kappa",
    "pi = slope",
    "initval;",
    "steady_state_model; slope = 2*kappa; end; initval;",
)
GOODS = ("SUM(a) = B", "Y = SUM(c) + g")


@pytest.mark.parametrize("edits", [(), DERIVED, GOODS], ids=["plain", "derived parameter", "goods market"])
def test_draws_that_leave_the_households_alone_are_compiled(problem_of, estimated, edits):
    problem = problem_of(estimated("", *edits))
    fast, plain = posterior_of(problem), posterior_of(problem, compiled=False)
    assert problem.prior.moving_households == () and fast.has_gradient
    position = problem.start * [1.3, 0.8, 1, 1.2] + [0, 0, 0.3, 0]
    assert fast.shortcuts.value(fast.shortcuts.model, position) == approx(plain(position), abs=1e-6)
    if not edits:
        assert fast.with_gradient(position)[1] == approx(plain.with_gradient(position)[1], rel=1e-3)
        solution, expected = fast.shortcuts.model.solution(position), problem.solved_at(position).solution
        assert solution.transition == approx(expected.transition, abs=1e-7)
        assert solution.steady.values == approx(expected.steady.values)
        assert pickle.loads(pickle.dumps(fast))(position) == fast(position)  # noqa: S301


@pytest.mark.parametrize(
    ("name", "prior", "value"), [("sigma", "gamma_pdf, 2, 0.3", 2.4), ("B_ss", "gamma_pdf, 1, 0.2", 1.3)]
)
def test_a_draw_that_moves_the_households_is_calibrated_again(problem_of, estimated, run, name, prior, value):
    problem = problem_of(estimated(f"{name}, {prior};"))
    assert problem.prior.moving_households == (name,)
    position, posterior = np.append(problem.start[:-1], value), posterior_of(problem)
    expected = run(estimated(), "--set", f"{name}={value}", command="loglik").json["start"]["log_likelihood"]
    assert problem.log_likelihood(position) == approx(expected, abs=1e-4)
    # A worker has seen no other draws.
    assert posterior(problem.start * 1.01) > -np.inf
    assert pickle.loads(pickle.dumps(posterior))(position) == posterior(position)  # noqa: S301


def test_the_mode_is_found_across_the_small_jumps_of_a_new_steady_state(run, estimated):
    text = estimated().replace("kappa, gamma_pdf, 0.1, 0.02; rho, beta_pdf, 0.7, 0.1;", "sigma, gamma_pdf, 2, 0.3;")
    outcome = run(text.replace("mean_output, normal_pdf, 0, 0.5;", ""), "--draws", 0, command="estimate")
    mode = outcome.json["mode"]
    assert "warning" not in outcome.err and "`sigma` needs a new steady state" in outcome.err
    again = run(estimated(), "--set", f"sigma={mode['parameters']['sigma']!r}", command="steady").json
    assert outcome.json["calibrated"] == approx(again["calibrated"], rel=1e-7)
    assert abs(mode["parameters"]["sigma"] - 2) < 3 * mode["std_errors"]["sigma"] < 0.9


def test_a_fit_is_stored_resumed_smoothed_and_reported(dsge, write, estimated, tmp_path):
    fit = dsge("run", write(estimated().replace("varobs", "heterogeneity_simulate; varobs")), "--format", "json").json
    assert abs(fit["mode"]["parameters"]["kappa"] - 0.1) < 3 * fit["mode"]["std_errors"]["kappa"]
    assert dsge("resume", "model.h5", "--draws", 100).status == 0
    (tmp_path / "model.mod").unlink()
    data = np.loadtxt("data.csv", delimiter=",", skiprows=1)
    smoothed = dsge("smooth", "model.h5", "--draws", 5, "--format", "json").json["smoothed"]
    assert smoothed["variables"]["output"] == approx(data[:, 0], abs=1e-7)
    parts = dsge("decompose", "model.h5", "--draws", 2, "--format", "json").json["shock_decomposition"]["pi"]
    assert np.sum(list(parts.values()), axis=0) == approx(data[:, 1], abs=1e-7)
    assert (
        len(
            dsge("forecast", "model.h5", "--periods", 4, "--draws", 5, "--format", "json").json["forecast"]["mean"]["B"]
        )
        == 4
    )


def test_the_report_has_the_households_figures(dsge, write, small, tmp_path):
    assert dsge("run", write(small(then="heterogeneity_simulate(irf = 6, irf_shocks = (em)) Y;"))).status == 0
    assert dsge("report", "model.h5").status == 0
    page = (tmp_path / "model.html").read_text()
    for title in ("Lorenz curves", "Marginal propensities to consume, by group", "to em, by price", "to em, by group"):
        assert title in page
    assert "subject to a &gt;= 0" in page


@pytest.mark.parametrize(
    ("more", "flags", "pattern"),
    [
        ("beta, beta_pdf, 0.9, 0.02;", [], "`beta` cannot be estimated"),
        ("", ["--order", 2], "order 2 is not supported"),
        ("", ["--filter", "bootstrap"], "particle filter is not supported"),
        ("", ["--option", "lik_init=2"], "does not work with `lik_init = 2`"),
    ],
)
def test_what_cannot_be_estimated_is_refused(run, estimated, more, flags, pattern):
    outcome = run(estimated(more), *flags, command="loglik")
    assert outcome.status == 2 and re.search(pattern, outcome.err), outcome.err
