"""What MATLAB lines read from M_, oo_ and options_, and what their changes to them do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.io import loadmat
from scipy.stats import multivariate_normal

# In deviations c = 4/3 y + u, and s = y^2. The steady state is c = 2, y = 1, s = 1.
MODEL = """var c y s; varexo e u; parameters rho mu; rho = 0.5; mu = 1;
model; c = 0.5*c(+1) + y + u; y - mu = rho*(y(-1) - mu) + e; s = y^2; end;
initval; c = 2; y = 1; s = 1; end;
shocks; var e = 4; var u = 1; end;
"""
FIRST, SECOND = "stoch_simul(order = 1, irf = 2);", "stoch_simul(order = 2, irf = 0);"
SMOOTHED = "varobs y; calib_smoother(datafile = 'data.csv', filtered_vars);"
FORESIGHT = "perfect_foresight_setup(periods = 2);"
ESTIMATED = """rho = 0; varobs y; estimated_params; mu, normal_pdf, 0, 1; end;
estimation(datafile = 'data.csv', mh_replic = {});"""


@pytest.fixture
def run(dsge, write):
    write("y\n1\n2\n4\n", "data.csv")
    return lambda text, model=MODEL: dsge("run", write(model + text), "--jobs", 1, "--format", "json")


@pytest.fixture
def value_of(run, tmp_path):
    def evaluate(commands, expression):
        outcome = run(f"{commands}\nfound = {expression};\nsave('found.mat', 'found');\n")
        assert outcome.status == 0 and "could not be run" not in outcome.err, outcome.err
        return loadmat(tmp_path / "found.mat")["found"].squeeze()

    return evaluate


@pytest.mark.parametrize(
    ("commands", "expression", "expected"),
    [
        ("", "[M_.nstatic, M_.npred, M_.nboth, M_.nfwrd, M_.endo_nbr, M_.exo_nbr]", [1, 1, 0, 1, 3, 2]),
        ("", "[get_param_by_name('rho'), get_shock_stderr_by_name('e'), get_mean('c')]", [0.5, 2, 2]),
        ("set_shock_stderr_value('u', 3);", "M_.Sigma_e", [[4, 0], [0, 9]]),
        ("", "varlist_indices({'s'; 'c'}, M_.endo_names)", [3, 1]),
        ("", "[ver_less_than('4.6', '4.10'), ver_less_than(dynare_version, '5')] + 0", [1, 0]),
        ("M_.mine = 7;", "M_.mine", 7),
        ("oo_.mine = 7;\nsteady;", "oo_.mine", 7),
        ("oo_.steady_state(2) = 5;", "get_mean('y')", 5),
        ("oo_.exo_steady_state(1) = 1;\nsteady;", "oo_.steady_state", [6, 3, 9]),
        ("varobs y; M_.H = 0.25;", "M_.H", 0.25),
        (FIRST, "[oo_.dr.order_var, oo_.dr.ghx, oo_.dr.ghu]", [[3, 1, 2, 0], [2, 0.5, 1, 0], [1, 2 / 3, 4 / 3, 1]]),
        (SECOND, "[oo_.dr.ghxx(1), oo_.dr.ghxu(1, :), oo_.dr.ghuu(1, :), oo_.dr.ghs2(1)]", [0.5, 1, 0, 2, 0, 0, 0, 0]),
        (SECOND, "simult_(M_, options_, oo_.dr.ys, oo_.dr, [1 0], 2)", [[2, 10 / 3], [1, 2], [1, 4]]),
        (SECOND, "simult_(M_, options_, oo_.dr.ys, oo_.dr, [1 0], 1)", [[2, 10 / 3], [1, 2], [1, 3]]),
        (FIRST + "\nclear y_e\nsend_irfs_to_workspace;", "y_e", [2, 1]),
        (FIRST, "[oo_.var(2, 2), oo_.autocorr{2}(2, 2), oo_.variance_decomposition(2, 1)]", [16 / 3, 0.25, 100]),
        (
            "stoch_simul(order = 1, conditional_variance_decomposition = [1 4], irf_shocks = (e));",
            "[oo_.conditional_variance_decomposition(1, 1, 2), options_.conditional_variance_decomposition]",
            [9 / 73, 1, 4],
        ),
        ("options_.irf = 3;\noptions_.irf = [];\nstoch_simul(order = 1);", "length(y_e)", 40),
        ("stoch_simul(order = 1, periods = 5);", "size(oo_.endo_simul)", [3, 5]),
        ("[dr, info] = resol(0, M_, options_, oo_);", "[info, dr.ghx(2)]", [0, 0.5]),
        ("M = M_;\nM.params(1) = 2;\n[dr, info] = resol(0, M, options_, oo_);", "[info, M_.params(1)]", [3, 0.5]),
        ("rho = 2;\noptions_.noprint = 1;\ninfo = stoch_simul(M_, options_, oo_, []);", "(info(1) > 0) + 0", 1),
        ("histval; y(0) = 5; end; forecast(periods = 2);", "oo_.forecast.Mean.y", [3, 2]),
        (SMOOTHED, "[oo_.SmoothedVariables.y(2:3), oo_.SmoothedShocks.e(2:3)]", [[2, 1], [4, 2.5]]),
        (SMOOTHED, "oo_.UpdatedVariables.y", [1, 2, 4]),
        (FORESIGHT + "\noo_.endo_simul(2, 1) = 5;\nperfect_foresight_solver;", "oo_.endo_simul(2, :)", [5, 3, 2, 1]),
        (
            "shocks; var e; periods 1; values 1; end;\nM_.det_shocks = [];\nsimul(periods = 2);",
            "oo_.endo_simul(2, :)",
            [1, 1, 1, 1],
        ),
        (
            ESTIMATED.format(0),
            "[oo_.posterior_mode.parameters.mu, oo_.MarginalDensity.LaplaceApproximation]",
            [1, multivariate_normal(cov=4 * np.eye(3) + 1).logpdf([1, 2, 4])],
        ),
        (ESTIMATED.format("200, smoother"), "oo_.SmoothedShocks.Mean.e(3) + oo_.posterior_mean.parameters.mu", 4),
    ],
)
def test_values(value_of, commands, expression, expected):
    assert_allclose(value_of(commands, expression), expected, rtol=1e-5, atol=1e-9)


def test_a_parameter_may_be_any_matlab_expression(run):
    found = run("v = [2 5];\nk = 3;\nmu = -v(1)*(k != 2) + max(k, 1)*sum(v) + rho;\nsteady;").json
    assert found["steady_state"]["y"] == approx(19.5)


def test_options_without_a_counterpart_are_noted(run):
    outcome = run("options_.mine = 1;\noptions_.ramsey_policy = 0;\noptions_.dynatol.f = 1e-4;\nsteady;")
    assert (outcome.status, "no effect here: mine\n" in outcome.err) == (0, True)


@pytest.mark.parametrize(
    ("lines", "says"),
    [
        ("v = [1 2];\nmu = v;", "where one number is needed"),
        ("set_param_value('absent', 1);", "`absent` is not a parameter"),
        ("set_param_value('mu', absent(1));", "`mu` has no value"),
        ("if absent(1)\nmu = 2;\nend", "`mu`"),
        ("M_.params = [1 2 3];", "cannot have this size"),
        ("M_.params = absent(1);", "absent"),
        ("M_.endo_nbr = 9;", "`M_.endo_nbr`"),
        ("M_ = absent(1);", "absent"),
        ("oo_.steady_state = absent(1);", "absent"),
        ("oo_ = absent(1);\nmu = oo_.steady_state(1);", "absent"),
        ("options_.order = absent(1);", "absent"),
        ("options_.partial_information = 1;", "`options_.partial_information`"),
        ("ys0_ = [1 2];", "`ys0_`"),
        (FORESIGHT + "\noo_.exo_simul = zeros(4, 3);", "cannot have this size"),
        (FORESIGHT + "\noo_.exo_simul = zeros(9, 2);\nperfect_foresight_solver;", "different numbers of periods"),
    ],
)
def test_what_cannot_be_followed_stops_the_next_command(run, lines, says):
    outcome = run(lines + "\nstoch_simul;")
    assert (outcome.status, says in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("text", "status", "says"),
    [
        ("ys = [2; 1; 1];", 2, "is no function"),
        ("function [ys, check] = model_steadystate(ys, exo)\nys = [2; 1]; check = 0;", 2, "2 values for 3"),
        ("function [ys, check] = model_steadystate(ys, exo)\nys = absent(1); check = 0;", 2, "absent"),
        ("function [ys, check] = model_steadystate(ys, exo)\nerror('too low');", 3, "too low"),
        ("function [ys, check] = model_steadystate(ys, exo)\ncheck = 1;", 3, "no steady state"),
    ],
)
def test_a_failing_steady_state_file_says_why(run, write, text, status, says):
    write(text, "model_steadystate.m")
    outcome = run("steady;")
    assert (outcome.status, says in outcome.err) == (status, True), outcome.err


def test_a_steady_state_file_may_set_a_parameter_through_dynares_structures(run, write):
    for line in ("set_param_value('mu', 3);", "M_.params(2) = 3;"):
        text = f"function [ys, check] = model_steadystate(ys, exo)\nglobal M_\n{line}\nys = [6; 3; 9]; check = 0;"
        write(text, "model_steadystate.m")
        assert run("steady;").json["steady_state"] == {"c": 6, "y": 3, "s": 9}
