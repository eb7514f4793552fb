"""Calibration to targets, against closed forms and against models that compute the free values themselves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from dsgecli.estimation.posterior import posterior_of
from dsgecli.priors.densities import draw_prior
from dsgecli.state.settings import Settings
from dsgecli.subcommands.loglik import problem_of_file

RATIOS = "--target", "k/y = 10", "--target", "n = 0.3", "--free", "beta,psi"
BETA, PSI = 1 / (0.033 + 0.975), 0.67 * 0.7 / (0.3 * 0.75)
BLOCK = "calibration_targets; beta: k/y = 10; psi: n = 0.3; end;"


@pytest.mark.parametrize("command", ["steady", "solve", "irf", "moments", "simulate", "run"])
def test_ratios_hold_for_every_command(ask, command):
    found = ask(command, "growth", *RATIOS)
    assert found["calibrated"] == approx({"beta": BETA, "psi": PSI}, rel=1e-9)
    assert found["steady_state"]["n"] == approx(0.3, rel=1e-9)


def test_a_block_does_the_same_and_the_command_line_overrides_a_line(ask):
    assert ask("steady", "growth", then=BLOCK)["calibrated"] == approx({"beta": BETA, "psi": PSI})
    assert ask("steady", "growth", "--set", "psi=2", then=BLOCK)["calibrated"] == approx({"beta": BETA})


def test_what_the_file_computes_from_a_free_name_follows_it(ask):
    edit = "beta = 0.98;", "rate = 0.02; beta = 1/(1 + rate);"
    found = ask("steady", "growth", "--target", "k/y = 10", "--free", "rate", edit=edit, then="parameters rate;")
    assert found["calibrated"]["rate"] == approx(0.008)


def test_a_free_name_needs_no_value(ask):
    assert ask("steady", "growth", *RATIOS, edit=("psi = 1.5;", ""))["calibrated"]["psi"] == approx(PSI)


def test_moments_move_a_size_and_a_persistence(ask):
    found = ask(
        "moments", "sticky", "--target", "std(pi) = 2", "--target", "autocorr(x, 2) = 0.64", "--free", "stderr e,rho"
    )
    slope = 1 / (1 - 0.96 * 0.8 + 0.1 * (1.5 - 0.8) / 0.2)
    assert found["calibrated"] == approx({"stderr e": 2 * 0.6 / slope, "rho": 0.8})


def test_a_moment_is_filtered_as_the_file_says(ask):
    found = ask("moments", "growth", "--target", "std(y)/y = 0.02", "--free", "stderr e", "--option", "hp_filter=1600")
    assert found["moments"]["std"]["y"] / found["steady_state"]["y"] == approx(0.02)


def test_a_permanent_change_leaves_the_targets(ask):
    edit = "stoch_simul(order = 1, irf = 4);", "endval; e = 0.01; end; steady; simul(periods = 300);"
    found = ask("run", "growth", "--target", "y = 1", "--free", "psi", edit=edit)
    assert found["path"]["y"][-1] == approx(np.exp(0.1 / 0.67), rel=1e-5)


def test_households_meet_a_target_beside_their_own_calibration(dsge, write, models):
    path = write((models / "households.mod").read_text().replace("0.7, 7", "0.7, 3").replace("200, 300", "100, 60"))
    found = dsge("steady", path, "--target", "B/C = 3", "--free", "B_ss", "--format", "json").json["calibrated"]
    direct = dsge("steady", path, "--set", "B_ss=2.4", "--format", "json").json["calibrated"]
    assert found == approx({"B_ss": 2.4, **direct}, rel=1e-6)


@pytest.mark.parametrize(
    ("target", "free", "status", "words"),
    [
        ("n = 0.3", "rho", 3, "`rho` cannot move `n = 0.3`"),
        ("autocorr(z) = 1.5", "rho", 3, "the targets were not reached"),
        ("n = 0.3", "rho,psi", 2, "as many free names as targets"),
        ("m = 0.3", "psi", 2, "`m` is not in the model"),
        ("n = 0.3", "n", 2, "not a parameter"),
        ("n", "psi", 2, "a target is an equation"),
        ("std(log(y)) = 1", "stderr e", 2, "std(y)/y"),
        ("__import__('os') = 1", "psi", 2, "--target:1"),
        ("n = 1.3", "psi", 0, "changes its sign"),
    ],
)
def test_a_failure_says_why(ask, target, free, status, words):
    outcome = ask.outcome("steady", "growth", "--target", target, "--free", free)
    assert outcome.status == status and words in outcome.err, outcome.err


def test_a_script_refuses_targets(ask, dsge, write):
    ask("steady", "growth", then=BLOCK)
    outcome = dsge("run", write("dynare growth", "main.m"))
    assert outcome.status == 2 and "under a script" in outcome.err


def test_a_size_can_be_set(ask):
    usual, doubled = (
        ask("moments", "sticky", *flags)["moments"]["std"]["x"] for flags in ([], ["--set", "stderr  e=2"])
    )
    assert doubled == approx(2 * usual)
    assert "cannot be -1" in ask.outcome("moments", "sticky", "--set", "stderr e=-1").err


ESTIMATED = """varobs y; estimated_params; alpha, beta_pdf, 0.33, 0.03; delta, gamma_pdf, 0.025, 0.003;
stderr e, inv_gamma_pdf, 0.01, 0.005; end; estimation(datafile = 'y.csv', mh_replic = 80);"""
LEVELS = "ratio = (1/beta - 1 + delta)/alpha; share = 1 - delta/ratio; n = (1 - alpha)/(psi*share + 1 - alpha);"
LEVELS += "k = n*ratio^(1/(alpha - 1)); y = ratio*k; c = share*y; z = 0;"
BY_HAND = "beta = 1/(alpha/10 + 1 - delta); psi = (1 - alpha)*0.7/(0.3*(1 - 10*delta));"
FUNCTION = f"""function [ys, params, check] = growth_steadystate(ys, exo, M_, options_)
params = M_.params; check = 0; alpha = params(1); beta = params(2); delta = params(3); psi = params(4);
{LEVELS}
k = fzero(@(capital) alpha*(capital/n)^(alpha - 1) - alpha*ratio, 8);
ys = [y; c; k; n; z];
end"""


@pytest.fixture
def problem_with(ask, write):
    write("y\n" + "\n".join(map(str, 0.93 + 0.01 * np.random.default_rng(0).normal(size=40))), "y.csv")

    def problem(then):
        ask("steady", "growth", then=then + ESTIMATED)
        return problem_of_file(Settings(write("", "none").with_name("growth.mod")))

    return problem


@pytest.mark.parametrize("steady_state", ["search", "closed form", "function"])
def test_targets_hold_at_every_draw_in_compiled_code(problem_with, write, steady_state):
    twin = posterior_of(problem_with(f"steady_state_model; {BY_HAND} {LEVELS} end;"))
    if steady_state == "function":
        write(FUNCTION, "growth_steadystate.m")
    problem = problem_with(BLOCK + (f"steady_state_model; {LEVELS} end;" if steady_state == "closed form" else ""))
    positions, fast = draw_prior(problem.estimated, np.random.default_rng(1), 8), posterior_of(problem)
    assert_allclose(fast.at_each(positions), twin.at_each(positions), rtol=1e-8)
    assert_allclose(
        posterior_of(problem, compiled=False).at_each(positions[:3]), twin.at_each(positions[:3]), rtol=1e-7
    )
    assert_allclose(fast.with_gradient(positions[0])[1], twin.with_gradient(positions[0])[1], rtol=1e-6)
    assert fast.has_gradient and not fast.shortcuts.model.fallbacks.counts


def test_a_results_file_and_later_commands_keep_the_targets(ask, dsge, problem_with):
    problem_with("")
    found = ask("run", "growth", then=BLOCK + ESTIMATED + "steady;")["steady_state"]
    assert (found["n"], found["k"] / found["y"]) == approx((0.3, 10))
    gap = "beta - 1/(alpha/10 + 1 - delta)"
    answers = dsge("query", "growth.h5", gap, "beta", "--format", "json").json["query"]
    assert answers["beta"]["sd"] > 1e-4 and abs(answers[gap]["mean"]) + answers[gap]["sd"] < 1e-9
    assert dsge("resume", "growth.h5", "--draws", 100).status == 0


@pytest.mark.parametrize(
    ("block", "words"),
    [("rho: autocorr(y) = 0.9;", "cannot hold at every draw"), ("alpha: k/y = 8;", "both estimated")],
)
def test_targets_that_an_estimation_cannot_keep_are_refused(ask, problem_with, block, words):
    problem_with("")
    outcome = ask.outcome("estimate", "growth", then=f"calibration_targets; {block} end;" + ESTIMATED)
    assert outcome.status == 2 and words in outcome.err
