"""On a linear model, what a particle filter gives must be what the Kalman filter does."""

from pathlib import Path

import pytest

MODEL = f"""
var gap; varexo e; parameters rho; rho = 0.5;
model(linear); gap = rho*gap(-1) + e; end;
shocks; var e; stderr 0.5; var gap; stderr 0.5; end;
varobs gap;
estimated_params; rho, 0.3, normal_pdf, 0.3, 0.15; end;
estimation(datafile = '{Path(__file__).parent / "quarters.csv"}', nobs = 25, mh_replic = 0);
"""
FILTER = ("--filter", "bootstrap", "--particles", 200, "--jobs", 1, "--format", "json")


@pytest.fixture
def exact(dsge, write):
    return dsge("estimate", write(MODEL), "--format", "json").json["mode"]


def test_mode(dsge, exact):
    found = dsge("estimate", "model.mod", *FILTER).json["mode"]
    assert found["parameters"] == pytest.approx(exact["parameters"], abs=0.3 * exact["std_errors"]["rho"])
    assert found["std_errors"] == pytest.approx(exact["std_errors"], rel=0.3)


@pytest.mark.parametrize("sampler", ["block", "independent", "importance", "smc"])
def test_samplers(dsge, exact, sampler):
    draws = () if sampler == "smc" else ("--draws", 800, "--chains", 1)
    found = dsge("estimate", "model.mod", *FILTER, "--sampler", sampler, *draws).json["posterior"]["rho"]
    assert found["mean"] == pytest.approx(exact["parameters"]["rho"], abs=0.4 * exact["std_errors"]["rho"])
    assert found["sd"] == pytest.approx(exact["std_errors"]["rho"], rel=0.25)
    if draws:
        assert dsge("resume", "model.h5", "--draws", 20, "--jobs", 1).status == 0
