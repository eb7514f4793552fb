import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.particles.polynomials import BLOCK, evaluate, new_polynomials
from dsgecli.kernels.particles.randomness import fill_normal, new_stream
from dsgecli.likelihood.particles.polynomial_space import polynomial_space
from dsgecli.solution.simulation import PerturbationDynamics
from dsgecli.state.settings import Settings
from dsgecli.storage.results_file import read_run
from dsgecli.subcommands.solving import solve_file

LINEAR = """var x y; varexo e u; parameters rho; rho = 0.6;
model; x = rho*x(-1) + e; y = 1 + x(-1) + u; end;
varobs x y;
shocks; var e; stderr 1; var u; stderr 0.5; var x; stderr 0.7; var y; stderr 0.6; corr x, y = 0.4; end;
estimated_params; rho, beta_pdf, 0.6, 0.15; end;
estimation(datafile = 'data.csv', presample = 2, mh_replic = 100);
"""
# With no state the periods are independent, and each one's density is an integral over its shock.
CURVED = """var y; varexo e; parameters a; a = 0.4;
model; y = e + a*e^2 + 0.1*e^3; end;
varobs y;
shocks; var e; stderr 1; var y; stderr 0.3; end;
estimated_params; a, normal_pdf, 0.4, 0.3; end;
estimation(datafile = 'data.csv', order = 2, number_of_particles = 300);
"""
CURVED_DATA = np.array([-0.5, 0.2, 2.5, -0.7, 0.0, 1.1, -0.2, 3.4, -0.6, 0.4])


@pytest.fixture
def linear(write):
    rows = [f"{a:.4f},{1 + b:.4f}" for a, b in np.random.default_rng(0).normal(size=(25, 2))]
    rows[4], rows[9], rows[10] = "NaN,0.3", "0.2,NaN", "NaN,NaN"
    write("x,y\n" + "\n".join(rows), "data.csv")
    return write(LINEAR)


@pytest.fixture
def curved(write):
    write("y\n" + "\n".join(map(str, CURVED_DATA)), "data.csv")
    return write(CURVED)


def curved_log_likelihood(a, cubic=0.0):
    e = np.linspace(-8, 8, 4001)[:, None]
    densities = stats.norm.pdf(CURVED_DATA, e + a * e**2 + cubic * e**3, 0.3) * stats.norm.pdf(e)
    return np.log(densities.sum(axis=0) * 0.004).sum()


def test_the_ziggurat_draws_independent_normals():
    draws = np.empty(2_000_000)
    fill_normal(new_stream(1), draws)
    edges = np.array([-np.inf, *np.linspace(-4.2, 4.2, 85), np.inf])
    assert stats.chisquare(np.histogram(draws, edges)[0], len(draws) * np.diff(stats.norm.cdf(edges))).pvalue > 1e-3
    assert abs(np.mean(draws[1:] * draws[:-1])) < 4 / np.sqrt(len(draws))


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_kernel_steps_as_the_pruned_simulation_does(models, order):
    solved = solve_file(Settings(model=models / "risky_rbc.mod", options={"order": float(order)}), ())
    observed, draws = np.array([6, 7]), np.random.default_rng(0).normal(size=(6, 3, BLOCK))
    space, dynamics = polynomial_space(solved.expansion, observed), PerturbationDynamics(solved.expansion, True)
    levels, _ = dynamics.advance(dynamics.start(BLOCK), solved.factor @ draws)
    inputs, outputs = new_matrix(len(space.transition) + 3, BLOCK), new_matrix(2, BLOCK)
    for shocks, expected in zip(draws, levels[:, observed], strict=True):
        inputs[-3:] = shocks
        evaluate(new_polynomials(space.monomials, space.measurement), inputs, outputs)
        evaluate(new_polynomials(space.monomials, space.transition), inputs, inputs)
        np.testing.assert_allclose(outputs, expected, atol=1e-10)


@pytest.mark.parametrize("kind", ["bootstrap", "tempered"])
def test_a_linear_model_with_gaps_has_the_kalman_likelihood(dsge, linear, kind):
    exact = dsge("loglik", linear, "--format", "json").json["start"]["log_likelihood"]
    found = dsge("loglik", linear, "--filter", kind, "--particles", 4000, "--format", "json").json["start"]
    assert abs(found["log_likelihood"] - exact) < 4 * found["noise"] / np.sqrt(10) < 0.5
    assert found["kalman_log_likelihood"] == exact


@pytest.mark.parametrize("kind", ["bootstrap", "tempered"])
@pytest.mark.parametrize("order", [2, 3])
def test_a_curved_model_has_the_likelihood_that_integration_gives(dsge, curved, kind, order):
    found = dsge("loglik", curved, "--filter", kind, "--order", order, "--particles", 20000, "--format", "json").json
    exact = curved_log_likelihood(0.4, 0.1 * (order == 3))
    assert abs(found["start"]["log_likelihood"] - exact) < 4 * found["start"]["noise"] / np.sqrt(10) < 0.15


def test_the_numpy_filter_of_the_benchmark_agrees(models, capsys):
    runpy.run_path(str(models.parent / "benchmarks" / "particles.py"))["run"](3000, 10)
    for line in capsys.readouterr().out.splitlines()[2:]:
        ours, theirs = map(float, line.replace(",", "").split()[-2:])
        assert abs(ours - theirs) < 0.7


@pytest.mark.slow
def test_the_chain_finds_a_posterior_that_first_order_cannot_see(dsge, curved):
    grid = np.linspace(-1, 1.8, 281)
    weights = np.exp([curved_log_likelihood(a) for a in grid]) * stats.norm.pdf(grid, 0.4, 0.3)
    mean = weights @ grid / weights.sum()
    deviation = np.sqrt(weights @ (grid - mean) ** 2 / weights.sum())
    found = dsge("run", curved, "--draws", 4000, "--format", "json").json
    posterior = found["posterior"]["a"]
    assert abs(posterior["mean"] - mean) < 4 * deviation / np.sqrt(posterior["ess_bulk"])
    assert posterior["sd"] == pytest.approx(deviation, rel=0.15)
    assert found["log_marginal_density"]["geweke"] == pytest.approx(np.log(weights.sum() * 0.01), abs=0.2)


def test_chains_do_not_depend_on_jobs_or_on_being_resumed(dsge, curved):
    outcome = dsge("run", curved, "--draws", 80, "--jobs", 1, "-o", "whole.h5", "--format", "json")
    assert "mode" not in outcome.json and "laplace" not in outcome.json["log_marginal_density"]
    assert outcome.json["particle_filter"]["particles_needed"] >= 100 and "nuts" not in outcome.err
    assert dsge("run", curved, "--draws", 50, "--option", "mh_drop=0.8", "--jobs", 2, "-o", "parts.h5").status == 0
    assert dsge("resume", "parts.h5", "--draws", 30).status == 0
    whole, parts = (read_run(Path(name)).draws for name in ("whole.h5", "parts.h5"))
    np.testing.assert_array_equal(whole.positions, parts.positions)
    assert "first-order-only" in dsge("smooth", "whole.h5", "--draws", 5).err


def test_too_few_particles_are_warned_of(dsge, linear, write):
    model = write(LINEAR.replace("stderr 0.7", "stderr 0.02").replace("stderr 0.6", "stderr 0.02"))
    outcome = dsge("loglik", model, "--filter", "bootstrap", "--particles", 50)
    assert outcome.status == 0 and "noisy-likelihood" in outcome.err and "--filter tempered" in outcome.err


def test_a_missing_measurement_error_is_explained(dsge, curved, write):
    outcome = dsge("loglik", write(CURVED.replace("var y; stderr 0.3;", "")))
    assert outcome.status == 3 and "none on y" in outcome.err and "var y; stderr" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--sampler", "nuts"], "needs an exact likelihood"),
        (["--option", "mode_check=1"], "too noisy"),
        (["--filter", "kalman"], "needs a linear solution"),
        (["--option", "diffuse_filter"], "does not work with `diffuse_filter`"),
    ],
)
def test_what_needs_an_exact_likelihood_is_refused(dsge, curved, arguments, words):
    outcome = dsge("estimate", curved, *arguments)
    assert outcome.status == 2 and words in outcome.err


def test_the_example_runs(dsge, models):
    found = dsge("run", models / "risky_rbc.mod", "--draws", 60, "--particles", 600, "--format", "json").json
    assert found["particle_filter"]["noise"] < 2.5
    assert found["posterior"]["rho_z"]["mean"] == pytest.approx(0.8, abs=0.1)
