"""Checks of fit: their samples against known moments, and their verdict on a true and on a false model."""

import numpy as np
import pandas
import pytest
from pytest import approx
from scipy import stats
from scipy.signal import lfilter

from dsgecli.analysis.filters import HodrickPrescott
from tests.combinations.features import FEATURES, RHO
from tests.combinations.gaussian import PERIODS, Joint

NOISE = """var y; varexo e; parameters rho; rho = 0; model; y = rho*y(-1) + e; end; shocks; var e = 1; end; varobs y;
estimation(datafile = 'y.csv', mode_compute = 0);"""


@pytest.fixture
def checked(dsge, write):
    def check(series, *flags):
        write(pandas.DataFrame({"t": range(len(series)), "y": series}).to_csv(index=False), "y.csv")
        return dsge("predictive", write(NOISE), *flags, "--format", "json").json["predictive"]

    return check


def test_tails_are_those_of_the_normal_and_chi_squared_laws(checked):
    series = np.random.default_rng(2).normal(size=50)
    series[[3, 20]] = np.nan
    found, seen = checked(series), series[np.isfinite(series)]
    assert not found["misses"] and found["moments"]["std(y)"]["data"] == approx(seen.std())
    assert found["moments"]["mean(y)"]["tail_probability"] == approx(stats.norm.sf(seen.mean() * 48**0.5), abs=0.05)
    assert found["moments"]["std(y)"]["tail_probability"] == approx(stats.chi2.sf(48 * seen.var(), 47), abs=0.05)


def test_the_verdict_names_what_a_false_model_misses(checked):
    series = lfilter([0.7], [1, -0.7], np.random.default_rng(0).normal(size=200))
    misses = " ".join(checked(series)["misses"])
    assert "`y` is not persistent enough" in misses and "the shock `e` persists" in misses
    assert "`e` persists" not in " ".join(checked(series / 0.7, "--set", "rho=0.7")["misses"])


def test_data_and_model_are_filtered_alike(checked):
    series = np.random.default_rng(0).normal(size=120)
    found = checked(series + 0.1 * np.arange(120), "--hp-filter", 1600)
    assert found["moments"]["std(y)"]["data"] == approx(HodrickPrescott(1600).cycle(series[:, None]).std())
    assert not [miss for miss in found["misses"] if "in the model" in miss]


@pytest.mark.parametrize("name", [name for name in FEATURES if name not in ("bounds", "prefilter", "diffuse start")])
def test_the_samples_have_each_features_own_distribution(dsge, write, name):
    feature = FEATURES[name]
    law, data = feature.law(RHO), feature.data()
    write((np.exp if feature.in_levels else np.positive)(pandas.DataFrame(data)).to_csv(index_label="t"), "data.csv")
    text = feature.text(f"estimation(datafile = 'data.csv', {feature.estimating} mode_compute = 0);")
    found = dsge("predictive", write(text), "--format", "json").json["predictive"]["moments"]["mean(b)"]
    joint, seen = Joint(law, data), np.isfinite(data["b"])
    weights = joint.rows["b"][:PERIODS][seen].mean(axis=0)
    deviation = np.sqrt(weights @ joint.covariance @ weights + law.error_sd.get("b", 0) ** 2 / seen.sum())
    assert found["high"] - found["low"] == approx(2 * 1.645 * deviation, rel=0.1)


def test_the_report_has_the_verdict_and_the_prior(dsge, fitted, tmp_path):
    found = dsge("predictive", fitted.results, "--draws", 50, "--format", "json").json["predictive"]
    assert found["prior"]["mean(y)"]["median"] == approx(1, abs=0.15)
    assert dsge("report", fitted.results, "--draws", 50, "-o", "page.html").status == 0
    assert "The model matches all 7 statistics" in (tmp_path / "page.html").read_text()


def test_mixed_frequencies_and_a_shock_that_no_series_shows(dsge, write):
    noise = np.random.default_rng(3).normal(size=(2, 90))
    data = pandas.DataFrame({"t": range(90), "x": noise[0], "y": noise[1].cumsum()})
    data.loc[data["t"] % 3 != 2, "y"] = np.nan
    write(data.to_csv(index=False), "y.csv")
    text = """var x y z; varexo e u v; model; x = e; y = y(-1) + u; z = 0.5*z(-1) + v; end;
    shocks; var e = 1; var u = 1; var v = 1; end; varobs x y;
    estimation(datafile = 'y.csv', mode_compute = 0, diffuse_filter);"""
    found, changes = dsge("predictive", write(text), "--format", "json").json["predictive"], data["y"].dropna().diff()
    assert found["moments"]["std(y)"]["data"] == approx(changes.std(ddof=0))
    assert found["moments"]["corr(x, y)"]["data"] == approx(changes.corr(data["x"]))
    assert "std(u)" in found["shocks"] and "std(v)" not in found["shocks"]
