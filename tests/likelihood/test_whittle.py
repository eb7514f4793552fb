"""Whittle's likelihood: against its textbook formula, against the Kalman filter on long samples, and in a whole run."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

from dsgecli.estimation.posterior import posterior_of
from dsgecli.likelihood.whittle import WhittleLikelihood
from dsgecli.subcommands.restoring import restore
from tests.likelihood.kinds import model, write_kind

AR = """var y; varexo e; parameters rho; rho = 0.7; model(linear); y = rho*y(-1) + e; end;
shocks; var e; stderr 2; end; varobs y; estimated_params; rho, 0.7, -1, 1; end;
estimation(datafile = 'y.csv', prefilter = 1);"""


def log_likelihood(dsge, path, *flags):
    return dsge("loglik", path, "--format", "json", *flags).json["start"]["log_likelihood"]


@pytest.mark.parametrize("periods", [60, 61])
@pytest.mark.parametrize("band", [(2, 1000), (6, 32)])
def test_an_autoregression_has_the_textbook_value(dsge, write, periods, band):
    series = lfilter([2], [1, -0.7], np.random.default_rng(0).normal(size=periods))
    write("y\n" + "\n".join(map(repr, series.tolist())), "y.csv")
    expected = 0.0
    for j in (j for j in range(1, periods) if band[0] <= periods / min(j, periods - j) <= band[1]):
        wave = np.exp(-2j * np.pi * j / periods * np.arange(periods))
        spectrum = 4 / abs(1 - 0.7 * wave[1]) ** 2
        expected -= (np.log(2 * np.pi * spectrum) + abs(wave @ series) ** 2 / periods / spectrum) / 2
    assert log_likelihood(dsge, write(AR), "--option", "whittle_band=[{} {}]".format(*band)) == approx(expected)


@pytest.mark.parametrize("periods", [400, 6400])
def test_its_distance_from_the_kalman_value_does_not_grow_with_the_sample(dsge, write, periods):
    """Two series with a mean and a lead, one of them with a measurement error."""
    e, u, error = np.random.default_rng(1).normal(size=(3, periods))
    x = lfilter([1], [1, -0.5], e)
    y = 0.2 + x / 0.85 + 0.5 * u + 0.7 * error
    write("y,x\n" + "\n".join(f"{a},{b}" for a, b in zip(y, x, strict=True)), "data.csv")
    path = write(model(blocks="shocks; var y; stderr 0.7; end;", observed="y x"))
    for flags in ([], ["--option", "presample=7"]):
        assert log_likelihood(dsge, path, "--filter", "whittle", *flags) == approx(
            log_likelihood(dsge, path, *flags), abs=2
        )


def test_a_differenced_series_has_a_value_though_it_has_no_spectrum_at_zero(dsge, write):
    level = lfilter([2], [1, -0.7], np.random.default_rng(2).normal(size=2001))
    write("dy\n" + "\n".join(map(repr, np.diff(level).tolist())), "y.csv")
    path = write(
        AR.replace("var y;", "var y dy;")
        .replace("e; end", "e; dy = y - y(-1); end", 1)
        .replace("varobs y", "varobs dy")
        .replace(", prefilter = 1", "")
    )
    assert log_likelihood(dsge, path, "--filter", "whittle") == approx(log_likelihood(dsge, path), rel=0.1)


@pytest.mark.parametrize("sampler", ["rwmh", "nuts", "smc"])
def test_the_mode_and_the_posterior_are_near_the_exact_ones(dsge, write, sampler):
    series = lfilter([2], [1, -0.7], np.random.default_rng(3).normal(size=500))
    write("y\n" + "\n".join(map(repr, series.tolist())), "y.csv")
    path = write(AR.replace("0.7, -1, 1", "beta_pdf, 0.5, 0.2"))
    exact = dsge("estimate", path, "--draws", 0, "--format", "json").json["mode"]
    size = ["--particles", 100] if sampler == "smc" else ["--draws", 100 if sampler == "nuts" else 600]
    found = dsge(
        "estimate", path, "--filter", "whittle", "--sampler", sampler, *size, "--jobs", 1, "--format", "json"
    ).json
    assert found["posterior"]["rho"]["mean"] == approx(exact["parameters"]["rho"], abs=0.5 * exact["std_errors"]["rho"])
    assert found["posterior"]["rho"]["sd"] == approx(exact["std_errors"]["rho"], rel=0.3)


def test_a_run_is_resumed_and_reported_and_compared_with_its_own_kind_only(dsge, tmp_path):
    path, flags = write_kind(tmp_path, "kalman"), ["--draws", 100, "--jobs", 1]
    assert dsge("run", path, "--filter", "whittle", "-o", "whittle.h5", *flags).status == 0
    assert dsge("resume", "whittle.h5", *flags).status == 0
    stored = restore(Path("whittle.h5"))
    assert isinstance(stored.problem.likelihood, WhittleLikelihood) and stored.draws.positions.shape[1] == 200
    assert stored.draws.kept_stat("lp")[0, -1] == approx(posterior_of(stored.problem)(stored.draws.kept[0, -1]))
    assert dsge("report", "whittle.h5", "--draws", 5).status == dsge("run", path, *flags).status == 0
    assert "cannot be compared" in dsge("compare", "whittle.h5", "kalman.h5").err


@pytest.mark.parametrize(
    ("kind", "flags", "words"),
    [
        ("diffuse", [], "does not work with `diffuse_filter`"),
        ("heteroskedastic", [], "does not work with `heteroskedastic_filter`"),
        ("piecewise", [], "occasionally binding constraints does not work with Whittle"),
        ("dsge_var", [], "`dsge_var` does not work with Whittle"),
        ("bootstrap", [], "needs a linear solution"),
        ("kalman", ["--option", "whittle_band=[32 6]"], "the shortest and the longest"),
        ("kalman", ["--option", "whittle_band=[30 40]"], "no cycle"),
    ],
)
def test_what_it_cannot_do_is_refused_by_name(dsge, tmp_path, kind, flags, words):
    outcome = dsge("loglik", write_kind(tmp_path, kind), "--filter", "whittle", *flags)
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err
