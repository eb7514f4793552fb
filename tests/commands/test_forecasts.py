"""Forecasts where they meet announcements, dates, earlier statements and mode files, against hand calculation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

SALES = "date,sales\n2018Q3,1.5\n2018Q4,3\n2019Q1,1.5\n2019Q2,2\n"
ESTIMATED = """var sales; varexo e; varexo_det offer; parameters level $\\bar{s}$; level = 0.5;
model; sales = level + offer + e; end;
shocks; var e = 1; var offer; periods 2; values 1; end;
varobs sales; estimated_params; level, 0.5, -10, 10; end;
"""


@pytest.fixture
def mean_of(dsge, write):
    write(SALES, "sales.csv")

    def mean(text, *flags, command="run", key="forecast"):
        return dsge(command, write(text), *flags, "--format", "json").json[key]["mean"]

    return mean


def test_an_announcement_is_kept_in_the_results_file(dsge, mean_of):
    assert_allclose(mean_of(ESTIMATED + "estimation(datafile = sales, forecast = 3);")["sales"], [2, 3, 2], atol=1e-5)
    stored = dsge("forecast", "model.h5", "--periods", 3, "--format", "json").json
    assert_allclose(stored["forecast"]["mean"]["sales"], [2, 3, 2], atol=1e-5)


def test_an_announcement_in_logs(mean_of):
    text = """var y; varexo e; varexo_det subsidy; model; log(y/3) = 0.5*log(y(+1)/3) + subsidy + e; end;
    initval; y = 3; end; shocks; var e; stderr 0.01; var subsidy; periods 2; values 0.1; end;
    stoch_simul(order = 1, loglinear, irf = 0); forecast(periods = 3);"""
    assert_allclose(mean_of(text)["y"], np.log(3) + np.array([0.05, 0.1, 0]))


def test_an_announcement_at_second_order(mean_of):
    text = """var x cost outlook; varexo e; varexo_det tax;
    model; x = 0.5*x(-1) + tax + e; cost = tax^2 + x(-1)*tax; outlook = cost(+1); end;
    shocks; var e; stderr 0.1; var tax; periods 1 2:3; values 1 0.5; end;
    stoch_simul(order = 2, irf = 0); forecast(periods = 4);"""
    found = mean_of(text)
    assert_allclose([found["cost"], found["outlook"]], [[1, 0.75, 0.75, 0], [0.75, 0.75, 0, 0]], atol=1e-10)


def test_a_second_forecast_keeps_the_options_of_the_first(mean_of):
    text = """var y; varexo e; model(linear); y = 0.5*y(-1) + e; end; shocks; var e = 1; end; histval; y(0) = 1; end;
    stoch_simul(order = 1, irf = 0); forecast(periods = 2); forecast;"""
    assert_allclose(mean_of(text)["y"], [0.5, 0.25])


def test_subcommands_start_from_a_mode_file_but_loglik_does_not(dsge, write, mean_of):
    assert dsge("estimate", write(ESTIMATED + "estimation(datafile = sales);"), "-o", "first.h5").status == 0
    again = ESTIMATED + "estimation(datafile = sales, mode_compute = 0, mode_file = 'first.h5');"
    assert_allclose(mean_of(again, "--periods", 1, command="forecast")["sales"], [2], atol=1e-5)
    squares = np.sum((np.array([1.5, 3, 1.5, 2]) - 0.5) ** 2)
    found = dsge("loglik", "model.mod", "--format", "json").json["start"]["log_likelihood"]
    assert found == pytest.approx(-squares / 2 - 2 * np.log(2 * np.pi))


def test_conditions_by_date(mean_of):
    text = """estimation(datafile = sales); conditional_forecast_paths; var sales; periods 2019Q3:2019Q4; values 4; end;
    conditional_forecast(parameter_set = mle_mode, controlled_varexo = (e), periods = 3);"""
    assert_allclose(mean_of(ESTIMATED + text, key="conditional_forecast")["sales"], [4, 4, 2], atol=1e-5)


def test_shocks_share_a_condition_in_proportion_to_their_variances(mean_of):
    text = """var a b y; varexo small large; model(linear); a = small; b = large; y = a + b; end;
    shocks; var small; stderr 1; var large; stderr 2; end;
    conditional_forecast_paths; var y; periods 1; values 1; end;
    conditional_forecast(parameter_set = calibration, controlled_varexo = (small, large), periods = 1);"""
    found = mean_of(text, key="conditional_forecast")
    assert_allclose([found["a"], found["b"]], [[0.2], [0.8]])


def test_a_stored_table_shows_the_authors_symbols(dsge, mean_of):
    mean_of(ESTIMATED + "estimation(datafile = sales, forecast = 1);")
    assert "$\\bar{s}$" in dsge("summary", "model.h5", "--format", "latex").out
