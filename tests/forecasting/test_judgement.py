"""Conditions, expressions and events on an AR(1), where each has a closed form."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm, truncnorm

# The next three values' mean and covariance.
MEAN = 1 + 0.6 ** np.arange(1, 4)
RESPONSES = np.tril(0.6 ** np.subtract.outer(range(3), range(3)))
COVARIANCE = RESPONSES @ RESPONSES.T


@pytest.mark.parametrize(("low", "high"), [(2, 3), (9, np.inf)])
def test_a_range_gives_the_truncated_normal(ask, low, high):
    found, law = ask("forecast", "--given", f"y[1] in {low}..{high}"), truncnorm(low - 1.6, high - 1.6, 1.6)
    assert found["forecast"]["mean"]["y"][:2] == pytest.approx([law.mean(), 0.4 + 0.6 * law.mean()], abs=0.01)
    assert found["forecast"]["high"]["y"][0] == pytest.approx(law.ppf(0.95), abs=0.02)
    assert found["judgement"]["range_probability"] == pytest.approx(norm.sf(low, 1.6) - norm.sf(high, 1.6))


def test_dependent_ranges_agree_with_rejection(ask):
    found = ask("forecast", "--periods", 3, "--given", "y[1:3] >= 1", "--given", "mean(y[1:3]) <= 2")["forecast"]
    paths = np.random.default_rng(0).multivariate_normal(MEAN, COVARIANCE, 400_000)
    kept = paths[(paths >= 1).all(axis=1) & (paths.mean(axis=1) <= 2)]
    assert found["mean"]["y"] == pytest.approx(kept.mean(axis=0), abs=0.025)


def test_shocks_lift_only_the_paths_below_a_floor(ask):
    found = ask("forecast", "--periods", 1, "--given", "y[1] >= 1.6", "--using", "e", "--paths", 4000)["forecast"]
    assert (found["low"]["y"][0], found["mean"]["y"][0]) == pytest.approx((1.6, 1.6 + norm.pdf(0)), abs=0.02)


def test_an_announcement_acts_before_its_shock_and_holds_on_every_path(ask):
    flags = ("forecast", "--periods", 5, "--given", "e[3] = 1")
    announced, surprise = ask(*flags, "--announced")["forecast"], ask(*flags)["forecast"]
    assert np.subtract(announced["mean"]["p"], surprise["mean"]["p"]) == pytest.approx([0.25 / 0.7, 0.5 / 0.7, 0, 0, 0])
    held = ask("forecast", "--given", "p[1:3] = 2", "--using", "e", "--announced")["forecast"]
    assert held["low"]["p"][:3] + held["high"]["p"][:3] == pytest.approx([2] * 6)


def test_modesty_and_the_probability_of_the_moves(dsge, history):
    outcome = dsge("forecast", "model.mod", "--given", "y[1] = 4.6", "--using", "e", "--format", "json")
    found = outcome.json["judgement"]
    assert found["p_value"] == pytest.approx(2 * norm.sf(3)) and "implausible-conditions" in outcome.err
    assert found["modesty"]["y"][:3] == pytest.approx(3 * RESPONSES[:, 0] / np.sqrt(np.diag(COVARIANCE)))


def test_a_shock_with_no_variance_can_be_used(ask):
    found = ask("forecast", "--given", "y[1] = 3", "--using", "idle")
    assert found["judgement"]["shocks"]["idle"][0] == pytest.approx(1.4) and found["judgement"]["p_value"] == 0


def test_conditions_that_repeat_the_data_or_each_other_change_nothing(ask):
    once, more = ("--given", "y[1:2] = 2"), ("--given", "sum(y[1:2]) = 4", "--given", "y[2009Q4] = 2")
    assert ask("forecast", *once, *more)["forecast"]["high"]["p"] == pytest.approx(
        ask("forecast", *once)["forecast"]["high"]["p"]
    )


def test_a_change_goes_on_from_the_old_level(ask, write):
    found = ask("scenarios", write("change mu = 3\nchange stderr e = 2 // wilder", "new.txt"), "--periods", 3)[
        "scenarios"
    ]["new"]
    assert found["mean"]["y"] == pytest.approx(3 - 0.6 ** np.arange(1, 4))
    assert found["difference"]["high"]["y"][0] == pytest.approx(0.8 + norm.ppf(0.95))


def test_a_scenario_builds_on_the_baseline(ask, write):
    found = ask("scenarios", write("y[2] = 0 +- 1", "low.txt"), "--given", "y[1] = 3", "--periods", 2)["scenarios"][
        "low"
    ]
    assert found["mean"]["y"] == pytest.approx([3, 1.1]) and found["difference"]["mean"]["y"] == pytest.approx(
        [0, -1.1]
    )


def test_series_in_the_units_of_a_briefing(ask, history):
    series = "twice, annual(y), diff(y, 4), level = exp(cumsum(y)/10), y < 1, y - y[2009Q3]"
    found = ask("forecast", "--vars", series, "--from", "2009Q4", "--to", "2010Q3")["forecast"]["mean"]
    path = np.r_[history, MEAN, 1 + 0.6**4]
    assert found["twice"] == pytest.approx(2 * path[-5:-1] + path[-6:-2])
    assert found["annual(y)"] == pytest.approx([path[-8:-4].mean(), *[path[-4:].mean()] * 3])
    assert found["diff(y, 4)"] == pytest.approx(path[-5:-1] - path[-9:-5])
    assert found["y - y[2009Q3]"] == pytest.approx(path[-5:-1] - history[-2])
    assert found["level"][-1] == pytest.approx(np.exp(MEAN.sum() / 10 + COVARIANCE.sum() / 200), rel=2e-3)
    assert found["y < 1"] == pytest.approx([0, *norm.cdf(1, MEAN, np.sqrt(np.diag(COVARIANCE)))], abs=0.01)


def test_history_in_those_units(ask, history):
    window = ("--vars", "twice,lead = y(+1)", "--from", "2009")
    smoothed, parts = ask("smooth", *window)["smoothed"], ask("decompose", *window)["shock_decomposition"]["twice"]
    assert smoothed["variables"]["twice"] == pytest.approx(twice := 2 * history[-4:] + history[-5:-1])
    assert smoothed["variables"]["lead"][-1] is None and len(smoothed["shocks"]["e"]) == 4
    assert np.sum(list(parts.values()), axis=0) == pytest.approx(twice - 3)


def test_a_counterfactual_from_the_first_period_or_with_smaller_shocks(ask, history):
    calm = ask("counterfactual", "--without", "e")["counterfactual"]["y"]
    assert calm == pytest.approx(1 + 0.36 * (history[0] - 1) * 0.6 ** np.arange(40))
    halved = ask("counterfactual", "--from", "2009Q4", "--change", "stderr e = 0.5")["counterfactual"]["y"]
    assert halved == pytest.approx([*history[:-1], (2 + 0.4 + 0.6 * history[-2]) / 2])


def test_events(ask):
    twice, found = "twice = any((y < 1 and y(-1) < 1)[1:2])", ask("query", "y[2010Q2] > 3", "max(y[1:2])")["query"]
    assert found["y[2010Q2] > 3"]["probability"] == pytest.approx(
        norm.sf(3, MEAN[1], COVARIANCE[1, 1] ** 0.5), abs=0.004
    )
    both = multivariate_normal(MEAN[:2], COVARIANCE[:2, :2]).cdf([1, 1])
    assert ask("query", twice)["query"]["twice"]["probability"] == pytest.approx(both, abs=0.004)
    assert found["max(y[1:2])"]["mean"] > MEAN[0]


def test_judgement_with_no_data(dsge, write, history, tmp_path):
    write((tmp_path / "model.mod").read_text().partition("varobs")[0] + "histval; y(0) = 2; end;")
    found = dsge("forecast", "model.mod", "--given", "y[2] = 3", "--decompose", "--format", "json").json
    assert found["forecast"]["mean"]["y"][:3] == pytest.approx(MEAN + COVARIANCE[1] / COVARIANCE[1, 1] * (3 - MEAN[1]))
    assert found["forecast_decomposition"]["y"]["initial"][:3] == pytest.approx(MEAN - 1)


@pytest.mark.parametrize(
    ("lines", "status", "says"),
    [
        ("y[1] = 2\ny[2] = 3\ny[1] + y[2] = 4", 2, "`y[1] = 2` (s.txt:1), `y[2] = 3` (s.txt:2) and `y[1] + y[2] = 4`"),
        ("y[1] = 2\ny[1] in 3..4", 2, "`y[1] = 2` (s.txt:1) and `y[1] in 3..4` (s.txt:2) contradict"),
        ("y[0] = 5", 2, "the data, the model or other conditions fix it"),
        ("y[1] = 2\ny[1] = 3\nusing e", 2, "contradict"),
        ("y[1] = 2\np[1] = 0\nusing e", 2, "contradict"),
        ("e[1] = 2\nusing idle", 3, "`idle` alone cannot meet `e[1] = 2`"),
        ("\n  y[1] = = 2", 2, "s.txt:2:10"),
        ("y[1] =", 2, "ends too soon"),
        ("__import__('os').system('true')", 2, "error[syntax]"),
        ("y = 2", 2, "`y` needs a date"),
        ("twise[1] = 2", 2, "did you mean `twice`"),
        ("y[2010Q5] = 2", 2, "`2010Q5` is not a date"),
        ("y[1999Q4] = 2", 2, "before the data"),
        ("y[2010M01] = 2", 2, "not one of the data's periods"),
        ("y[3:1] = 2", 2, "1 comes before 3"),
        ("y[1]*y[2] = 2", 2, "must be linear"),
        ("y[1:3] = 1, 2", 2, "2 values for 3 periods"),
        ("y[1] in 3..2", 2, "from a lower number"),
        ("y[1] = 2 +- -1", 2, "not negative"),
        ("y[1] = 1/0", 2, "no finite value"),
        ("stock[1] = 2", 2, "its own past"),
        ("y[1] = 2\nusing e, y", 2, "s.txt:2:10"),
        ("y[1] = 2\nannounced", 2, "name them with `using`"),
        ("y[1] >= 2\nusing e\nannounced", 2, "does not work with a range"),
        ("using e", 2, "no condition"),
        ("change half_life = 2", 2, "would do nothing"),
        ("change rho = high", 2, "a name and a number"),
        ("change rho = 1.5", 3, "stable"),
        ("// nothing", 2, "has no condition"),
    ],
)
def test_a_bad_scenario_is_named(dsge, write, history, lines, status, says):
    write(lines, "s.txt")
    outcome = dsge("scenarios", "model.mod", "s.txt")
    assert (outcome.status, says in outcome.err) == (status, True), outcome.err
