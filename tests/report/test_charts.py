"""The numbers behind the figures."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.tsa.stattools import acf

from dsgecli.report.charts import Chart, Line, Panel, View
from dsgecli.report.draw_charts import autocorrelations, kernel_density
from dsgecli.report.figures import notebook_figure
from dsgecli.report.result_charts import charts_of
from dsgecli.report.ticks import date_ticks, number_ticks
from dsgecli.results.result import VALUE, Array, Axis, Result


def test_a_density_keeps_its_mass_inside_the_bounds():
    x, height = kernel_density(np.abs(np.random.default_rng(1).normal(size=200_000)), 0, np.inf)
    assert x[0] > 0
    np.testing.assert_allclose(height, stats.halfnorm.pdf(x), atol=0.02)


def test_autocorrelations_agree_with_statsmodels():
    chains = np.random.default_rng(2).normal(size=(2, 300)).cumsum(axis=1)
    np.testing.assert_allclose(autocorrelations(chains, 40), [acf(chain, nlags=40) for chain in chains])


@settings(derandomize=True)
@given(st.floats(-1e3, 1e3), st.floats(0.01, 100), st.integers(-10, 10), st.integers(2, 9))
def test_a_tick_says_where_it_stands(start, length, power, most):
    low, high = start * 10.0**power, (start + length) * 10.0**power
    values, labels = number_ticks(low, high, most)
    read = [float(label.replace("\N{MINUS SIGN}", "-").replace("k", "e3").replace("M", "e6")) for label in labels]
    assert len(values) <= most
    assert read == pytest.approx(values, rel=0, abs=1e-3 * (high - low))


def test_a_year_stands_at_its_first_period():
    dates = [f"{year}Q{quarter}" for year in range(1998, 2012) for quarter in (1, 2, 3, 4)][2:]
    positions, labels = date_ticks(dates, 3)
    assert [dates[int(at)] for at in positions] == [f"{label}Q1" for label in labels] == ["2000Q1", "2004Q1", "2008Q1"]


def test_a_forecast_follows_the_data_only_where_there_are_some():
    axes = (Axis("variable", ("y", "c")), Axis("date", ("2001Q1", "2001Q2"), True))
    fan = Array(np.ones((3, 2, 2)), (Axis("quantile", ("0.05", "0.5", "0.95")), *axes))
    data = Array(np.array([[3.0], [4.0]]), (Axis("date", ("2000Q3", "2000Q4"), True), Axis("variable", ("y",))))
    result = Result("forecast", {"mean": Array(np.ones((2, 2)), axes), "quantiles": fan})
    observed, hidden = charts_of(result, None, View(data=data))[0].panels
    assert [observed.dates[int(at)] for at in observed.layers[1].x] == ["2000Q4", "2001Q1", "2001Q2"]
    assert observed.layers[2].low.tolist() == [4, 1, 1]
    assert (observed.layers[0].y.tolist(), hidden.dates) == ([3, 4], ("2001Q1", "2001Q2"))


def test_a_value_between_gaps_gets_a_dot():
    line = Line(np.arange(6.0), np.array([1, np.nan, 2, np.nan, 3, 4]))
    (axes,) = notebook_figure(Chart("", "Gaps", [Panel("y", [line])])).axes
    assert [each.get_xdata().tolist() for each in axes.lines if each.get_marker() == "o"] == [[0, 2]]


def test_each_response_has_its_own_band_and_zero_ones_are_left_out():
    axes = (Axis("shock", ("e", "u")), Axis("variable", ("y", "c")), Axis.counting("period", 3))
    values = np.arange(12.0).reshape(2, 2, 3)
    values[1, 0] = 0
    bands = Result("irf_bands", {"low": Array(values - 1, axes), "high": Array(values + 2, axes)})
    (chart,) = charts_of(Result("irf", {VALUE: Array(values, axes)}), bands, View({"c": "Consumption"}, shocks=["u"]))
    (panel,) = chart.panels
    line, band = panel.layers
    assert panel.title == "c: Consumption"
    assert (line.y.tolist(), band.low.tolist(), band.high.tolist()) == ([9, 10, 11], [8, 9, 10], [11, 12, 13])
