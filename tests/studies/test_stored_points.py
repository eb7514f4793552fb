"""What is asked of a run with a mode alone, or with few draws. y = mu + e, and the posterior of mu is N(1.5, 0.5^2)."""

import numpy as np
import pytest
from pytest import approx

import dsgecli

MODEL = """var y x; varexo e u; parameters mu rho; mu = 0; rho = 0.5;
model(linear); # twice = 2*mu; y = twice/2 + e; x = rho*x(-1) + e + u; end;
shocks; var e = 1; var u = 4; end; varobs y;
estimated_params; mu, normal_pdf, 0, 1; end;
"""


@pytest.fixture
def store(dsge, write):
    write("y\n1\n2\n3\n", "data.csv")

    def run(name, draws, model=MODEL):
        text = model + f"estimation(datafile = 'data.csv', mh_replic = {draws});"
        assert dsge("run", write(text, f"{name}.mod"), "--jobs", 1).status == 0
        return f"{name}.h5"

    return run


def test_findings_are_at_the_mode_and_have_no_bands(dsge, store):
    path = store("mode", 0)
    options = ["--option", "relative_irf", "--option", "irf_shocks=(u)", "--periods", 2, "--vars", "x"]
    assert dsge("irf", path, *options, "--format", "json").json == {"irf": {"u": {"x": approx([100, 50])}}}
    found = dsge("moments", path, "--option", "conditional_variance_decomposition=1", "--format", "json").json
    assert (list(found), found["moments"]["mean"]["y"]) == (["moments"], approx(1.5))
    assert found["moments"]["conditional_variance_decomposition"]["x"]["u"] == approx({"1": 80})


def test_identification_is_for_the_stored_sample(dsge, store):
    found = dsge("identify", store("mode", 0), "--prior-draws", 3, "--format", "json").json["identification"]
    assert [found[key]["mu"] for key in ("at", "std_error", "unidentified_share")] == approx([1.5, 3**-0.5, 0])


def test_a_parameter_that_moves_no_observable_fails_over_the_whole_prior(dsge, write):
    text = MODEL + "estimated_params; rho, uniform_pdf, , , -0.5, 2; end;"
    outcome = dsge("identify", write(text), "--prior-draws", 20, "--format", "json")
    assert outcome.json["identification"]["unidentified_share"] == {"mu": 0, "rho": 1}
    assert "20 of 20" not in outcome.err


def test_queries_know_calibrated_values_and_local_variables(dsge, store):
    path = store("drawn", 200)
    mu = dsgecli.open_results(path).draws["mu"]
    means = {"rho + stderr(u)": 2.5, "twice": 2 * mu.mean(), "-max(mu, 1.5)": -np.maximum(mu, 1.5).mean()}
    found = dsge("query", path, *means, "not (mu > 2) or mu > 2.5", "--format", "json").json["query"]
    assert {text: found[text]["mean"] for text in means} == approx(means)
    assert found["not (mu > 2) or mu > 2.5"]["probability"] == approx(np.mean((mu <= 2) | (mu > 2.5)))


@pytest.mark.parametrize(
    ("arguments", "status", "says"),
    [
        (["query", "mode.h5", "mu"], 2, "error[no-draws]"),
        (["query", "drawn.h5", "mu); (mu"], 2, "not an expression"),
        (["query", "drawn.h5", "mu \\ 2"], 2, "cannot be used"),
        (["reweight", "mode.h5", "--prior", "mu, normal_pdf, 0, 2"], 2, "error[no-draws]"),
        (["reweight", "drawn.h5", "--prior", "rho, normal_pdf, 0, 2"], 2, "was not estimated"),
        (["reweight", "drawn.h5", "--prior", "mu, 1"], 2, "no prior"),
        (["reweight", "drawn.h5", "--prior", "mu, uniform_pdf, , , 50, 60"], 3, "error[no-weight]"),
        (["irf", "mode.h5", "-DX=1"], 2, "-D cannot change"),
        (["compare", "mode.h5"], 2, "two or more"),
        (["compare", "mode.h5", "drawn.h5", "--prior", 1], 2, "one positive prior weight"),
        (["compare", "mode.h5", "drawn.h5", "--method", "importance"], 2, "choose one of laplace"),
        (["compare", "mode.h5", "drawn.h5"], 0, "warning[not-converged]"),
    ],
)
def test_what_a_run_cannot_answer(dsge, store, arguments, status, says):
    store("mode", 0), store("drawn", 40)
    outcome = dsge(*arguments)
    assert (outcome.status, says in outcome.err) == (status, True), outcome.err


def test_maximum_likelihood_has_no_evidence_and_a_calibration_no_estimation(dsge, store, write):
    assert "error[no-evidence]" in dsge("evidence", store("ml", 0, MODEL.replace("normal_pdf, 0, 1", "1"))).err
    dsge("run", write(MODEL + "steady;"))
    assert "error[no-estimation]" in dsge("smooth", "model.h5").err


def test_a_report_says_where_each_result_stands(dsge, store, write):
    path = store("mode", 0, MODEL + "stoch_simul(order = 1, irf = 2);")
    assert "Impulse responses before estimation" in dsge("report", path, "-o", "-").out
    dsge("run", write(MODEL + "estimation(datafile = 'data.csv', mode_compute = 0, mh_replic = 0) x;"))
    page = dsge("report", "model.h5", "-o", "-").out
    assert "Nothing was estimated" in page and "1 of 2 variables" in page


def test_a_steady_state_has_nothing_to_draw(dsge, write):
    dsge("run", write(MODEL + "steady;"))
    assert "error[nothing-to-draw]" in dsge("plot", "model.h5").err
