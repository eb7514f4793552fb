"""`M_`, `oo_` and Dynare's helper functions, against Dynare 5.3's output and closed forms."""

import re

import numpy as np
import pytest

LONG_LAGS = """var y c a p; varexo e u; parameters rho b; rho = 0.5; b = 0.3;
model;
a = rho*a(-1) + 0.1*a(-3) + e + 0.2*u(-2);
y = b*exp(y(+2)) + a + 0.1*c(-2) - b + 0.1*e(+1) + 0.1;
c = 0.2*c(+3) + 0.1*y(-2) + u + p^2;
p = 0.5*p(-1) + 0.2*p(+1) + 0.1*EXPECTATION(-1)(a);
end;
shocks; var e = 0.01; var u = 0.04; end;
"""
LAGGED = """var x z; varexo e u; model; x = 0.5*x(-1) + e + 1; z = x(-1) + u; end;
shocks; var e = 1; end;
"""


@pytest.fixture
def shown(dsge, write):
    def run(model, *expressions):
        lines = "".join(f"fprintf('=%s\\n', sprintf('%.12g ', {each}));\n" for each in expressions)
        outcome = dsge("run", write(f"{model}\nverbatim;\n{lines}end;\n"))
        found = [np.array(line.split(), dtype=float) for line in re.findall(r"^=(.*)", outcome.err, re.M)]
        assert len(found) == len(expressions), outcome.err
        return found

    return run


def test_auxiliary_variables_stand_where_dynare_has_them(shown):
    # The sum of each array's sizes, and of its elements times the sines of their indices.
    dynare = {
        "M_.lead_lag_incidence": (595, -0.90782301),
        "oo_.dr.state_var": (90, -4.5704432),
        "oo_.dr.ghx": (9.7290193, -3.4293195),
        "oo_.dr.ghxxu": (1.0173904, 0.037991008),
        "oo_.dr.ghxss": (0.045376774, 0.0042815804),
        "oo_.dr.g_1": (16.411392, -4.6078945),
        "oo_.dr.g_3": (0.36147474, 0.024326248),
        "simult_(M_, options_, oo_.dr.ys + 0.01, oo_.dr, [.1 .2; 0 .3; .2 -.1], 3)": (11.544308, 0.31673503),
        "model.dynamic((1:34)'/50, [.1 .2], M_.params, oo_.steady_state, 1)(1:4)": (0.512, -0.14639331),
    }
    found = shown(LONG_LAGS + "stoch_simul(order = 3, irf = 0, pruning, nomoments);", *dynare)
    for values, expected in zip(found, dynare.values(), strict=True):
        assert (abs(values).sum(), values @ np.sin(np.arange(len(values)) + 1)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("options", "error"), [("", 1e-10), (", hp_filter = 1600", 1e-8), (", periods = 3000", 1e-2)])
def test_autocorrelations_cross_from_the_earlier_column_to_the_later_row(shown, options, error):
    (value,) = shown(LAGGED + f"stoch_simul(order = 1, irf = 0{options});", "oo_.autocorr{1}(2, 1)")
    assert value == pytest.approx(1, abs=error)


def test_responses_to_a_shock_that_is_switched_off_stay(shown):
    text = (
        LAGGED
        + "stoch_simul(order = 1, irf = 2);\nshocks; var e = 0; var u = 4; end;\nstoch_simul(order = 1, irf = 2);"
    )
    found = shown(text, "oo_.irfs.x_e, x_e, z_u", "get_irf('e', 'x')", "irf(M_, options_, oo_.dr, [2; 0], 2, 0, 1, 1)")
    assert [each.tolist() for each in found] == [
        pytest.approx(each) for each in ([1, 0.5, 1, 0.5, 2, 0], [2, 3, 2.5], [2, 0, 1, 2])
    ]


def test_a_path_restarts_from_the_lags_that_its_first_column_holds(shown):
    text = """var y; varexo e; model; y = 0.5*y(-2) + 0.1*y(+1) + e; end;
shocks; var e; periods 1; values 1; end;
simul(periods = 40);
whole = oo_.endo_simul;
oo_.endo_simul = whole(:, 3:end);
oo_.exo_simul = zeros(40, 1);
options_.periods = 38;
perfect_foresight_solver;"""
    first, again, lag = shown(text, "whole(1, 3:10)", "oo_.endo_simul(1, 1:8)", "whole(2, 4:11)")
    assert again == pytest.approx(first) and lag == pytest.approx(first)


def test_replications_and_quasi_random_points(shown):
    text = LAGGED + "stoch_simul(order = 1, irf = 0, periods = 5, drop = 0, simul_replic = 3);"
    sizes, first, own, points = shown(
        text,
        "size(get_simul_replications(M_, options_))",
        "get_simul_replications(M_, options_)(1, :, 1)",
        "x",
        "qmc_sequence(2, 3, 0, 3)",
    )
    assert sizes.tolist() == [2, 5, 3] and first == pytest.approx(own)
    assert points.tolist() == [0.25, 0.75, 0.375, 0.375, 0.875, 0.875]


def test_blocks_are_stored_in_place_without_touching_a_copy(shown):
    text = (
        LAGGED + "verbatim;\nA = zeros(2, 3); A(1, 1) = 1; B = A; A(2, 1) = 2;"
        " A(:, 2) = [3 4]; A(1:2, 3) = 5; A(:, 4) = [6; 7];\nend;"
    )
    changed, copy, rows = shown(text, "A", "B", "ismember([1 3; 2 4], [2 4], 'rows')")
    assert (changed.tolist(), copy.tolist(), rows.tolist()) == ([1, 2, 3, 4, 5, 5, 6, 7], [1, 0, 0, 0, 0, 0], [0, 1])


@pytest.mark.parametrize("options", ["", ", loglinear"])
def test_the_roots_are_those_of_the_model_in_levels(shown, options):
    text = (
        f"var k; varexo e; model; k = k(-1)^0.3*exp(e)/2; end; initval; k = 0.4; end;\nstoch_simul(order = 1{options});"
    )
    assert shown(text, "oo_.dr.eigval")[0] == pytest.approx([0.3])


def test_what_follows_an_estimation(shown, autoregression):
    text = autoregression.model.read_text().replace(
        "mh_replic = 4000", "mh_replic = 400, bayesian_irf, irf = 2, moments_varendo"
    )
    text += """found = get_posterior_parameters('mode', M_, estim_params_, oo_, options_);
mean_rho = M_.params(1);
M_ = set_all_parameters(found, estim_params_, M_);
stoch_simul(order = 1, irf = 2);
shock_decomposition(parameter_set = posterior_mode) y;"""
    mode, response, means, smoothed, parts, priors = shown(
        text,
        "found",
        "oo_.irfs.y_e",
        "mean_rho, oo_.posterior_mean.parameters.rho, "
        "oo_.PosteriorIRF.dsge.Mean.y_e(1), oo_.posterior.metropolis.mean(1)",
        "get_smooth('e')",
        "oo_.shock_decomposition(1, 3, :)",
        "bayestopt_.pshape, estim_params_.param_vals(:, 6), estim_params_.nvx",
    )
    stderr, rho, mu = mode
    deviations = autoregression.series - mu
    assert response == pytest.approx([stderr, stderr * rho])
    assert means[::2] == pytest.approx(means[1::2])
    assert smoothed[1:] == pytest.approx(deviations[1:] - rho * deviations[:-1])
    assert parts == pytest.approx(deviations)
    assert priors == pytest.approx([4, 1, 3, 0.6, 1, 1])


def test_a_change_to_the_estimated_rows_stops_the_estimation(dsge, write, autoregression):
    text = autoregression.model.read_text().replace("estimation(", "estim_params_.param_vals(1, 2) = 0.1;\nestimation(")
    assert "cannot follow a change to `estim_params_`" in dsge("run", write(text)).err
