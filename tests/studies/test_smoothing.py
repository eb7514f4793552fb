"""The smoother against Dynare 5.3's output, and against conditioning in one joint normal distribution."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import toeplitz

from dsgecli.estimation.posterior import posterior_of
from dsgecli.runner.loop import run_until
from dsgecli.state.settings import Settings
from dsgecli.subcommands.loglik import problem_in
from dsgecli.subcommands.opening import open_run

CASES = sorted((Path(__file__).parent / "dynare").glob("*.mod"))
NOISY = """var x y; varexo e u; parameters rho; rho = 0.8;
model(linear); x = rho*x(-1) + e; y = 2 + x + u; end;
shocks; var e = 1; var u = 0.25; var y = 0.5; end;
varobs y;
shock_groups(name = all); both = e, u; end;
calib_smoother(datafile = 'y.csv', filtered_vars, filter_step_ahead = [2]);
"""
DATA = np.array([2.5, 3.1, np.nan, 0.4, 1.0, 2.2, np.nan, 4.0])


@pytest.mark.parametrize("model", CASES, ids=lambda path: path.stem)
def test_unit_roots_trends_and_logs_equal_dynare(dsge, assert_holds, model):
    expected = json.loads(model.with_suffix(".json").read_text())
    assert_holds(dsge("run", model, "--format", "json").json, expected, atol=1e-7)


@pytest.mark.parametrize("model", CASES, ids=lambda path: path.stem)
def test_the_compiled_posterior_honours_them_too(model):
    run = open_run(Settings(model))
    problem = problem_in(run, run_until(run, ["estimation"], "estimation"))
    fast, slow, position = posterior_of(problem), posterior_of(problem, compiled=False), problem.start + 0.05
    assert fast(position) == pytest.approx(slow(position), rel=1e-9)
    assert_allclose(fast.with_gradient(position)[1], slow.with_gradient(position)[1], rtol=1e-5)


@pytest.fixture
def noisy(write):
    write("y\n" + "\n".join(map(str, DATA)), "y.csv")
    return write(NOISY)


def conditional(known, length=8):
    """The mean and covariance of x given the first `known` observations, and the data times their precision."""
    of_x, seen = toeplitz(0.8 ** np.arange(length)) / (1 - 0.64), np.flatnonzero(~np.isnan(DATA[:known]))
    precision = np.linalg.inv(of_x[np.ix_(seen, seen)] + 0.75 * np.eye(len(seen)))
    weighted = precision @ (DATA[seen] - 2)
    return of_x[:, seen] @ weighted, of_x - of_x[:, seen] @ precision @ of_x[seen], weighted


def test_smoothed_and_filtered_values_are_conditional_means(dsge, noisy):
    found = dsge("smooth", noisy, "--format", "json").json
    mean, _, weighted = conditional(8)
    assert_allclose(found["smoothed"]["variables"]["x"], mean)
    assert_allclose(np.array(found["smoothed"]["shocks"]["u"])[~np.isnan(DATA)], 0.25 * weighted)
    assert_allclose(np.array(found["smoothed"]["measurement_errors"]["y"])[~np.isnan(DATA)], 0.5 * weighted)
    filtered = np.array([conditional(period + 1)[0][period] for period in range(8)])
    assert_allclose(found["filtered"]["x"], filtered)
    assert_allclose(found["predicted"]["2"]["y"], 2 + 0.64 * filtered)


def test_the_forecast_covers_the_state_and_the_shocks(dsge, noisy):
    found = dsge("forecast", noisy, "--periods", 3, "--probability", 0.8, "--format", "json").json["forecast"]
    mean, covariance, _ = conditional(8, 11)
    assert_allclose(found["mean"]["x"], mean[8:])
    assert_allclose(found["high"]["y"], stats.norm.ppf(0.9, 2 + mean[8:], np.sqrt(np.diag(covariance)[8:] + 0.25)))


def test_the_decomposition_adds_up(dsge, noisy):
    smoothed = dsge("smooth", noisy, "--format", "json").json["smoothed"]
    parts = dsge("decompose", noisy, "--format", "json").json["shock_decomposition"]["y"]
    assert_allclose(np.sum(list(parts.values()), axis=0) + 2, smoothed["variables"]["y"])
    assert_allclose(parts["u"], smoothed["shocks"]["u"], atol=1e-12)
    assert_allclose(np.divide(parts["initial"][1:], parts["initial"][:-1]), 0.8)
    grouped = dsge("decompose", noisy, "--groups", "all", "--format", "json").json["shock_decomposition"]["y"]
    assert_allclose(grouped["both"], np.add(parts["e"], parts["u"]))


def test_a_forecast_can_start_from_the_smoother(dsge, noisy, write):
    found = dsge("run", write(NOISY + "smoother2histval; forecast(periods = 2);"), "--format", "json").json
    assert_allclose(found["forecast"]["mean"]["x"], conditional(8, 10)[0][8:])


def test_a_conditional_forecast_meets_its_path(dsge, noisy, write):
    commands = """conditional_forecast_paths; var y; periods 1:2; values 3; end;
    conditional_forecast(parameter_set = calibration, controlled_varexo = (e), periods = 3, conf_sig = 0.9);"""
    found = dsge("run", write(NOISY + commands), "--format", "json").json["conditional_forecast"]
    assert_allclose(found["mean"]["y"], [3, 3, 2.8])
    assert_allclose(found["controlled_shocks"]["e"], [1, 0.2, 0], atol=1e-12)
    # While y is held x offsets u; afterwards y has that and the new u, since e stays at zero.
    spread = (np.array(found["high"]["y"]) - found["mean"]["y"]) / stats.norm.ppf(0.95)
    assert_allclose(spread, [0, 0, np.sqrt(0.64 * 0.25 + 0.25)], atol=1e-7)


def test_the_units_of_a_state_do_not_put_a_condition_out_of_reach(dsge, write):
    text = """var y s; varexo e; model; y = 1e11*s(-1) + e; s = 0.5e-11*y; end; shocks; var e = 1; end;
    conditional_forecast_paths; var y; periods 1:2; values 2; end;
    conditional_forecast(parameter_set = calibration, controlled_varexo = (e), periods = 3);"""
    found = dsge("run", write(text), "--format", "json").json["conditional_forecast"]
    assert_allclose(found["controlled_shocks"]["e"], [2, 1, 0], atol=1e-9)


def test_a_condition_out_of_the_shocks_reach_is_refused(dsge, noisy, write):
    commands = (
        "conditional_forecast_paths; var x; periods 1; values 3; end; conditional_forecast(controlled_varexo = (u));"
    )
    outcome = dsge("run", write(NOISY + commands))
    assert (outcome.status, "cannot move" in outcome.err) == (3, True)
