"""The marginal densities are Dynare 5.3's."""

import shutil
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent
SERIES = "var infl gap rate; varobs infl gap rate;"
FIRST = "bvar_density(datafile = quarters, first_obs = 12, nobs = 30, bvar_prior_flat, bvar_prior_train = 8, "
FIRST += "bvar_prior_lambda = -2, bvar_prior_omega = 2) 2;"
SECOND = "bvar_density(prefilter = 1, presample = 2, bvar_prior_mu = 0.5, bvar_prior_train = 0, "
SECOND += "bvar_prior_omega = 3, bvar_prior_lambda = 3) 2;"


@pytest.fixture(autouse=True)
def data(tmp_path):
    shutil.copy(HERE / "quarters.csv", tmp_path)
    return np.loadtxt(HERE / "quarters.csv", delimiter=",", skiprows=1)


@pytest.mark.parametrize(
    ("commands", "expected"), [(FIRST, [-46.6535, -53.1351]), (FIRST + SECOND, [-54.6538, -58.4994])]
)
def test_density_in_a_file_with_no_model(dsge, write, commands, expected):
    found = dsge("run", write(SERIES + commands), "--format", "json").json
    assert found["bvar"]["log_marginal_density"] == pytest.approx(expected, abs=1e-4)


def test_first_forecast_is_the_mean_coefficients_one(dsge, write, data):
    text = (
        SERIES
        + FIRST
        + "bvar_forecast(forecast = 1) 2; bvar_irf(2, 'Cholesky');\nassert(oo_.bvar.forecast.rmse.gap > 0)"
    )
    found = dsge("run", write(text), "--format", "json").json
    coefficients = np.array([list(row.values()) for row in found["bvar"]["coefficients"].values()])
    expected = np.concatenate([data[40], data[39], [1]]) @ coefficients
    forecast = found["bvar_forecast"]
    assert np.ravel(list(forecast["without_shocks"]["mean"].values())) == pytest.approx(expected, abs=0.02)
    assert list(forecast["rmse"].values()) == pytest.approx(abs(expected - data[41]), abs=0.02)
    assert found["bvar_irf"]["mean"]["gap"]["infl"][0] == 0 < found["bvar_irf"]["low"]["gap"]["gap"][0]


def test_compare_sets_the_model_beside_the_var(dsge, write):
    model = (
        HERE / "small.inc"
    ).read_text() + "estimation(datafile = quarters, first_obs = 12, nobs = 30, mh_replic = 0);"
    assert dsge("run", write(model)).status == dsge("run", write(SERIES + FIRST, "var.mod")).status == 0
    found = dsge("compare", "model.h5", "var.h5", "--format", "json").json["model_comparison"]
    assert found["prior_probability"] == {"model": 0.5, "var VAR(1)": 0.25, "var VAR(2)": 0.25}
    assert found["log_marginal_density"]["var VAR(1)"] == pytest.approx(-46.6535, abs=1e-4)
    dsge("run", write(SERIES + FIRST.replace("30", "31"), "var.mod"))
    assert "different data" in dsge("compare", "model.h5", "var.h5").err


def test_matlab_sees_the_distributions_and_the_responses(dsge, write):
    checks = """bvar_irf(2, 'Cholesky');
    p = oo_.bvar.prior{1}; q = oo_.bvar.posterior{2}; r = oo_.bvar.irf;
    fprintf('found %.12g\\n', [p.df p.S(2, 1) p.XXi(4, 3) p.PhiHat(4, 2) q.df q.S(3, 3) q.XXi(7, 1) q.PhiHat(3, 2)]);
    fprintf('found %g\\n', [r.Mean.infl.gap(1), r.Upper_bound.gap.infl(1) > r.Lower_bound.gap.infl(1)]);
    fprintf('found %g\\n', size(r.Var.gap.gap, 3));
    """
    outcome = dsge("run", write(SERIES + FIRST + checks))
    found = [float(line[6:]) for line in (outcome.out + outcome.err).splitlines() if line.startswith("found ")]
    prior, posterior = [13, -0.57079712, -0.36326671, -0.49622024], [43, 2.43856188, -0.02090383, -0.67544106]
    assert found == pytest.approx([*prior, *posterior, 0, 1, 40], rel=1e-6)
    assert dsge("export", "model.h5", "bvar").status == dsge("report", "model.h5").status == 0
