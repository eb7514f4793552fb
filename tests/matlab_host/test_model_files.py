"""MATLAB in and beside a model file."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat

MODEL = """var y; varexo e; parameters rho mu;
rho = 0.5; mu = 2;
{before}
model; y = (1 - rho)*mu + rho*y(-1) + e; end;
shocks; var e; stderr 1; end;
{after}
"""
SIMULATE = "stoch_simul(order = 1, irf = 3);"


@pytest.fixture
def run(dsge, write):
    return lambda before="", after=SIMULATE, *more: dsge(
        "run", write(MODEL.format(before=before, after=after)), "--format", "json", *more
    )


@pytest.mark.parametrize(
    "before",
    [
        "values = [0.3 0.9]; \nrho = values(2);",
        "half = 0.45;\nrho = 2*half;",
        "set_param_value('rho', 0.9)",
        "M_.params(strmatch('rho', M_.param_names, 'exact')) = 0.9;",
        "setting = 2;\nif setting == 1\nrho = 0.1;\nelse\nrho = 0.9;\nend",
        "verbatim;\ns.rho = 0.9;\nend;\nrho = s.rho;",
        "close all; clc\nunused = mystery(3);\nrho = 0.9;",
    ],
)
def test_ways_to_set_a_parameter(run, before):
    assert_allclose(run(before).json["irf"]["e"]["y"], [1, 0.9, 0.81])


def test_set_overrides_a_helper(run):
    assert run("half = 0.45;\nrho = 2*half;", SIMULATE, "--set", "half=0.1").json["irf"]["e"]["y"][1] == pytest.approx(
        0.2
    )


def test_commands_in_a_loop_and_results_between_them(run, dsge):
    loop = f"""for i = 1:3
      set_param_value('rho', i/4);
      {SIMULATE}
      second(i) = oo_.irfs.y_e(2) + y_e(1) - oo_.dr.ghx + oo_.var*(1 - (i/4)^2);
    end
    fprintf('%g ', second); figure; plot(second);"""
    outcome = run(after=loop)
    assert outcome.json["irf"]["e"]["y"][1] == pytest.approx(0.75)
    assert "2 2 2 " in outcome.err
    assert "drew a figure" in outcome.err
    assert dsge("irf", "model.mod", "--format", "json").json["irf"]["e"]["y"][1] == pytest.approx(0.25)


def test_dynares_functions_solve_again_for_the_last_list_of_variables(run):
    again = """stoch_simul(order = 1, irf = 3) y;
    set_param_value('rho', 0.25); [dr, info] = resol(0, M_, options_, oo_); fprintf('%g ', dr.ghx, info);
    set_param_value('rho', 3); [dr, info] = resol(0, M_, options_, oo_); fprintf('%g ', info);
    set_param_value('rho', 0.75); options_.irf = 2;
    [info, oo_, options_] = stoch_simul(M_, options_, oo_, var_list_); fprintf('%g ', oo_.autocorr{2});
    stoch_simul(order = 1);"""
    outcome = run(after=again)
    assert "0.25 0 3 0.5625 " in outcome.err
    assert_allclose(outcome.json["irf"]["e"]["y"], [1, 0.75])


@pytest.mark.parametrize("call", ["[dr, info] = resol(0, M, o, oo_);", "[info, oo] = stoch_simul(M, o, oo_, []);"])
def test_a_counterfactual_on_copies_leaves_the_model_alone(run, call):
    copies = "\nM = M_; M.params(1) = 0.1; M.Sigma_e = 4; o = options_; o.irf = 2;\n"
    outcome = run(after=f"{SIMULATE}{copies}{call}\nfprintf('kept %g', oo_.dr.ghx)\nstoch_simul(order = 1);")
    assert_allclose(outcome.json["irf"]["e"]["y"], [1, 0.5, 0.25])
    assert "kept 0.5" in outcome.err


def test_the_authors_warning_is_shown(run):
    assert "Warning: rho is 0.5\n" in run("warning off\nwarning('rho is %g', rho)").err


def test_options_and_shock_sizes_can_be_set(run):
    found = run(after="options_.irf = 2; M_.Sigma_e(1, 1) = 9;\nstoch_simul(order = 1);").json
    assert_allclose(found["irf"]["e"]["y"], [3, 1.5])


def test_a_covariance_is_set_one_side_at_a_time(dsge, write):
    text = "var y; varexo e u; model; y = e + u; end; shocks; var e = 1; var u = 1; end;\nM_.Sigma_e(1, 2) = 0.5;\n"
    assert "not symmetric" in dsge("run", write(text + SIMULATE)).err
    found = dsge("run", write(text + "M_.Sigma_e(2, 1) = 0.5;\n" + SIMULATE), "--format", "json").json
    assert found["moments"]["std"]["y"] == pytest.approx(3**0.5)


def test_the_values_before_endval_can_be_changed(run):
    after = "steady; endval; e = 0; end; steady;\nys0_ = 2*ys0_;\nsimul(periods = 2);"
    assert_allclose(run(after=after).json["path"]["y"], [3, 2.5])


@pytest.mark.parametrize("line", ["M_.endo_histval = 7;", "ys0_ = 7;"])
def test_a_change_to_dynares_state_that_cannot_be_followed_stops_the_run(run, line):
    assert "might change the model" in run(line).err


def test_saved_structures_load_again_and_check_leaves_its_roots(run):
    after = "save kept M_ options_\nrho = 0.1;\nload kept\ncheck;\nfprintf('root %g', oo_.dr.eigval)\n" + SIMULATE
    outcome = run(after=after)
    assert_allclose(outcome.json["irf"]["e"]["y"], [1, 0.5, 0.25])
    assert "root 0.5" in outcome.err


def test_a_steady_state_block_comes_before_a_file(run, write):
    write("function [ys, check] = model_steadystate(ys, exo)\nys = 9; check = 0;", "model_steadystate.m")
    assert run(after="steady_state_model; y = mu; end; steady;").json["steady_state"] == {"y": 2}


def test_a_loop_may_meet_failures_under_noprint(run):
    loop = "for r = [0.5 2]\nset_param_value('rho', r);\nstoch_simul(order = 1, noprint);\ndisp(info(1) + 10)\nend"
    outcome = run(after=loop)
    assert (outcome.status, "10\n" in outcome.err, "13\n" in outcome.err) == (0, True, True)


def test_return_ends_the_file(run):
    assert "irf" not in run(after="steady;\nreturn\n" + SIMULATE).json


def test_shocks_written_into_a_foresight_path(run):
    after = "steady; perfect_foresight_setup(periods = 3);\noo_.exo_simul(2) = 1; oo_.endo_simul(1, 1) = 4;\n"
    assert_allclose(run(after=after + "perfect_foresight_solver;").json["path"]["y"], [4, 3, 2.5])


def test_a_surprise_by_cutting_the_path_and_solving_again(run):
    after = """steady; shocks; var e; periods 1; values 1; end; simul(periods = 5);
    oo_.exo_simul(4) = 2; early = oo_.endo_simul(:, 1:2);
    oo_.endo_simul = oo_.endo_simul(:, 3:end); oo_.exo_simul = oo_.exo_simul(3:end, :);
    periods 3; perfect_foresight_solver;
    oo_.endo_simul = [early oo_.endo_simul]; fprintf('%g ', oo_.endo_simul(varlist_indices('y', M_.endo_names), :))"""
    outcome = run(after=after)
    assert_allclose(outcome.json["path"]["y"], [3, 2.5, 4.25, 3.125, 2.5625])
    assert "2 3 2.5 4.25 3.125 2.5625" in outcome.err


def test_simult_follows_the_decision_rules(run):
    assert "3  2.5" in run(after=SIMULATE + "\ndisp(simult_(M_, options_, oo_.dr.ys, oo_.dr, [1; 0], 1))").err


@pytest.mark.parametrize(
    ("before", "line"),
    [("x = mystery(1);\nrho = x;", 3), ("\nmystery", 4), ("if mystery(1)\nrho = 0.1;\nend", 3), ("!rm x", 3)],
)
def test_what_a_result_needs_or_might_need_stops_the_run(run, before, line):
    outcome = run(before)
    assert outcome.status == 2
    assert f"model.mod:{line}" in outcome.err


def test_the_same_after_the_last_command_is_only_noted(run):
    outcome = run(after=SIMULATE + "\nmystery(oo_)")
    assert (outcome.status, "no result depends on them" in outcome.err) == (0, True)


OLD_SIGNATURE = """function [ys, check] = model_steadystate(ys, exo)
global M_
for i = 1:M_.param_nbr, eval([deblank(M_.param_names(i, :)) ' = M_.params(' int2str(i) ');']); end
check = 0; M_.params(2) = 10*rho; ys = fzero(@(v) v - 10*rho, 1);"""
NEW_SIGNATURE = """function [ys, params, check] = model_steadystate(ys, exo, M_, options_)
params = M_.params; params(2) = 10*params(1); ys(1) = params(2); check = params(1) > 0.8;
end"""


@pytest.mark.parametrize("code", [OLD_SIGNATURE, NEW_SIGNATURE])
def test_a_steady_state_file_may_set_parameters(run, write, code):
    write(code, "Model_steadystate.m")
    assert run().json["steady_state"]["y"] == pytest.approx(5)


def test_a_steady_state_block_may_call_a_function(run, write):
    write("function [a, b] = both(x)\na = 10*x; b = a;", "both.m")
    assert run(after="steady_state_model; [mu, y] = both(rho); end; steady;").json["steady_state"]["y"] == 5


@pytest.mark.parametrize("saving", ["save kept y", "datatomfile('kept', []);", "dynasave(kept) y;"])
def test_simulate_save_and_estimate(run, dsge, write, tmp_path, saving):
    write(NEW_SIGNATURE, "model_steadystate.m")
    after = f"""stoch_simul(order = 1, periods = 300, irf = 0);\n{saving}
    varobs y; estimated_params; rho, beta_pdf, 0.4, 0.1; end; estimation(datafile = kept, mh_replic = 40);"""
    found = run(after=after).json
    assert found["mode"]["parameters"]["rho"] == pytest.approx(0.5, abs=0.04)
    before = dsge("moments", "model.h5", "--format", "json").json
    write(NEW_SIGNATURE.replace("10*", "11*"), "model_steadystate.m")
    assert dsge("moments", "model.h5", "--format", "json").json == before
    next(tmp_path.glob("kept.*")).unlink()
    assert dsge("loglik", "model.mod").status == 0
    assert not list(tmp_path.glob("kept.*"))


def test_parameters_can_be_saved_and_loaded(run):
    run(after="rho = 0.9; steady; save_params_and_steady_state('kept.txt');")
    assert_allclose(run(after="load_params_and_steady_state('kept.txt');" + SIMULATE).json["irf"]["e"]["y"][1], 0.9)


@pytest.mark.parametrize("target", ["../outside.mat", "model.mod", "helper.m", ".hidden/a.mat", "link/a.mat"])
def test_save_stays_below_the_model_and_off_sources(dsge, write, tmp_path, target):
    model = write(
        MODEL.format(before=f"a = 1; save('{target}', 'a', '-ascii'); save('fine', 'a');", after=""), "in/model.mod"
    )
    write("b = 1;", "in/helper.m")
    (tmp_path / "in/link").symlink_to(tmp_path)
    before = {path: path.read_bytes() for path in [*tmp_path.glob("*.*"), *tmp_path.glob("in/*.*")]}
    outcome = dsge("run", model, "-o", tmp_path / "in/fit.h5")
    assert "not written" in outcome.err
    after = {path: path.read_bytes() for path in [*tmp_path.glob("*.*"), *tmp_path.glob("in/*.*")]}
    assert {path.name for path in after if after[path] != before.get(path)} == {"fine.mat", "fit.h5"}
    assert loadmat(tmp_path / "in/fine.mat")["a"] == np.array([[1]])


@pytest.mark.parametrize(
    "before",
    [
        "x = zeros(1e6, 1e6);",
        "x = 1:1e12;",
        "x = 'a'; while true, x = [x x]; end",
        "while true, x = ones(2000); end",
        "f = @(g) g(g); f(f);",
        "x = " + "(" * 5000 + "1" + ")" * 5000,
        "@#for i in 1:1e9\nx = 1;\n@#endfor",
        '@#include "model.mod"',
        pytest.param("while true, end", marks=pytest.mark.slow),
    ],
    ids=lambda text: text[:20],
)
def test_limits_refuse_within_a_cap_on_time_and_memory(dsge_process, write, before):
    resource = pytest.importorskip("resource")

    def cap():
        if sys.platform == "linux":  # macOS has no cap on memory
            resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    command = [*dsge_process, "steady", write(MODEL.format(before=before, after=""))]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap)
    assert done.returncode == 2, done.stderr
    assert "model.mod:" in done.stderr


@pytest.mark.parametrize("command", ["pac_model(model_name = p);", "ms_estimation;"])
def test_what_we_lack_is_refused_by_name(run, command):
    outcome = run(after=command)
    assert (outcome.status, f"`{command.partition('(')[0].rstrip(';')}` is not supported" in outcome.err) == (2, True)
