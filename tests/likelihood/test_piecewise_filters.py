"""The likelihood and the smoother under constraints: closed forms, the linear filter, and compiled against plain."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from dsgecli.estimation.posterior import posterior_of
from dsgecli.likelihood.piecewise.compiled import CompiledFilter
from dsgecli.likelihood.piecewise.filter import FilterRun
from dsgecli.likelihood.piecewise.smoother import smoothed_history
from dsgecli.priors.densities import draw_prior
from dsgecli.runner.loop import run_until
from dsgecli.state.settings import Settings
from dsgecli.storage.results_file import read_run
from dsgecli.subcommands.loglik import problem_in
from dsgecli.subcommands.opening import open_run
from tests.likelihood.problems import compiled_log_likelihood, varied

INVERSION = {"occbin_setup;": "occbin_setup(likelihood_inversion_filter, smoother_inversion_filter);"}
# A second constraint, with a nonlinear condition and a lag of its own; correlated shocks; a measurement error.
RICHER = {
    "  pi = beta": "[name = 'p', bind = 'slump'] pi = beta*pi(+1) + kappa*(y - 1.5)/2 + u + 0.01*pi(-1);"
    "[name = 'p', relax = 'slump'] pi = beta",
    "bind shadow < 0;": "bind shadow < 0; name 'slump'; bind exp(y) < exp(-1.5); relax y > -1.5;",
    "var e_u; stderr 0.1;": "var e_u; stderr 0.1; corr e_u, e_d = 0.2; var y; stderr 0.2;",
}
KINKED = """var y x; varexo e; parameters rho; rho = 0.5;
model; x = rho*x(-1) + e; [name = 'y', relax = 'c'] y = x; [name = 'y', bind = 'c'] y = 1 + (x - 1)/4; end;
occbin_constraints; name 'c'; bind x > 1; end; shocks; var e; stderr 2; end; varobs y;
estimated_params; rho, normal_pdf, 0.5, 0.1; end; occbin_setup; estimation(datafile = 'y.csv', mode_compute = 0);"""
SERIES = np.array([0.3, 1.5, 1.2, -1.0, 2.0, 0.9])


def changed(text, changes):
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


def problem_of(path):
    run = open_run(Settings(path))
    return problem_in(run, run_until(run, ["estimation"], "estimation"))


@pytest.fixture
def floor(models, write):
    """The example, with some of its text changed, on the 60 periods that have most of its spells at the floor."""
    write((models / "data/lower_bound_simulated.csv").read_text(), "data/lower_bound_simulated.csv")
    text = (models / "lower_bound.mod").read_text().replace("mh_replic", "first_obs = 61, mh_replic")
    return lambda changes: write(changed(text, changes))


@pytest.fixture
def kinked(write):
    write("y\n" + "\n".join(map(str, SERIES)), "y.csv")
    return lambda changes: write(changed(KINKED, changes))


@pytest.mark.parametrize(("changes", "first_variance"), [({}, 4 / 0.75), (INVERSION, 4)])
def test_a_kinked_observation_has_the_density_of_a_change_of_variables(kinked, dsge, changes, first_variance):
    x = np.where(SERIES > 1, 1 + 4 * (SERIES - 1), SERIES)
    shocks = x - 0.5 * np.r_[0, x[:-1]]
    expected = norm.logpdf(shocks, 0, np.sqrt([first_variance, *[4] * 5])).sum() + np.log(4) * (SERIES > 1).sum()
    problem = problem_of(path := kinked(changes))
    assert dsge("loglik", path, "--format", "json").json["start"]["log_likelihood"] == approx(expected)
    assert compiled_log_likelihood(problem) == approx(expected)
    smoothed = dsge("smooth", path, "--format", "json").json["smoothed"]
    assert (smoothed["variables"]["x"], smoothed["shocks"]["e"][1:]) == (approx(x), approx(shocks[1:]))
    assert smoothed["binding"]["c"] == (SERIES > 1).tolist()
    parts = dsge("decompose", path, "--format", "json").json["shock_decomposition"]["y"]
    assert parts["constraints"] == approx(SERIES - x)


def test_the_example_has_the_likelihoods_of_dynare(floor, dsge):
    whole = {"first_obs = 61, ": ""}
    for changes, expected in ((whole, -40.63742178045), (whole | INVERSION, -41.04432208142)):
        assert dsge("loglik", floor(changes), "--format", "json").json["start"]["log_likelihood"] == approx(expected)


def test_a_spell_that_no_relax_condition_can_end_is_not_carried_over(kinked):
    pinned = {"rho*x(-1)": "rho*x(-1) + 0.1*y", "1 + (x - 1)/4": "1", "varobs y": "varobs x"}
    values = []
    for condition in ("bind x > 1;", "bind y >= 1; relax y < 1;"):
        path = kinked(pinned | {"y.csv": "x.csv", "bind x > 1;": condition})
        path.with_name("x.csv").write_text("x\n9\n-1\n0.5\n")
        problem = problem_of(path)
        values += [posterior_of(problem, compiled=each)(problem.start) for each in (False, True)]
    assert values == approx([values[0]] * 4)


def test_a_model_without_states(kinked):
    problem = problem_of(kinked({"rho*x(-1)": "rho"}))
    assert posterior_of(problem)(problem.start) == approx(posterior_of(problem, compiled=False)(problem.start))


def test_a_bound_that_never_binds_leaves_the_kalman_filter_and_smoother(floor, dsge, assert_holds):
    far = {"var e_u; stderr 0.1;": "var e_u; stderr 0.1; var y; stderr 0.2;", "bind shadow < 0": "bind shadow < -99"}
    linear = far | {"occbin_setup;\noccbin_solver(simul_periods = 20);": ""}
    for command in ("loglik", "smooth"):
        expected = dsge(command, floor(linear), "--format", "json")
        assert "never to bind" in expected.err
        assert_holds(dsge(command, floor(far), "--format", "json").json, expected.json)


@pytest.mark.parametrize("changes", [{}, INVERSION, RICHER], ids=["kalman", "inversion", "two constraints"])
def test_compiled_code_agrees_with_its_plain_twin(floor, changes):
    problem = problem_of(floor(changes))
    problem = varied(problem, presample=2)
    compiled, plain = posterior_of(problem), posterior_of(problem, compiled=False)
    positions = draw_prior(problem.estimated, np.random.default_rng(0), 40)
    values = compiled.at_each(positions)
    assert np.isfinite(values).sum() > 25
    assert compiled.shortcuts.model.fallbacks.counts.total() <= 2
    assert values == approx(plain.at_each(positions), rel=1e-8)
    compared, method, compiled_model = 0, problem.likelihood.filter, compiled.shortcuts.model
    for position in positions[np.isfinite(values)][:8]:
        if ours := CompiledFilter(problem.model, method).history(compiled_model, position):
            run = FilterRun(problem.model, problem.solved_at(position), problem.sample.data, method)
            for found, expected in zip(ours, smoothed_history(run), strict=True):
                np.testing.assert_allclose(found, expected, atol=1e-7)
            compared += ours.regimes.any()
    assert compared > 4


def test_two_constraints_in_brief_agree_with_the_plain_twin(floor):
    problem = problem_of(floor(RICHER | {"first_obs = 61": "first_obs = 61, nobs = 12"}))
    compiled = posterior_of(problem)
    assert compiled(problem.start) == approx(posterior_of(problem, compiled=False)(problem.start), rel=1e-8)
    assert not compiled.shortcuts.model.fallbacks.counts


def test_the_smoothed_path_fits_the_data_and_keeps_the_floor(floor, dsge, models):
    data = np.genfromtxt(models / "data/lower_bound_simulated.csv", delimiter=",", names=True)[60:]
    found = dsge("smooth", floor({}), "--format", "json").json["smoothed"]["variables"]
    assert found["y"] == approx(data["y"])
    assert found["r"] == approx(np.maximum(found["shadow"], 0), abs=1e-9)
    assert np.mean(np.array(found["shadow"])[np.isnan(data["r"])] < 0) > 0.5


def test_known_parameters_are_recovered_and_the_run_is_stored(dsge, models, tmp_path):
    flags = ["-o", "fit.h5", "--jobs", 1, "--format", "json", "--option", "sub_draws=20"]
    found = dsge("run", models / "lower_bound.mod", "--draws", 1500, *flags).json
    truth = {"kappa": 0.04, "psi_pi": 1.8, "rho_r": 0.6, "rho_d": 0.75, "stderr e_d": 0.35, "stderr e_r": 0.1}
    for name, value in truth.items():
        assert abs(found["posterior"][name]["mean"] - value) < 3 * found["posterior"][name]["sd"], name
        assert found["mode"]["std_errors"][name] == approx(found["posterior"][name]["sd"], rel=0.5), name
    assert (
        5 < sum(dsge("smooth", "fit.h5", "--draws", 20, "--format", "json").json["smoothed"]["binding"]["floor"]) < 20
    )


@pytest.mark.parametrize("sampler", ["rwmh", "block", "independent", "importance", "smc"])
def test_samplers_without_gradients_find_the_posterior_mean(kinked, dsge, sampler):
    x, grid = np.where(SERIES > 1, 1 + 4 * (SERIES - 1), SERIES), np.linspace(0, 1, 401)
    weights = norm.pdf(grid, 0.5, 0.1) * norm.pdf(x[1:, None], x[:-1, None] * grid, 2).prod(axis=0)
    path = kinked(INVERSION | {", mode_compute = 0": ""})
    found = dsge("estimate", path, "--sampler", sampler, "--draws", 2000, "--jobs", 1, "--format", "json").json
    summary = found["posterior"]["rho"]
    assert summary["mean"] == approx(weights @ grid / weights.sum(), abs=0.015)


def test_a_run_is_resumed_and_reported(kinked, dsge):
    path, flags = kinked({", mode_compute = 0": ""}), ["--jobs", 1, "--format", "json"]
    assert dsge("estimate", path, "--draws", 400, "-o", "fit.h5", *flags).status == 0
    assert dsge("resume", "fit.h5", "--draws", 200, *flags).status == 0
    draws = read_run(path.parent / "fit.h5").draws
    assert draws.kept_stat("lp")[0, -1] == approx(posterior_of(problem_of(path), compiled=False)(draws.kept[0, -1]))
    assert dsge("report", "fit.h5", "--draws", 20, "-o", "page.html").status == 0
    assert "c binds" in (path.parent / "page.html").read_text()


@pytest.mark.parametrize(
    ("changes", "flags", "status", "words"),
    [
        ({}, ["--sampler", "nuts"], 2, "needs a gradient"),
        ({"mode_compute = 0": "loglinear, logdata"}, [], 2, "does not work with `loglinear`"),
        (INVERSION | {"stderr 2;": "stderr 2; var y = 1;"}, [], 2, "one shock for each observed variable"),
        (INVERSION | {"1 + (x - 1)/4": "1 - (x - 1)"}, [], 3, "agree with the data of period 2"),
        ({"1 + (x - 1)/4": "1.5", "bind x > 1": "bind x > 1.4"}, [], 3, "observed at the value where `c` holds it"),
        ({"1 + (x - 1)/4": "1"}, [], 3, "in period 2, while `c` binds, the model predicts an observation exactly"),
        ({"rho*x(-1)": "x(-1) + 0*rho"}, [], 3, "unit root"),
    ],
)
def test_what_cannot_work_is_explained(kinked, dsge, changes, flags, status, words):
    outcome = dsge("estimate", kinked(changes), *flags)
    assert (outcome.status, words in outcome.err) == (status, True), outcome.err
