"""The commands that set values, inspect the model or write files, on a model that is solved by hand."""

import numpy as np
import pytest
from pytest import approx
from scipy.io import loadmat
from scipy.stats import norm

# In deviations c = y/(1 - b rho) + u, and the steady state is y = 1, c = 2, s = 3.
MODEL = """var y c s; varexo e u; parameters rho b mu; rho = 0.5; b = 0.5; mu = 1;
model; [name = 'income'] y - mu = rho*(y(-1) - mu) + e; c = b*c(+1) + y + u; s = y + c; end;
initval; y = 1; c = 2; s = 3; end;
shocks; var e; stderr 2; var u = 1; end;
"""
PULSE = "shocks; var e; periods 1; values 1; end; simul(periods = 3);"


@pytest.fixture
def run(dsge, write):
    return lambda text, model=MODEL: dsge("run", write(model + text), "--format", "json")


def test_check_gives_the_roots(run):
    found = run("check;").json["eigenvalues"]
    assert (found["modulus"], found["imaginary"]) == (approx([0.5, 2]), [0, 0])
    assert (found["unstable"], found["forward_looking"], found["unique_solution"]) == (1, 1, True)


def test_a_failed_check_fails_the_run_unless_the_model_is_solved_later(run):
    assert run("b = 2; check;").status == 3
    assert run("b = 2; check; b = 0.5; stoch_simul(order = 1);").json["eigenvalues"]["unique_solution"] is False


def test_resid_gives_what_the_current_values_leave(run, dsge, write):
    assert run("initval; y = 3; end; resid;").json["residuals"] == approx([1, -2, -2])
    shown = dsge("run", write(MODEL + "initval; y = 3; c = 6; s = 9; end; resid(non_zero);")).out
    assert [line.split() for line in shown.splitlines() if line.strip()][-1] == ["1", "income", "2", "1.0000"]


def test_resid_without_a_parameter_is_only_a_note(run):
    outcome = run("resid;", MODEL.replace("mu = 1;", ""))
    assert (outcome.json, "no residuals" in outcome.err) == ({}, True)


def test_model_info_sorts_variables_by_timing(run):
    assert run("model_info;").json["model_info"] == {"states": ["y(-1)"], "forward": ["c(+1)"], "static": ["s"]}


def test_model_diagnostics_counts_unit_roots_and_stops_nothing(run):
    assert run("model_diagnostics;").json["model_diagnostics"] == {"unit_roots": 0}
    assert run("rho = 1; model_diagnostics;").json["model_diagnostics"] == {"unit_roots": 1}
    outcome = run("b = 2; model_diagnostics;")
    assert (outcome.json, "warning[" in outcome.err) == ({}, True)


def test_a_forecast_decays_from_histval_with_widening_intervals(run):
    outcome = run("histval; y(0) = 5; end; forecast(periods = 3, conf_sig = 0.8) y;")
    mean, reach = np.array([3, 2, 1.5]), norm.ppf(0.9) * 2 * np.sqrt(np.cumsum([1, 1 / 4, 1 / 16]))
    for key, expected in {"mean": mean, "low": mean - reach, "high": mean + reach}.items():
        assert outcome.json["forecast"][key] == {"y": approx(expected)}


def test_a_conditional_forecast_at_the_calibration_finds_its_shocks(run):
    found = run(
        """conditional_forecast_paths; var y; periods 1:2; values 3; end;
        conditional_forecast(parameter_set = calibration, controlled_varexo = (e), periods = 3);"""
    ).json["conditional_forecast"]
    assert (found["mean"]["y"], found["controlled_shocks"]["e"]) == (approx([3, 3, 2]), approx([2, 1, 0]))
    assert found["unconditional"]["y"] == approx([1, 1, 1])


def test_histval_warns_of_a_state_that_it_leaves_at_zero(run):
    outcome = run("histval; c(0) = 7; end; simul(periods = 2);")
    assert (outcome.json["path"]["y"], "warning[missing-values]" in outcome.err) == (approx([0.5, 0.75]), True)


@pytest.mark.parametrize(
    ("blocks", "y"),
    [
        ("shocks; var e; periods 1 2:3; values 1 2; end;", [2, 3.5, 4.25]),
        ("v = [1; 2];\nshocks; var e; periods 1:2; values (v); end;", [2, 3.5, 2.25]),
        ("initval; e = 2; end; mshocks; var e; periods 2; values 3; end;", [3, 8, 6.5]),
        ("shocks; var e; periods 1; values 9; end; shocks(overwrite); var e; periods 3; values 1; end;", [1, 1, 2]),
        ("endval; e = 1; end; steady;", [2, 2.5, 2.75]),
    ],
)
def test_known_shocks(run, blocks, y):
    assert run(blocks + "periods 3; simul;").json["path"]["y"] == approx(y)


@pytest.mark.parametrize(
    ("block", "variance"),
    [
        ("shocks; corr e, u = 0.5; end;", 73 / 9 + 8 / 3),
        ("shocks; corr e, u = 0.9; var e, u = 1; end;", 73 / 9 + 8 / 3),
        ("shocks(overwrite); var u = 4; end;", 4),
        ("shocks; var e = absent; end; shocks; var e = 9; end;", 17),
    ],
)
def test_shock_sizes(run, block, variance):
    assert run("rho = 0; b = 0.25;" + block + "stoch_simul(irf = 0);", MODEL.replace("+ y + u", "+ 4/3*y + u")).json[
        "moments"
    ]["variance"]["c"] == approx(variance)


def test_a_homotopy_may_be_told_to_go_on_from_where_it_stops(run):
    model = "var y; parameters a; a = 1; model; y^2 = a; end; initval; y = 1; end; homotopy_setup; a, -1; end;"
    assert run("steady(homotopy_mode = 1);", model).status == 3
    outcome = run("steady(homotopy_mode = 1, homotopy_force_continue = 1);", model)
    assert (abs(outcome.json["steady_state"]["y"]) < 0.1, "warning[homotopy-stopped]" in outcome.err) == (True, True)


def test_a_path_is_plotted_and_written_in_three_formats(run, tmp_path):
    found = run(PULSE + "rplot y e; dynatype('a.txt') y; dynasave('b') y; datatomfile('c', {'y'});").json
    y = approx([2, 1.5, 1.25])
    assert found["rplot"] == {"y": y, "e": [1, 0, 0]}
    name, *numbers = (tmp_path / "a.txt").read_text().split()
    assert (name, list(map(float, numbers))) == ("y", y)
    assert loadmat(tmp_path / "b.mat")["y"].ravel() == y
    assert list(map(float, (tmp_path / "c.m").read_text().partition("y = [")[2].strip("];\n").split())) == y


def test_loading_values_passes_over_names_that_the_model_lacks(run, write):
    write("mu 4\nother 1\nAUX_1 2\nrho NaN\n", "values.txt")
    outcome = run("load_params_and_steady_state('values.txt'); steady;")
    assert outcome.json["steady_state"] == approx({"y": 4, "c": 8, "s": 12})
    assert "values for other, which" in outcome.err


def test_the_seed_of_the_file_decides_a_simulation(run):
    def path(seeding):
        return run(seeding + "stoch_simul(order = 1, periods = 3, irf = 0);").json["simulation"]["y"]

    default, seven = path(""), path("set_dynare_seed(7);")
    assert default != seven == path("set_dynare_seed(7); stoch_simul(periods = 9); set_dynare_seed('reset');")
    assert default == path("set_dynare_seed('clock');") == path("set_dynare_seed(7); set_dynare_seed('default');")


def test_later_estimated_params_add_replace_and_remove(dsge, write):
    write("y\n1\n2\n", "data.csv")

    def log_prior(blocks):
        text = MODEL + "varobs y; estimated_params; mu, normal_pdf, 1, 2; end;" + blocks
        return dsge("loglik", write(text), "--data", "data.csv", "--format", "json").json["start"]["log_prior"]

    row, first, second = "rho, normal_pdf, 0.5, 0.1; end;", norm.logpdf(0, 0, 2), norm.logpdf(0, 0, 0.1)
    assert log_prior("estimated_params;" + row) == approx(first + second)
    assert log_prior("estimated_params(overwrite);" + row) == approx(second)
    assert log_prior("estimated_params; mu, normal_pdf, 1, 0.1; end;") == approx(second)
    assert log_prior("estimated_params;" + row + "estimated_params_remove; mu; end;") == approx(second)
    assert log_prior("estimated_params_bounds; mu, 0, 9; end; estimated_params_init; mu, 3; end;") == approx(
        first - 0.5
    )


def test_unit_root_vars_asks_for_the_diffuse_filter(dsge, write):
    write("y\n1\n2\n4\n", "data.csv")
    text = MODEL + "rho = 1; varobs y; unit_root_vars y;"
    found = dsge("loglik", write(text), "--data", "data.csv", "--format", "json").json["start"]
    assert found["log_likelihood"] == approx(norm.logpdf([1, 2], 0, 2).sum() + norm.logpdf(0))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("conditional_forecast(controlled_varexo = (e));", "out-of-order"),
        ("conditional_forecast_paths; var e = 1; end;", "syntax"),
        ("rplot y;", "out-of-order"),
        ("dynatype('a.txt');", "out-of-order"),
        ("smoother2histval;", "out-of-order"),
        ("steady(homotopy_mode = 1);", "out-of-order"),
        ("perfect_foresight_solver;", "out-of-order"),
        ("perfect_foresight_setup;", "bad-option-value"),
        ("homotopy_setup; mu, 1, 2, 3; end;", "syntax"),
        ("save_params_and_steady_state;", "syntax"),
        ("load_params_and_steady_state('absent.txt');", "file-not-found"),
        ("load_params_and_steady_state('model.mod');", "syntax"),
        ("model_comparison absent other;", "file-not-found"),
        ("matched_moments; y, c; end;", "matched-moment"),
        ("histval; y(1) = 1; end;", "bad-shock-path"),
        ("histval(all_values_required); c(0) = 1; end;", "missing-values"),
        ("initval(all_values_required); y = 1; end;", "missing-values"),
        ("shocks; var e; periods 1 2; values 1; end;", "bad-shock-path"),
        ("shocks; var e; periods 1:2; values ([1 2 3]); end;", "bad-shock-path"),
        ("shocks; var e; periods 9; values 1; end; simul(periods = 3);", "bad-shock-path"),
        (
            "varexo_det d; shocks; var e; periods 1; values 1; var d; periods 0; values 1; end; forecast;",
            "unsupported-command",
        ),
        ("shocks; var y = 1; end;", "wrong-kind"),
        ("shocks; var e = -1; end;", "bad-shock-size"),
        ("shocks; corr e, u = 2; end;", "bad-shock-size"),
        ("shocks; var e = absent; end; stoch_simul;", "used-before-set"),
        ("shocks; var e; periods 1; add 1; end;", "bad-shock-path"),
        ("varobs y y;", "declared-twice"),
        ("mu = 0/0; steady;", "undefined-value"),
        ("identification;", "no-observables"),
        ("varobs y; identification(parameter_set = posterior_mode);", "out-of-order"),
        ("varobs y; shock_decomposition(use_shock_groups);", "unknown-name"),
        ("varobs y; shock_groups; a = e; b = e, u; end; shock_decomposition(use_shock_groups);", "declared-twice"),
        ("steady(tolf = -1);", "bad-option-value"),
        ("steady(nocheck = 3);", "bad-option-value"),
        ("steady(homotopy_mode = 4);", "bad-option-value"),
        ("forecast(conf_sig = 2);", "bad-option-value"),
        ("forecast(periods = 1.5);", "bad-option-value"),
        ("forecast(periods);", "bad-option-value"),
    ],
)
def test_bad_input_is_refused_at_its_place(run, text, code):
    outcome = run(text)
    assert (outcome.status, f"error[{code}]" in outcome.err, "model.mod:" in outcome.err) == (2, True, True), (
        outcome.err
    )
