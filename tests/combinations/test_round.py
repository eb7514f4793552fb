"""Every feature with every command of a forecasting round, against one dense normal vector."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from tests.combinations.features import FEATURES, RHO
from tests.combinations.gaussian import HORIZON, OBSERVED, PERIODS, SHOCKS, Joint
from tests.combinations.test_matrix import FUTURE, Refusal, Trial

NAMES, UPPER = ("a", "b", "y"), norm.ppf(0.95)
AHEAD = ("--periods", HORIZON, "--vars", ",".join(NAMES))


def assert_close(found, expected, atol=3e-5):
    np.testing.assert_allclose(found, expected, atol=atol)


def given_data(joint, periods=PERIODS):
    """The mean and the covariance of the first state and all shocks."""
    rows, _, covariance = joint._seen(periods)
    shared = joint.covariance @ rows.T
    return joint.expected(periods), joint.covariance - shared @ np.linalg.solve(covariance, shared.T)


def assert_forecast(found, joint, mean, covariance, levels=True):
    for name in NAMES:
        rows = joint.rows[name][FUTURE]
        centre = rows @ mean + (joint.law.level(name)[FUTURE] if levels else 0)
        assert_close(found["mean"][name], centre)
        variances = ((np.array(found["high"][name]) - found["mean"][name]) / UPPER) ** 2
        assert_close(variances, np.diag(rows @ covariance @ rows.T), 1e-4)


def exact_conditions(trial):
    """One in the first period of the data, one noisy, and one on an average."""
    joint, level = trial.joint, trial.law.level
    given = ["y[2] = 3", "a[2000Q1] = 0.3 +- 0.2", "mean(b[3:4]) = 0.1"]
    found = trial.fitted("forecast", *AHEAD, *(f"--given={each}" for each in given))
    rows = np.array([joint.rows["y"][PERIODS + 1], joint.rows["a"][0], joint.rows["b"][-2:].mean(axis=0)])
    mean, covariance = given_data(joint)
    gaps = np.array([3 - level("y")[PERIODS + 1], 0.3, 0.1 - level("b")[-2:].mean()]) - rows @ mean
    inverse = np.linalg.inv(rows @ covariance @ rows.T + np.diag([0, 0.04, 0]))
    gain = covariance @ rows.T @ inverse
    assert_forecast(found["forecast"], joint, mean + gain @ gaps, covariance - gain @ rows @ covariance)
    assert found["judgement"]["distance"] == pytest.approx(gaps @ inverse @ gaps, rel=1e-4)


def scenario_by_one_shock(trial):
    joint, held = trial.joint, slice(PERIODS, PERIODS + 2)
    found = trial.fitted("scenarios", trial.write("y[1:2] = 3, 2.5\nusing e", "hold.txt"), *AHEAD)["scenarios"]["hold"]
    (mean, covariance), rows, columns = given_data(joint), joint.rows["y"][held], joint.columns[held, 0]
    gain = np.zeros((len(mean), 2))
    gain[columns] = np.linalg.inv(rows[:, columns])
    move, offset = gain @ ([3, 2.5] - joint.levels(mean)["y"][held]), gain @ rows
    kept = np.eye(len(mean)) - offset
    assert_forecast(found, joint, mean + move, kept @ covariance @ kept.T)
    assert_forecast(found["difference"], joint, move, offset @ covariance @ offset.T, levels=False)
    assert_close(found["judgement"]["shocks"]["e"][:2], move[columns])


def announcement(trial):
    """The model's own path for shocks that are known in advance is the one that perfect foresight gives."""
    found = trial.fitted("forecast", *AHEAD, "--given", "e[3] = 0.5", "--announced")["forecast"]["mean"]
    foresight = "shocks; var e; periods 3; values 0.5; end; perfect_foresight_setup(periods = 150);"
    solve = "perfect_foresight_solver(tolf = 1e-10);"
    paths = [trial.run("run", "steady;" + text + solve)["path"] for text in (foresight, foresight.replace("0.5", "0"))]
    for name in NAMES:
        moved, calm = (np.log(each[name]) if trial.feature.in_levels else np.array(each[name]) for each in paths)
        assert_close(found[name], trial.joint.levels(trial.joint.expected())[name][FUTURE] + (moved - calm)[:HORIZON])


def sums_over_time(trial):
    joint, series = trial.joint, ("--vars", "sum = movsum(y, 3), level = cumsum(b, 2002Q1)")
    found, (mean, covariance) = trial.fitted("forecast", "--periods", HORIZON, *series)["forecast"], given_data(joint)
    ends, periods = np.arange(PERIODS, PERIODS + HORIZON)[:, None], np.arange(PERIODS + HORIZON)
    for label, name, first in (("sum", "y", ends - 2), ("level", "b", 9)):
        weights = 1.0 * (periods >= first) * (periods <= ends)
        rows, centre = weights @ joint.rows[name], weights @ joint.levels(mean)[name]
        assert_close(found["mean"][label], centre)
        assert_close(found["high"][label], centre + UPPER * np.sqrt(np.diag(rows @ covariance @ rows.T)))


def decomposition(trial):
    found = trial.fitted("forecast", *AHEAD, "--decompose", "--given", "u[2] = 0.4", "--using", "u")
    parts, joint = found["forecast_decomposition"]["y"], trial.joint
    assert_close(parts["e"], joint.contribution("y", "e")[FUTURE])
    assert_close(parts["u"], (joint.contribution("y", "u") + 0.4 * joint.rows["y"][:, joint.columns[-3, 1]])[FUTURE])


def news(trial):
    """The old vintage lacks the last two periods and one value before them, and has another value of y."""
    old = {name: values.copy() for name, values in trial.data.items()}
    old["y"][-2:] = old["b"][-3:] = np.nan
    revised = Joint(trial.law, {name: values.copy() for name, values in old.items()})
    old["y"][7] += 0.5
    written = (
        np.exp(np.transpose([old["y"], old["b"]])) if trial.feature.in_levels else np.transpose([old["y"], old["b"]])
    )
    trial.write("y,b\n" + "".join(f"{y},{b}\n" for y, b in written), "old.csv")
    found, joint = trial.fitted("news", "--previous", "old.csv", *AHEAD)["news"], trial.joint
    cells = [
        (name, t) for name in OBSERVED for t in range(PERIODS) if np.isnan(old[name][t]) > np.isnan(trial.data[name][t])
    ]
    (mean, covariance), rows = given_data(revised), np.array([joint.rows[name][t] for name, t in cells])
    surprises = np.array([trial.data[name][t] - joint.levels(mean)[name][t] for name, t in cells])
    errors = np.diag([trial.law.error_sd.get(name, 0.0) ** 2 for name, _ in cells])
    impacts = (
        joint.rows["y"][FUTURE] @ covariance @ rows.T @ np.linalg.inv(rows @ covariance @ rows.T + errors) * surprises
    )
    assert_close(found["after"]["y"], joint.levels(joint.expected())["y"][FUTURE])
    assert_close(np.add(found["before"]["y"], found["revisions"]["y"]), joint.levels(mean)["y"][FUTURE])
    for series in OBSERVED:
        assert_close(found["releases"]["y"][series], impacts[:, [name == series for name, _ in cells]].sum(axis=1))
    if "prefilter" not in trial.feature.estimating:
        assert_close(found["before"]["y"], joint.levels(Joint(trial.law, old).expected())["y"][FUTURE])


def counterfactual(trial):
    found = trial.fitted("counterfactual", "--from", "2001Q2", "--without", "e")["counterfactual"]
    sources = trial.joint.expected()
    sources[trial.joint.columns[5:, SHOCKS.index("e")]] = 0
    for name, path in trial.with_nonlinear(trial.joint.levels(sources)).items():
        assert_close(found[name], path[:PERIODS])


def evaluation(trial):
    found, joint = trial.fitted("evaluate", "--from", "2001Q1", "--periods", 3)["evaluation"]["by_origin"], trial.joint
    for origin in range(4, PERIODS):
        mean, covariance = given_data(joint, origin)
        for name in OBSERVED:
            targets = range(origin, min(origin + 3, PERIODS))
            rows, errors = joint.rows[name][targets], trial.data[name][targets] - joint.levels(mean)[name][targets]
            sizes = np.sqrt(np.diag(rows @ covariance @ rows.T) + trial.law.error_sd.get(name, 0.0) ** 2)
            for key, expected in (("error", errors), ("log_score", norm.logpdf(errors, 0, sizes))):
                scores = np.array(found[key]["model"][name], dtype=float)[: len(targets), origin - 4]
                np.testing.assert_allclose(scores, expected, rtol=1e-5, atol=1e-5)


def evaluation_of_a_sum(trial):
    flags = ("--from", "2002Q3", "--periods", 2, "--vars", "gap = diff(y) - b")
    found, joint = trial.fitted("evaluate", *flags)["evaluation"]["log_score"]["model"]["gap"][1], trial.joint
    (mean, covariance), terms = given_data(joint, 10), [(1, "y", 11), (-1, "y", 10), (-1, "b", 11)]
    row = sum(sign * joint.rows[name][t] for sign, name, t in terms)
    error = sum(sign * (trial.data[name][t] - joint.levels(mean)[name][t]) for sign, name, t in terms)
    noise = sum(trial.law.error_sd.get(name, 0.0) ** 2 for _, name, _ in terms)
    expected = norm.logpdf(error, 0, np.sqrt(row @ covariance @ row + noise))
    np.testing.assert_allclose(np.array(found, dtype=float), expected, rtol=1e-5)


def update(trial):
    """From eight periods to all, against a grid. The draws are then enough for the compiled filter."""
    trial.fitted(
        "estimate", "--sampler", "importance", "--draws", 600, "--jobs", 1, options="nobs = 8,", search="mh_replic = 1"
    )
    flags = ("--data", "data.csv", "--jobs", 1, "--format", "json")
    found = trial.ask("update", "model.h5", *flags, "--particles", 800, "-o", "new.h5").json["posterior"]["rho"]
    grid = 1 / (1 + np.exp(np.linspace(-9, 5, 50)))
    logs = np.array([Joint(trial.feature.law(rho), trial.data).log_likelihood() for rho in grid])
    weights = np.exp(logs - logs.max()) * (grid * (1 - grid)) ** 2.625
    assert found["mean"] == pytest.approx(weights @ grid / weights.sum(), abs=4 * found["sd"] / 20)
    over_draws = trial.ask("forecast", "model.h5", *flags, *AHEAD, "--set", f"rho={RHO}", "--draws", 200, "--from", 0)
    assert_close(
        over_draws.json["forecast"]["mean"]["y"], trial.joint.levels(trial.joint.expected())["y"][PERIODS - 1 :]
    )


CONSUMERS = (
    exact_conditions, scenario_by_one_shock, announcement, sums_over_time, decomposition, news, counterfactual,
    evaluation, evaluation_of_a_sum, update,
)  # fmt: skip
REFUSED = {
    **{
        ("bounds", each): "`occbin_constraints`"
        for each in (exact_conditions, announcement, decomposition, news, evaluation, evaluation_of_a_sum)
    },
    ("discretion", announcement): "discretion",
}
# The first two are simulated, and the others have no linear answer.
ELSEWHERE = {
    ("bounds", sums_over_time),
    ("bounds", scenario_by_one_shock),
    ("order 2", announcement),
    ("order 2", update),
}
# An update is slow, and a feature of the equations alone is nothing to it.
EQUATIONS = ("none", "planner", "predetermined variables", "long leads and lags", "correlated shocks", "varexo_det")
ELSEWHERE |= set(product([*EQUATIONS, "bounds", "measurement errors"], [update]))
PAIRS = [pair for pair in product(FEATURES, CONSUMERS) if pair not in ELSEWHERE and pair[0] != "order 3"]


@pytest.mark.parametrize(("feature", "consumer"), PAIRS)
def test_pair(feature, consumer, dsge, write):
    pair, trial = (feature, consumer), Trial(FEATURES[feature], dsge, write, linearised=feature == "order 2")
    if pair in REFUSED:
        with pytest.raises(Refusal, match=REFUSED[pair]):
            consumer(trial)
    else:
        consumer(trial)
        assert ("first-order-only" in trial.warnings) == (feature == "order 2")


def test_a_forecast_under_a_floor_is_a_censored_normal(dsge, write):
    trial = Trial(FEATURES["bounds"], dsge, write, linearised=False)
    found = trial.fitted("forecast", "--periods", HORIZON, "--paths", 40_000, "--given", "u[1] = 0.2")["forecast"]
    mean, size = trial.joint.levels(trial.joint.expected())["a"][FUTURE], trial.joint.forecast_sd("a")
    below = norm.cdf(-0.1, mean, size)
    assert_close(found["binding"]["floor"], below, 0.01)
    assert_close(
        found["mean"]["floored"], -0.1 * below + mean * (1 - below) + size**2 * norm.pdf(-0.1, mean, size), 0.01
    )
    assert_close(found["low"]["floored"], -0.1, 1e-9)
    assert "bound-not-imposed" not in trial.warnings


def test_a_shock_lifts_each_path_off_the_floor_and_cannot_take_it_below(dsge, write):
    trial, flags = Trial(FEATURES["bounds"], dsge, write, linearised=False), ("--using", "e", "--paths", 400)
    found = trial.fitted("forecast", "--periods", 2, "--given", "floored[1:2] = 0.2, -0.05", *flags)
    assert_close([found["forecast"][end]["a"] for end in ("low", "high")], [[0.2, -0.05]] * 2)
    assert_close(found["judgement"]["shocks"]["e"][1], -0.05 - RHO * 0.2)
    assert "paths-left-out" not in trial.warnings
    outcome = dsge("forecast", "model.mod", "--given", "floored[1] = -0.5", *flags)
    assert outcome.status == 3 and "beyond a bound" in outcome.err
