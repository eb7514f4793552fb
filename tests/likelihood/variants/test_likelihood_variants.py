"""Numbers that are not derived here are Dynare 5.3's."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from dsgecli.estimation.posterior import Posterior, posterior_of
from dsgecli.likelihood.kalman.smoother import smooth
from dsgecli.likelihood.var.conjugate import regression_rows
from dsgecli.priors.joint import JointPrior
from dsgecli.solution.state_space import state_space
from dsgecli.subcommands.loglik import problem_in
from tests.likelihood.problems import compiled_log_likelihood

HERE = Path(__file__).parent
ERROR = "shocks; var gap; stderr 0.2; end;"
SIZES = (
    "heteroskedastic_shocks; var e_push; periods 20:22; scales 3; var e_demand; periods 21 30:31; values 2 1.5; end;"
)
START = "filter_initial_state; rate(0) = 0.8; demand(0) = -5*slope; push(-1) = 0.5; end;"
WEIGHT = "estimated_params; dsge_prior_weight, 1.2, uniform_pdf, , , 0.5, 3; end;"
VAR = "dsge_varlag = 2, first_obs = 5, nobs = 40, dsge_var"


@pytest.fixture
def text(tmp_path):
    shutil.copy(HERE / "quarters.csv", tmp_path)

    def of(blocks, options):
        command = f"estimation(datafile = quarters, mode_compute = 0, mh_replic = 0, {options});"
        return "\n".join([(HERE / "small.inc").read_text(), blocks, command])

    return of


@pytest.fixture
def problem_of(text, run_of):
    def of(blocks, options):
        run = run_of(text(blocks, options))
        return problem_in(run, run.values.source.statements[-1])

    return of


@pytest.mark.parametrize(
    ("blocks", "options", "likelihood", "prior"),
    [
        (ERROR, "endogenous_prior, presample = 4, first_obs = 3", -63.9549458342, -275.5190164004),
        (SIZES, "heteroskedastic_filter, first_obs = 3", -82.28137913852, 3.106167648661),
        ("varexobs e_rule;", "lik_init = 5", -78.76043865375, 3.106167648661),
        (START, "nograph", -79.9577413313, 3.106167648661),
        ("", f"{VAR} = 0.9, dsge_var_as_dynare", -66.82414161125, 3.106167648661),
    ],
)
def test_starting_values_are_dynares(dsge, write, text, blocks, options, likelihood, prior):
    found = dsge("loglik", write(text(blocks, options)), "--format", "json").json["start"]
    assert found == pytest.approx({"log_likelihood": likelihood, "log_prior": prior}, rel=1e-10)


@pytest.mark.parametrize(
    ("blocks", "options"),
    [
        (ERROR, "endogenous_prior"),
        (SIZES + ERROR + START, "heteroskedastic_filter, endogenous_prior, presample = 3"),
        (SIZES.replace("21 30", "1 30").replace("scales", "values"), "heteroskedastic_filter"),
        (SIZES + START, "heteroskedastic_filter, lik_init = 2"),
        ("", "conditional_likelihood"),
        ("", f"{VAR} = 0.9, noconstant"),
        (WEIGHT + ERROR, f"{VAR}, endogenous_prior"),
        (WEIGHT, f"{VAR}, dsge_var_as_dynare"),
    ],
)
def test_compiled_value_and_gradient_are_the_plain_ones(problem_of, blocks, options):
    problem = problem_of(blocks, options)
    compiled, plain = posterior_of(problem), posterior_of(problem, compiled=False)
    for position in (problem.start, problem.start * 1.1):
        value, gradient = plain.with_gradient(position)
        assert compiled(position) == pytest.approx(value, rel=1e-10)
        assert compiled.with_gradient(position)[1] == pytest.approx(gradient, rel=1e-5, abs=1e-5)
    assert not compiled.shortcuts.model.fallbacks.counts


def test_smoother_is_the_conditional_mean_of_one_large_normal(problem_of):
    problem = problem_of(SIZES + ERROR + START, "heteroskedastic_filter")
    model, space = problem.solved_at(problem.start), state_space(problem.solved_at(problem.start))
    from scipy.linalg import block_diag, solve_discrete_lyapunov

    size, periods = len(space.transition), len(problem.sample.data)
    covariance = block_diag(solve_discrete_lyapunov(space.transition, space.noise), *space.shock_path)
    state, rows = np.eye(size, len(covariance)), []
    for period in range(periods):
        state = space.transition @ state + space.impact @ np.eye(3, len(covariance), size + 3 * period)
        rows.append(state[space.observed])
    design = np.vstack(rows)
    gaps = space.deviations(problem.sample.data).ravel() - design[:, :size] @ space.start
    variance = design @ covariance @ design.T + np.kron(np.eye(periods), space.errors)
    shocks = (covariance @ design.T @ np.linalg.solve(variance, gaps))[size:].reshape(periods, 3)
    (found,) = smooth([model], problem.sample.data, 1)
    assert found.shocks == pytest.approx(shocks, abs=1e-9)
    assert found.variables[:, problem.sample.observed] + found.errors == pytest.approx(
        space.deviations(problem.sample.data)
    )


def test_conditional_likelihood_is_that_of_the_implied_shocks(problem_of):
    problem = problem_of("", "conditional_likelihood")
    space, total = state_space(problem.solved_at(problem.start)), 0.0
    state, impact = np.zeros(len(space.transition)), space.impact[space.observed]
    for deviations in space.deviations(problem.sample.data):
        shocks = np.linalg.solve(impact, deviations - (space.transition @ state)[space.observed])
        state = space.transition @ state + space.impact @ shocks
        total += stats.multivariate_normal(cov=space.shocks).logpdf(shocks) - np.linalg.slogdet(impact)[1]
    assert compiled_log_likelihood(problem) == pytest.approx(total)


def test_var_density_is_likelihood_times_prior_over_posterior(problem_of):
    problem = problem_of("", f"{VAR} = 0.9")
    prior, posterior = problem.likelihood.distributions(problem.solved_at(problem.start))
    coefficients, factor = posterior.draw(np.random.default_rng(0))
    covariance, rows = factor @ factor.T, regression_rows(problem.sample.data, 2, True)

    def density(of):
        spread = np.linalg.inv((of.factor @ of.factor.T)[:7, :7])
        normal = stats.matrix_normal(of.coefficients, spread, covariance)
        return normal.logpdf(coefficients) + stats.invwishart(of.freedom, of.squares).logpdf(covariance)

    fit = stats.multivariate_normal(cov=covariance).logpdf(rows[:, 7:] - rows[:, :7] @ coefficients).sum()
    assert compiled_log_likelihood(problem) == pytest.approx(fit + density(prior) - density(posterior))
    generator = np.random.default_rng(1)
    factors = np.array([posterior.draw(generator)[1] for _ in range(2000)])
    mean = (factors @ factors.swapaxes(1, 2)).mean(axis=0)
    assert mean == pytest.approx(posterior.squares / (posterior.freedom - 4), abs=0.01 * mean.max())


def test_a_heavy_model_lends_the_var_its_impact_responses(dsge, write, text):
    options = "dsge_var = 1e6, dsge_varlag = 8, first_obs = 10, bayesian_irf, irf = 4"
    found = dsge("run", write(text("", options)), "--format", "json").json
    for shock, responses in found["dsge_var_irf"].items():
        for name, path in responses.items():
            assert path == pytest.approx(found["irf"][shock][name], abs=2e-3)


@pytest.mark.parametrize(
    ("blocks", "options"),
    [(WEIGHT, f"{VAR}, bayesian_irf"), (SIZES + START, "heteroskedastic_filter, endogenous_prior")],
)
def test_draws_are_stored_and_extended(dsge, write, text, blocks, options):
    path = write(text(blocks, options).replace("mode_compute = 0", "mode_compute = 4"))
    assert dsge("run", path, "--draws", 200, "--jobs", 1).status == 0
    assert dsge("resume", "model.h5", "--draws", 100, "--jobs", 1).status == 0
    assert dsge("smooth", "model.h5").status == 0
    assert dsge("report", "model.h5").status == 0


@pytest.mark.parametrize(
    ("blocks", "options", "words"),
    [
        ("", f"{VAR} = 0.1", "too low"),
        ("", VAR, "dsge_prior_weight"),
        (WEIGHT, "nograph", "no VAR"),
        ("", "dsge_var = 1", "first_obs = 5"),
        (ERROR, "conditional_likelihood", "measurement errors"),
        ("filter_initial_state; gap(0) = 1; end;", "nograph", "not a state"),
        ("", "endogenous_prior, lik_init = 2", "lik_init"),
    ],
)
def test_what_cannot_work_says_why(dsge, write, text, blocks, options, words):
    outcome = dsge("loglik", write(text(blocks, options)))
    assert outcome.status in (2, 3) and words in outcome.err


def test_restrictions_cut_the_posterior(dsge, write, text, problem_of):
    block = "irf_calibration; infl(1), e_push, [0, BOUND]; end;"
    problem = problem_of(block.replace("BOUND", "0.5"), "nograph")
    density, free = posterior_of(problem), Posterior(replace(problem.prior, restrictions=()), problem.likelihood)
    outside = problem.start * [1, 1, 3]
    assert density(problem.start) == free(problem.start)
    assert (
        density(outside)
        == density.with_gradient(outside)[0]
        == posterior_of(problem, compiled=False)(outside)
        == -np.inf
    )
    assert free(outside) > -np.inf
    path = write(text(block.replace("BOUND", "0.5"), "nograph"))
    assert (
        dsge("run", path, "--draws", 100, "--jobs", 1).status == dsge("resume", "model.h5", "--draws", 50).status == 0
    )
    assert "infl(1), e_push" in dsge("loglik", write(text(block.replace("BOUND", "0.01"), "nograph"))).err


def test_recursive_forecasts_are_those_of_each_sample(dsge, write, text):
    def results(nobs):
        script = text("", f"first_obs = 3, nobs = {nobs}, forecast = 2").replace("mode_compute = 0", "mode_compute = 4")
        return dsge("run", write(script), "--format", "json").json

    found, single = results("[46:48]")["recursive_forecast"], results(47)["forecast"]["mean"]["gap"]
    assert found["mean"]["gap"]["48"] != found["mean"]["gap"]["49"] == pytest.approx(single)
    assert found["errors"]["gap"]["49"] == [
        pytest.approx(np.loadtxt(HERE / "quarters.csv", delimiter=",", skiprows=1)[49, 1] - single[0]),
        None,
    ]
    assert found["rmse"]["gap"][1] == pytest.approx(abs(found["errors"]["gap"]["48"][1]))


def test_priors_as_methods_are_rows(dsge, write, text):
    methods = """slope.prior(shape = gamma, mean = 0.1, stdev = 0.04);
    level.prior(shape = normal, mean = 0.1, variance = 0.04);
    std(e_push).prior(shape = inv_gamma, mean = 0.2, stdev = 0.2);"""
    rows = re.sub(r", 0\.\d+(?=, \w+_pdf)", "", text("", "nograph"))
    spelt = re.sub(r"estimated_params;.*?end;", methods, rows, flags=re.DOTALL)
    assert dsge("loglik", write(spelt), "--format", "json").json == dsge("loglik", write(rows), "--format", "json").json


def test_functions_see_each_draw_and_leave_the_parameters(dsge, write, text):
    write("function out = seen(x, M_, a, b, c, d, e, f)\nout = {x(2), M_.params(1)};", "seen.m")
    checks = """before = M_.params;
    KIND_function(function = seen, sampling_draws = 30);
    rows = cell2mat(oo_.KIND_function_results);
    fprintf('KIND %d %d %d %d\\n', size(rows, 1), isequal(rows(:, 1), rows(:, 2)), ...
        std(rows(:, 1)) > 0, isequal(before, M_.params));
    """
    script = text(checks.replace("KIND", "prior"), "nograph") + "\n" + checks.replace("KIND", "posterior")
    outcome = dsge("run", write(script), "--draws", 200, "--jobs", 1)
    assert "prior 30 1 1 1" in outcome.out + outcome.err and "posterior 30 1 1 1" in outcome.out + outcome.err


@pytest.mark.parametrize(
    "block",
    [
        "irf_calibration; gap(2:3), e_push, [-0.3, -0.15]; infl(1), e_demand, [0.15, 9]; end;",
        "irf_calibration(relative_irf); rate(3), e_demand, [45, 900]; end;",
        "moment_calibration; infl, infl, [0.1, 0.25]; end;",
        "moment_calibration; gap, rate(-2), [-1, 0]; end;",
        "moment_calibration; gap, rate(2), [0, 1]; end;",
    ],
)
def test_compiled_restrictions_are_the_plain_ones(problem_of, block, monkeypatch):
    problem = problem_of(block, "nograph")
    positions = problem.start * np.exp(np.random.default_rng(0).normal(size=(40, 3)))
    expected = np.isfinite(posterior_of(problem, compiled=False).at_each(positions))
    monkeypatch.delattr(JointPrior, "broken_restrictions")
    assert (np.isfinite(posterior_of(problem).at_each(positions)) == expected).all()
    assert 0 < expected.sum() < len(expected)


@pytest.mark.parametrize(
    ("options", "index", "single"),
    [
        ("first_obs = 3, nobs = [46:47]", 46, "first_obs = 3, nobs = 46"),
        ("first_obs = [2:3], nobs = 40", 2, "first_obs = 2, nobs = 40"),
    ],
)
def test_matlab_sees_each_sample_s_results(dsge, write, text, options, index, single):
    def printed(options, lines):
        script = text("", f"{options}, forecast = 2").replace("mode_compute = 0", "mode_compute = 4")
        shown = "fprintf('found %.4f %.4f', o.posterior_mode.parameters.slope, o.forecast.Mean.gap(1));"
        outcome = dsge("run", write(f"{script}\n{lines}\n{shown}"))
        assert outcome.status == 0, outcome.err
        return re.search(r"found \S+ [-.\d]+", outcome.out + outcome.err)[0]

    lines = f"assert(numel(oo_recursive_) == {index + 1} && isempty(oo_recursive_{{1}})); o = oo_recursive_{{{index}}};"
    assert printed(options, lines) == printed(single, "o = oo_;") != printed(options, "o = oo_;")
