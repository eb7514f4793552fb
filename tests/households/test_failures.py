"""Each failure names its cause."""

import re

import pytest

EULER = "c^(-sigma) = beta*(1 + r(+1))*c(+1)^(-sigma)"
FREE = "(free_parameters = beta)"
# At a given interest rate, nothing has to clear.
OPEN = ("SUM(a) = B;", "A = SUM(a); Y = 1;", "var Y", "var A Y", FREE, "")
OPEN += ("1 + r = (1 + r_ss + phi*pi(-1) + em(-1))/(1 + pi)", "r = r_ss + em")
SOLVE = "heterogeneity_solve(truncation_horizon = 100);"


def guess(lines):
    return (
        "heterogeneity_compute_steady_state" + FREE,
        f"verbatim; s = struct; {lines}\nend; heterogeneity_compute_steady_state(variable = s)",
    )


CASES = {
    "piles up": ((*OPEN, "0, 40,", "0, 2,", "0.93", "0.98"), 3, r"grid-too-short.*piles up at the top.*:10:"),
    "reaches the top": ((*OPEN, "0, 40,", "0, 7.5,", "0.93", "0.95"), 0, r"grid-too-short.*% of households"),
    "too patient": ((*OPEN, "0.93", "0.995"), 3, r"too-patient.*β\(1 \+ r\) is 1.005.*:13:"),
    "far too patient": ((*OPEN, "0.93", "1.2"), 3, r"too-patient.*is 1.212"),
    "no bound": ((" ⟂ a >= 0", ""), 3, r"below the bottom of its grid|no solution"),
    "wrong sign": ((EULER, " = ".join(EULER.split(" = ")[::-1])), 3, r"bound-sign.*wrong sign.*:13:.*swap"),
    "wrong way": (("a >= 0", "a <= 0"), 3, r"bound-sign.*points the wrong way.*:13:.*>="),
    "coarse": (("40, 150", "40, 12"), 0, r"grid-too-coarse.*finer.*moves by \d"),
    "short horizon": (("= 100", "= 8"), 0, r"horizon-too-short.*8 periods.*die out.*move by"),
    "short path": (
        (SOLVE, "shocks; var eg; periods 1; values 0.01; end; simul(periods = 6);"),
        0,
        r"horizon-too-short.*die out",
    ),
    "out of bounds": (
        guess("s.free_parameters.beta = struct('initial_guess', 0.8, 'upper_bound', 0.85);"),
        3,
        r"market-not-cleared.*'bonds'.*upper bound",
    ),
    "idle parameter": ((FREE, "(free_parameters = rho)"), 3, r"market-not-cleared.*does not depend on rho"),
    "more than the grid holds": (("B_ss = 1", "B_ss = 50"), 3, r"market-not-cleared.*top of the grid"),
    "cannot pay": ((*OPEN, "(Y - T)*e", "(Y - T)*e - 0.6"), 3, r"no-household-policy.*e = 0.5, a\(-1\) ="),
    "indeterminate": (("phi = 1.5", "phi = -0.5"), 3, r"indeterminacy.*1 unstable root too few"),
    "explosive": (("rho = 0.7", "rho = 1.1"), 3, r"no-stable-solution.*with rho = 0.99"),
    "huge": (("40, 150", "40, 30000000"), 2, r"too-large.*GB"),
    "second order": ((SOLVE, "stoch_simul(order = 2);"), 2, r"order 2 is not supported"),
    "projection": ((SOLVE, "stoch_simul(method = projection);"), 2, r"`projection` is not supported"),
    "occbin": ((SOLVE, "occbin_constraints; name 'x'; bind r < 0; end;"), 2, r"OccBin.*not supported"),
    "planner": ((SOLVE, "planner_objective Y; ramsey_model;"), 2, r"a planner.*not supported"),
    "extended path": ((SOLVE, "extended_path(periods = 3);"), 2, r"extended_path.*not supported"),
    "never set up": (
        ("heterogeneity_compute_steady_state" + FREE + ";", ""),
        2,
        r"out-of-order.*heterogeneity_compute",
    ),
    "no target": (("initval; r = r_ss; end;", ""), 2, r"no-calibration-target.*initval"),
    "too many free": ((FREE, "(free_parameters = (beta, sigma))"), 2, r"need 2 target"),
    "unknown target": (
        (FREE, "(free_parameters = beta, calibration_target_equations = ['bond'])"),
        2,
        r"did you mean `bonds`",
    ),
    "no grid": (("a = grid(0, 40, 150);", ""), 2, r"`a` has no grid"),
    "transposed": (("[0.9, 0.1; 0.1, 0.9]", "[0.9, 0.3; 0.1, 0.7]"), 2, r"bad-grid.*transpose"),
    "unknown function": (("markov(", "markof("), 2, r"did you mean `markov`"),
    "grid of a control": (("a = grid", "c = grid"), 2, r"`c` is not a household's shock, nor"),
    "no sum": (("SUM(a) = B", "a = B"), 2, r"write `SUM\(a\)`"),
    "nested sum": (("(Y - T)*e", "SUM(c)*e"), 2, r"`SUM` cannot stand"),
    "long lead": (("c(+1)^", "c(+2)^"), 2, r"`c\(\+2\)` cannot be used"),
    "inseparable": (("c(+1)^(-sigma)", "(c(+1) - c/2)^(-sigma)"), 2, r"inseparable-expectation.*`c` is inside"),
    "an equation short": (("c + a = (1 + r)*a(-1) + (Y - T)*e;", ""), 2, r"households' model has 1 equations for 2"),
    "bound on a price": (("⟂ a >= 0", "⟂ r >= 0"), 2, r"cannot be read"),
    "two dimensions": (("dimension households", "dimension households firms"), 2, r"only one"),
    "unknown dimension": (
        ("model(heterogeneity=households", "model(heterogeneity=household"),
        2,
        r"did you mean `households`",
    ),
    "wrong shape": (
        guess("s.pol.values = struct('c', ones(3, 4), 'a', 0);"),
        2,
        r"`s.pol.values.c` is 3 by 4.*2 by 150",
    ),
    "misspelt field": (guess("s.free_parameter.beta.initial_guess = 1;"), 2, r"did you mean `free_parameters`"),
    "news and responses": (
        (SOLVE, "shocks; var eg; periods 2; values 1; end; heterogeneity_simulate(irf = 4);"),
        2,
        r"dated shocks",
    ),
    "news too late": (
        (SOLVE, SOLVE + "shocks; var eg; periods 101; values 1; end; heterogeneity_simulate;"),
        2,
        r"periods 1 to 100",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_says_why(run, small, name):
    edits, status, pattern = CASES[name]
    outcome = run(small(*edits))
    assert outcome.status == status and re.search(pattern, outcome.err, re.S), outcome.err


def test_a_sound_model_gets_no_warning(run, small):
    assert "warning" not in run(small(then="heterogeneity_simulate;")).err
    assert run(small(), command="check").json["check"]["problems"] == []


def test_a_calibrated_parameter_cannot_be_set(run, small):
    assert "calibrates it" in run(small(), "--set", "beta=0.9").err
