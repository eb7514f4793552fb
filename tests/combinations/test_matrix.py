"""Every feature with everything that uses a model: the pair is right, or is refused by name."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas
import pytest
from scipy.io import loadmat
from scipy.stats import beta, norm

from dsgecli.storage.results_file import read_run
from tests.combinations.features import FEATURES, RHO
from tests.combinations.gaussian import HORIZON, PERIODS, SHOCKS, Joint

SAMPLERS = ("rwmh", "block", "independent", "mala", "newton", "nuts", "importance", "smc")
SAMPLE, FUTURE = slice(PERIODS), slice(PERIODS, None)


class Refusal(Exception):
    pass


class Trial:
    """A feature's files in the scratch folder, and the right answers for them."""

    def __init__(self, feature, dsge, write, linearised):
        self.feature, self.dsge, self.write, self.linearised, self.warnings = feature, dsge, write, linearised, ""
        self.law, self.data = feature.law(RHO), feature.data()
        self.joint = Joint(self.law, self.data)
        frame = pandas.DataFrame(self.data, index=pandas.period_range("2000Q1", periods=PERIODS, freq="Q"))
        write((np.exp(frame) if feature.in_levels else frame).to_csv(index_label="date"), "data.csv")

    def ask(self, *arguments):
        outcome = self.dsge(*arguments)
        if outcome.status == 2:
            raise Refusal(outcome.err)
        assert outcome.status == 0, outcome.err
        self.warnings += outcome.err
        return outcome

    def run(self, command, statements, *flags):
        return self.ask(command, self.write(self.feature.text(statements)), *flags, "--format", "json").json

    def solved(self, command, *flags, options=""):
        return self.run(command, f"stoch_simul({self.feature.simulating}{options});", *flags)

    def fitted(self, command, *flags, options="", then="", search="mode_compute = 0, mh_replic = 0"):
        estimation = f"estimation(datafile = 'data.csv', {self.feature.estimating} {options} {search});"
        return self.run(command, estimation + then, *flags)

    def with_nonlinear(self, paths):
        if self.linearised:
            return paths
        return paths | {name: function(paths["a"]) for name, function in self.feature.nonlinear.items()}

    def smoothed(self):
        return self.with_nonlinear(cut(self.joint.levels(self.joint.expected()), SAMPLE))

    def assert_likelihoods(self, rhos, found, particles=2000):
        exact = np.array([Joint(self.feature.law(rho), self.data).log_likelihood() for rho in rhos])
        # A diffuse likelihood is defined up to a constant.
        constant = (found - exact)[0] if self.law.diffuse else 0
        # A filter's estimate has a standard deviation of about 6 over the root of its number of particles.
        noise = 4 * 6 / np.sqrt(particles) if "particles" in self.feature.estimating else 0
        np.testing.assert_allclose(found, exact + constant, rtol=1e-6, atol=noise)


def cut(paths, periods):
    return {name: path[periods] for name, path in paths.items()}


def assert_agree(found, expected):
    for name, value in expected.items():
        np.testing.assert_allclose(np.array(found[name], float), value, atol=2e-6, err_msg=name)


def responses(trial):
    found = trial.solved("irf", "--periods", 6)["irf"]
    for shock in SHOCKS:
        assert_agree(found[shock], trial.law.response(shock, 6))


def moments(trial):
    found, law = trial.solved("moments")["moments"], trial.law
    for name, loading in law.loadings.items():
        if loading[list(law.diffuse)].any():
            assert found["std"][name] is None
            continue
        covariance = law.state_covariance()
        variance = loading @ covariance @ loading
        first_lag = loading @ law.transition @ covariance @ loading / variance
        ours = found["mean"][name], found["std"][name] ** 2, found["autocorrelation"][name][0]
        np.testing.assert_allclose(ours, [law.steady[name], variance, first_lag], atol=2e-6)
    if "square" in trial.feature.nonlinear:
        assert found["mean"]["square"] == pytest.approx(found["std"]["a"] ** 2)


def variance_decompositions(trial):
    found = trial.solved("run", options=", irf = 0, conditional_variance_decomposition = 3")["moments"]
    if "variance_decomposition" not in found:
        raise Refusal(trial.ask("moments", "model.mod").out)
    for periods in (3, 400):
        name = "a" if trial.law.diffuse and periods > 3 else "b"
        parts = np.array([np.sum(trial.law.response(shock, periods)[name] ** 2) for shock in SHOCKS])
        shares = found["variance_decomposition"][name]
        if periods == 3:
            shares = {shock: found["conditional_variance_decomposition"][name][shock]["3"] for shock in SHOCKS}
        assert_agree(shares, dict(zip(SHOCKS, 100 * parts / parts.sum(), strict=True)))


def simulation(trial):
    shocks = np.random.default_rng(1).normal(scale=0.4, size=(8, 2))
    path = trial.write(pandas.DataFrame(shocks, columns=SHOCKS).to_csv(index=False), "shocks.csv")
    expected = {name: trial.law.steady[name] + gaps for name, gaps in trial.law.path(shocks).items()}
    assert_agree(trial.solved("simulate", "--shocks", path)["simulation"], trial.with_nonlinear(expected))


def likelihood(trial):
    trial.assert_likelihoods([RHO], np.array([trial.fitted("loglik")["start"]["log_likelihood"]]))


def sampling_by(sampler):
    def sampling(trial):
        flags = ["--particles", 60] if sampler == "smc" else ["--draws", 40, "--chains", 1]
        trial.fitted("estimate", "--sampler", sampler, *flags, "--jobs", 1, search="mh_replic = 40")
        draws = read_run(Path("model.h5")).draws
        rhos, densities = draws.pooled()[-9::2, 0], draws.kept_stat("lp").ravel()[-9::2]
        trial.assert_likelihoods(rhos, densities - beta.logpdf(rhos, 2.625, 2.625), 60 if sampler == "smc" else 2000)

    return sampling


def smoother(trial):
    found, joint = trial.fitted("smooth")["smoothed"], trial.joint
    assert_agree(found["variables"], trial.smoothed())
    assert_agree(found["shocks"], dict(zip(SHOCKS, joint.expected()[joint.columns[SAMPLE]].T, strict=True)))


def predictions(trial):
    found, joint = trial.fitted("run", options="smoother, filtered_vars, filter_step_ahead = [1 2],"), trial.joint
    seen = [joint.levels(joint.expected(period + 1)) for period in range(PERIODS)]
    for steps, table in enumerate([found["filtered"], found["predicted"]["1"], found["predicted"]["2"]]):
        # The last period's is left out, since what is announced for the forecast is not known in the sample.
        expected = {name: np.array([paths[name][t + steps] for t, paths in enumerate(seen[:-1])]) for name in "aby"}
        assert_agree(cut(table, slice(-1)), trial.with_nonlinear(expected))


def shock_decomposition(trial):
    found = trial.fitted("decompose")["shock_decomposition"]
    for name in "aby":
        assert_agree(found[name], {shock: trial.joint.contribution(name, shock)[SAMPLE] for shock in SHOCKS})


def real_time_decomposition(trial):
    found = trial.fitted("run", then="realtime_shock_decomposition(presample = 0);")["realtime_shock_decomposition"]
    for shock in SHOCKS:
        # The first period's shocks count as the initial state.
        expected = [trial.joint.contribution("y", shock, period + 1, first=1)[period] for period in range(PERIODS)]
        assert_agree(found["pool"]["y"], {shock: expected})


def forecast(trial):
    found, joint = trial.fitted("forecast", "--periods", HORIZON)["forecast"], trial.joint
    mean = cut(joint.levels(joint.expected()), FUTURE)
    assert_agree(found["mean"], mean)
    if "binding" in found:
        # Simulated: test_round.py has the closed form of the bounded variable.
        return np.testing.assert_allclose(found["high"]["a"], mean["a"] + 1.645 * joint.forecast_sd("a"), atol=0.04)
    assert_agree(found["high"], {name: mean[name] + norm.ppf(0.95) * joint.forecast_sd(name) for name in mean})


def conditional_forecast(trial):
    conditions = f"""conditional_forecast_paths; var y; periods 1:2; values 3; end;
        conditional_forecast(parameter_set = posterior_mode, controlled_varexo = (e), periods = {HORIZON});"""
    found = trial.fitted("run", then=conditions)["conditional_forecast"]
    assert_agree(found["mean"], cut(trial.joint.conditional_forecast("y", np.array([3, 3]), "e"), FUTURE))


def report(trial):
    trial.fitted("run", options=f"smoother, forecast = {HORIZON},")
    trial.ask("report", "model.h5", "-o", "page.html")
    text = Path("page.html").read_text(encoding="utf-8")
    assert "Forecast" in text and "Smoothed" in text and not re.search(r">\s*nan\s*<", text)


def exports(trial):
    trial.fitted("run", options="smoother,")
    assert_agree(
        trial.ask("export", "model.h5", "smoothed/variables", "--format", "json").json["smoothed/variables"],
        trial.smoothed(),
    )
    trial.ask("export", "model.h5", "--format", "mat", "-o", "fit.mat")
    assert_agree(loadmat("fit.mat", simplify_cells=True)["oo_"]["SmoothedVariables"], trial.smoothed())


CONSUMERS = {
    consumer.__name__: consumer
    for consumer in (
        responses, moments, variance_decompositions, simulation, likelihood, smoother, predictions, shock_decomposition,
        real_time_decomposition, forecast, conditional_forecast, report, exports,
    )
} | {sampler: sampling_by(sampler) for sampler in SAMPLERS}  # fmt: skip

GRADIENT_SAMPLERS = ("mala", "newton", "nuts")
AFTER_THE_FILTER = (
    "smoother", "predictions", "shock_decomposition", "real_time_decomposition", "forecast", "conditional_forecast",
    "report", "exports",
)  # fmt: skip
HIGHER_ORDERS = ("order 2", "order 3")

# What the refusal of a pair must say.
REFUSED = {
    ("bounds", "real_time_decomposition"): "not supported under bounds",
    ("order 3", "variance_decompositions"): "no variance decomposition at this order",
    **dict.fromkeys(product(["bounds"], GRADIENT_SAMPLERS), "needs a gradient"),
    **dict.fromkeys(product(HIGHER_ORDERS, GRADIENT_SAMPLERS), "needs an exact likelihood"),
}
# These pairs give the answer of the linear model, as Dynare does, and must say so by this warning.
LINEARISED = {
    **dict.fromkeys(product(HIGHER_ORDERS, AFTER_THE_FILTER), "first-order-only"),
    **dict.fromkeys(
        product(["bounds"], ["responses", "moments", "variance_decompositions", "simulation", "conditional_forecast"]),
        "bound-not-imposed",
    ),
}


@pytest.mark.parametrize("consumer", CONSUMERS)
@pytest.mark.parametrize("feature", FEATURES)
def test_pair(feature, consumer, dsge, write):
    pair = feature, consumer
    trial = Trial(FEATURES[feature], dsge, write, linearised=pair in LINEARISED)
    if pair in REFUSED:
        with pytest.raises(Refusal, match=REFUSED[pair]):
            CONSUMERS[consumer](trial)
    else:
        CONSUMERS[consumer](trial)
        assert LINEARISED.get(pair, "") in trial.warnings
