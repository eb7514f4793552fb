"""Welfare, against Lucas's closed form and against a variable that sums utility in the model."""

import numpy as np
import pytest
from pytest import approx

POWER = "--utility", "c^(1 - gamma)/(1 - gamma)", "--discount", "beta", "--consumption", "c"
HABIT = "log(c - 0.5*c(-1)) + psi*log(1 - n)"


def test_the_cost_of_fluctuations(ask):
    found = ask("welfare", "endowment", *POWER, "--change", "stderr e=0.01")["welfare"]["consumption_equivalent"]
    # Expected utility is the certain one times exp((1 - gamma)^2 variance / 2), and the variance builds up.
    variances = (1 - 0.36 ** np.arange(2000)) / 0.64
    for measure, each in (("unconditional", np.full(2000, 1 / 0.64)), ("conditional", variances)):
        before, after = (np.sum(0.96 ** np.arange(2000) * np.exp(2 * size**2 * each)) for size in (0.02, 0.01))
        assert found[measure] == approx(100 * ((before / after) ** 0.5 - 1), rel=2e-3)


@pytest.mark.parametrize(
    ("utility", "consumption", "edit"),
    [
        ("-(c - 0.7*c(-1))^(-2)", "c", ("", "")),
        ("-(c - 0.7*c(-1))^(-2)", "c", ("var c z;", "var(log) c; var z;")),
        ("-exp(c)^(-2)", "exp(c)", ("c = level", "c = log(level) + 0")),
    ],
    ids=["habit", "var(log)", "in logs"],
)
def test_a_gain_in_the_level_is_that_share(ask, utility, consumption, edit):
    flags = "--utility", utility, "--discount", "0.9", "--consumption", consumption, "--change", "level=2.1"
    found = ask("welfare", "endowment", *flags, edit=edit)["welfare"]
    assert found["consumption_equivalent"]["unconditional"] == approx(5, rel=1e-8)


def test_welfare_is_a_sum_that_the_model_could_hold(ask):
    flags = "--utility", HABIT, "--discount", "beta", "--change", "delta=0.024"
    found = ask("welfare", "growth", *flags)["welfare"]
    edit, second = ("model;", f"var W; model; W = {HABIT} + beta*W(+1);"), ("--order", 2)
    assert found["before"]["unconditional"] == approx(
        ask("moments", "growth", *second, edit=edit)["moments"]["mean"]["W"]
    )
    old = ask("steady", "growth")["steady_state"]
    start = f"model; W = {HABIT} + beta*W(+1); end; var W; histval; k(0) = {old['k']}; c(0) = {old['c']}; end; steady;"
    certain = "--set", "stderr e=0"
    found = ask("welfare", "growth", *flags, *certain)["welfare"]
    path = ask("simulate", "growth", *second, *certain, "--set", "delta=0.024", edit=("steady;", start))
    assert found["after"]["conditional"] == approx(path["simulation"]["W"][0], rel=1e-9)


def test_a_change_keeps_what_was_calibrated(ask):
    flags = "--utility", HABIT, "--discount", "beta", "--change", "delta=0.02"
    found = ask("welfare", "growth", *flags, "--target", "n = 0.3", "--free", "psi")
    by_hand = ask("welfare", "growth", *flags, "--set", f"psi={found['calibrated']['psi']!r}")
    assert found["welfare"]["after"] == approx(by_hand["welfare"]["after"])


@pytest.mark.parametrize(
    ("flags", "then"), [(["--utility", "-pi^2 - 0.1*x^2"], ""), ([], "planner_objective pi^2 + 0.1*x^2;")]
)
def test_the_best_coefficient_has_its_closed_form(ask, flags, then):
    found = ask("welfare", "sticky", *flags, "--discount", "beta", "--best", "phi=0..4", then=then)["welfare"]
    # x = -2 (phi - 0.5) pi, and the best ratio is kappa / (weight (1 - beta rho)).
    assert found["best"]["phi"] == approx(0.5 + 0.5 / 0.52, abs=1e-3)


def test_a_planners_own_objective_and_discount(dsge, write):
    text = """var x pi; varexo e; model(linear); pi = 0.96*pi(+1) + 0.1*x + e; end; shocks; var e = 1; end;
    planner_objective pi^2 + 0.1*x^2; ramsey_model(planner_discount = 0.96); stoch_simul; evaluate_planner_objective;"""
    expected = dsge("run", write(text), "--format", "json").json["planner_objective"]
    found = dsge("welfare", "model.mod", "--format", "json").json["welfare"]["before"]
    assert list(found.values()) == approx([expected["unconditional"], expected["conditional_steady_multipliers"]])


@pytest.mark.parametrize(
    ("name", "flags", "status", "words"),
    [
        ("sticky", ["--utility", "x - x^2", "--discount", "beta"], 0, "the model is linear"),
        ("endowment", [*POWER, "--set", "stderr e=0.5"], 0, "varies by over 20%"),
        ("growth", ["--utility", "log(c)", "--discount", "beta", "--change", "delta=0.01"], 0, "`k` moves by"),
        ("endowment", [], 2, "no `planner_objective`"),
        ("endowment", ["--utility", "log(c)"], 2, "discount factor is missing"),
        ("endowment", ["--utility", "log(c)", "--discount", "gamma"], 2, "between 0 and 1"),
        ("endowment", ["--utility", "log(c(+1))", "--discount", "beta"], 2, "cannot hold a lead"),
        ("endowment", ["--utility", "log(z)", "--discount", "beta"], 3, "no value at the steady state"),
        ("endowment", ["--utility", "z", "--discount", "beta", "--consumption", "c"], 2, "does not hold `c`"),
        ("endowment", ["--utility", "-1/exp(z)", "--discount", "beta", "--consumption", "z"], 2, "'exp(z)'"),
        ("endowment", [*POWER, "--change", "beta=0.9"], 2, "moves the discount factor"),
        ("sticky", ["--utility", "-x^2", "--discount", "beta", "--best", "phi=0..0.9"], 3, "none of 17 rules"),
    ],
)
def test_what_is_doubtful_or_wrong_is_said(ask, name, flags, status, words):
    outcome = ask.outcome("welfare", name, *flags)
    assert outcome.status == status and words in outcome.err, outcome.err


def test_the_posterior_of_a_gain(dsge, fitted):
    flags = "--utility", "log(y + 30)", "--discount", 0.9, "--change", "stderr e=0", "--draws", 200, "--format", "json"
    found = dsge("welfare", fitted.results, *flags).json
    draws = fitted.draws
    gains = 10 * draws["stderr e"] ** 2 / (1 - draws["rho"] ** 2) / (2 * (draws["mu"] + 30) ** 2)
    welfare = found["welfare"]
    assert welfare["after"]["unconditional"] - welfare["before"]["unconditional"] == approx(gains.mean(), rel=0.1)
    assert welfare["probability_higher"]["conditional"] == 1
    assert found["welfare_bands"]["low"]["before"]["conditional"] < welfare["before"]["conditional"]


def test_preferences_that_the_file_calibrates_again_are_named(ask):
    flags, edit = (*POWER, "--change", "level=3"), ("z = 0;", "z = 0; gamma = 1 + level; rho = 1/level;")
    said = ask.outcome("welfare", "endowment", *flags, edit=edit).err
    assert "computes `gamma` anew" in said and "also moves `rho`" in said
    assert not ask.outcome("welfare", "endowment", *flags).err


@pytest.mark.parametrize("source", ["model.mod", "fit.h5"])
def test_what_a_steady_state_file_overwrites_cannot_be_changed(dsge, write, source):
    write("c\n2.1\n1.8\n2.2\n2.0\n", "c.csv")
    write(
        "function [ys, params, check] = model_steadystate(ys, exo, M_, options_)\n"
        "params = M_.params; params(2) = 2*params(1); ys = params(2); check = 0;\nend",
        "model_steadystate.m",
    )
    text = "var c; varexo e; parameters a b; a = 1; b = 2; model; c = b + e; end; shocks; var e = 0.01; end; varobs c;"
    write(text + "estimated_params; stderr e, 0.1, 0.01, 1; end; estimation(datafile = 'c.csv');", "model.mod")
    if source == "fit.h5":
        dsge("estimate", "model.mod", "-o", source)
    command = "welfare", source, "--utility", "log(c)", "--discount", 0.9, "--consumption", "c", "--format", "json"
    refused = dsge(*command, "--change", "b=3")
    assert refused.status == 2 and "the steady state file computes it" in refused.err
    lone = dsge("steady", "model.mod", "--set", "b=3")
    assert lone.status == 0 and "the steady state file computes it" in lone.err
    gain = dsge(*command, "--change", "a=1.5").json["welfare"]["consumption_equivalent"]
    assert gain["unconditional"] == approx(50, abs=1)
