"""The compiled posterior against its plain twin, and its gradient against differences."""

import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

from dsgecli.estimation.posterior import posterior_of
from dsgecli.kernels.backward.density import log_posterior_with_gradient, new_sweep
from dsgecli.kernels.density import log_posterior
from dsgecli.language.statements import Command
from dsgecli.likelihood.compiled.model import compiled_solver
from dsgecli.priors.densities import draw_prior, log_prior
from dsgecli.runner.loop import run_until
from dsgecli.state.settings import Settings
from dsgecli.subcommands.loglik import problem_in
from dsgecli.subcommands.opening import open_run
from tests.likelihood.problems import varied

GROWTH = """
var c k z y h; varexo e u; parameters alpha beta delta rho psi;
alpha = 0.33; beta = 0.98; delta = 0.05; rho = 0.8; psi = 1.7;
model;
  1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
  psi*exp(u)*c/(1 - h) = (1 - alpha)*y/h;
  y = exp(z)*k(-1)^alpha*h^(1 - alpha);
  k = y + (1 - delta)*k(-1) - c;
  z = rho*z(-1) + e;
end;
STEADY
shocks; var e; stderr 0.5; var u; stderr 0.3; var y; stderr 0.1; end;
varobs y c;
estimated_params;
  alpha, beta_pdf, 0.33, 0.05; beta, beta_pdf, 0.98, 0.005; rho, uniform_pdf, , , 0, 1.02; psi, gamma_pdf, 1.7, 0.3;
  stderr e, inv_gamma_pdf, 0.5, 0.2; stderr y, weibull_pdf, 0.1, 0.05; corr e, u, normal_pdf, 0.2, 0.3;
end;
"""
CLOSED_FORM = """steady_state_model;
  ratio = (1/beta - 1 + delta)/alpha; share = 1 - delta/ratio; h = (1 - alpha)/(psi*share + 1 - alpha);
  k = h*ratio^(1/(alpha - 1)); y = ratio*k; c = share*y; z = 0;
end;"""
HIDDEN_UNIT_ROOT = """
var p y c; varexo e u; parameters rho mu b; rho = 0.5; mu = 1; b = 0.4;
model(linear); p = p(-1) + y - mu; y - mu = rho*(y(-1) - mu) + e; c = b*c(+1) + y + u; end;
shocks; var e = 1; var u = 1; end; varobs y c;
estimated_params; rho, beta_pdf, 0.5, 0.2; mu, normal_pdf, 1, 1; b, normal_pdf, 0.4, 0.4; end;
"""
FUNCTIONS = """
var y c; varexo e u; parameters a b; a = 0.3; b = 1.4;
model(linear);
  # f = sqrt(a) + cbrt(b) + abs(a - b) + sin(a)*cos(b) + tan(a) + asin(a) - acos(a/b) + atan(b) + b^a;
  # g = sinh(a) + cosh(b)*tanh(a) + asinh(b) + acosh(b) + atanh(a) + erf(a)*normcdf(b) + max(a, b)*min(a, b);
  y = f/20*y(-1) + e; c = g/10*y + u;
end;
shocks; var e = 1; var u = 1; end; varobs y c;
estimated_params; a, beta_pdf, 0.3, 0.1; b, gamma_pdf, 1.4, 0.1, 1; end;
"""
NO_STATE = """
var y c; varexo e u; parameters b; b = 0.5; model(linear); y = b + e; c = b*c(+1) + b*y + u; end;
shocks; var e = 1; var u = 1; end; varobs y c;
estimated_params; b, normal_pdf, 0.5, 0.4; stderr u, inv_gamma2_pdf, 1, 1; end;
"""
UNIT_ROOTS = """
var y c level slope cycle season hidden growth; varexo e u v w; parameters rho b; rho = 0.5; b = 0.4;
model(linear);
  level = level(-1) + slope(-1) + e; slope = slope(-1) + u; cycle = rho*cycle(-1) + v; season = -season(-2) + w;
  y = level + cycle + season; c = b*c(+1) + slope + v; hidden = hidden(-1) + cycle; growth = y - y(-1);
end;
shocks; var e = 1; var u = 0.1; var v = 2; var w = 0.3; var c = 0.2; end; varobs y c;
estimated_params; rho, beta_pdf, 0.5, 0.2; b, normal_pdf, 0.4, 0.4; stderr u, gamma_pdf, 0.3, 0.1; end;
"""
COMMON_TRENDS = """
var y c x z q; varexo e u v; parameters rho b g m; rho = 0.5; b = 0.4; g = 0.3; m = 0.2;
model(linear);
  x = x(-1) + g*z(-1) + e; z = rho*z(-1) + u + m*e; q = q(-1) + b*z + v;
  y = g*y(-1) + b*x + z + m; c = rho*c(-1) + q - m*x(-1);
end;
steady_state_model; y = m/(1 - g); end;
shocks; var e = 1; var u = 0.5; var v = 2; var c = 0.2; end; varobs y c;
estimated_params;
  rho, beta_pdf, 0.5, 0.2; b, normal_pdf, 0.4, 0.4; g, beta_pdf, 0.3, 0.1; m, normal_pdf, 0.2, 1;
  stderr u, gamma_pdf, 0.3, 0.1; stderr c, gamma_pdf, 0.3, 0.1;
end;
"""
NEWS = """
var y r z m g; varexo e u; parameters rho theta b; rho = 0.5; theta = 0.4; b = 0.6;
model(linear);
  y = b*y(+1) + 0.2*y(-1) - 0.3*r + z(+1); r = 0.5*r(-1) + 0.8*y(+1) + g;
  z = rho*z(-1) - 0.2*z(-2) + m + theta*m(-1); m = e; g = 0.7*g(-1) + 0.3*z + u;
end;
shocks; var e = 1; var u = 0.5; end; varobs y r;
estimated_params; rho, beta_pdf, 0.5, 0.2; theta, normal_pdf, 0.4, 1; b, beta_pdf, 0.6, 0.1; end;
"""
MOVING_AVERAGE = """
var y m; varexo e; parameters theta; theta = 0.5; model(linear); y = m + theta*m(-1); m = e; end;
shocks; var e = 1; end; varobs y;
estimated_params; theta, normal_pdf, 0.5, 1; end;
"""
SLOWLY_SEEN = """
var y a b c d; varexo e u; parameters rho gap; rho = 0.8; gap = 0.05;
model(linear);
  a = rho*a(-1) + e; b = (rho - gap)*b(-1); c = (rho - 2*gap)*c(-1); d = (rho - 3*gap)*d(-1); y = a + b + c + d + u;
end;
shocks; var e; stderr 0.001; var u; stderr 0.001; end; varobs y;
estimated_params; rho, beta_pdf, 0.8, 0.1; gap, gamma_pdf, 0.05, 0.03; end;
"""
TEXTS = {
    "news": NEWS,
    "numerical": GROWTH.replace("STEADY", "initval; c = 0.6; k = 3; y = 0.7; h = 0.3; end;"),
    "closed_form": GROWTH.replace("STEADY", CLOSED_FORM),
    "hidden_unit_root": HIDDEN_UNIT_ROOT,
    "functions": FUNCTIONS,
    "no_state": NO_STATE,
}
MODELS = [*TEXTS, "new_keynesian", "smets_wouters"]


@pytest.fixture
def problem_of(write, models):
    def build(name, text=None, **options):
        """The data are noise about the steady state: the likelihood need not be high to be compared."""
        path = write(text or TEXTS[name]) if text or name in TEXTS else models / f"{name}.mod"
        observed = open_run(Settings(path)).model.observed
        rows = 0.6 + 0.3 * np.random.default_rng(0).normal(size=(75, len(observed)))
        data = write("\n".join([",".join(observed), *(",".join(map(str, row)) for row in rows)]), "data.csv")
        run = open_run(Settings(path, data=str(data), options=options))
        statement = Command(keyword="estimation", place=run_until(run, ["estimation"], "estimation").place)
        return problem_in(run, statement)

    return build


def with_gaps(problem):
    data = problem.sample.data.copy()
    data[:30, 0] = data[50] = data[[0, 61, 62], -1] = np.nan
    return varied(problem, data=data)


VARIANTS = {
    "plain": lambda problem: problem,
    "gaps": with_gaps,
    "wide_start": lambda problem: varied(problem, lik_init=2, presample=4),
}


def assert_twins_agree(problem, count):
    positions = draw_prior(problem.estimated, np.random.default_rng(1), count)
    fast, slow = posterior_of(problem).at_each(positions), posterior_of(problem, compiled=False).at_each(positions)
    assert np.isfinite(slow).any()
    assert (np.isfinite(fast) == np.isfinite(slow)).all()
    assert_allclose(fast, slow, rtol=1e-6)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", MODELS)
def test_the_compiled_posterior_equals_the_plain_one(problem_of, name, variant):
    assert_twins_agree(VARIANTS[variant](problem_of(name)), 25)


@pytest.mark.parametrize("presample", [0, 1, 6])
@pytest.mark.parametrize("variant", ["plain", "gaps"])
def test_the_compiled_diffuse_filter_equals_the_plain_one(problem_of, variant, presample):
    problem = varied(VARIANTS[variant](problem_of("unit_roots", UNIT_ROOTS)), lik_init=3, presample=presample)
    assert_twins_agree(problem, 25)
    posterior = posterior_of(problem)
    assert np.isfinite(log_posterior(posterior.shortcuts.model.workspace, problem.start))
    assert_allclose(posterior.with_gradient(problem.start)[1], differences(posterior, problem.start), rtol=1e-4)
    assert not posterior.shortcuts.model.fallbacks.counts


@pytest.mark.parametrize("presample", [0, 1, 5])
def test_the_gradient_follows_flat_directions_that_move_with_the_parameters(problem_of, presample):
    problem = varied(with_gaps(problem_of("common_trends", COMMON_TRENDS)), lik_init=3, presample=presample)
    posterior = posterior_of(problem)
    assert_allclose(posterior.with_gradient(problem.start)[1], differences(posterior, problem.start), rtol=1e-6)
    assert not posterior.shortcuts.model.fallbacks.counts


@pytest.mark.parametrize("presample", [0, 3])
@pytest.mark.parametrize(
    "block",
    [
        "filter_initial_state; x(0) = 2; z(0) = 3*g; y(0) = b; end;",
        "heteroskedastic_shocks; var u; periods 1 20:22 75; scales 2 3 4; var e; periods 2 21; values 2 0.1; end;",
    ],
)
def test_a_given_first_state_and_changing_variances_are_compiled_beside_unit_roots(problem_of, block, presample):
    options = {"heteroskedastic_filter": True} if "scales" in block else {}
    problems = (
        problem_of("trends", COMMON_TRENDS),
        problem_of("trends", f"{COMMON_TRENDS}{block} estimation;", **options),
    )
    without, problem = (varied(each, lik_init=3, presample=presample) for each in problems)
    assert_twins_agree(problem, 25)
    posterior = posterior_of(problem)
    assert abs(posterior(problem.start) - posterior_of(without)(problem.start)) > 1e-4
    assert_allclose(posterior.with_gradient(problem.start)[1], differences(posterior, problem.start), rtol=1e-6)
    assert not posterior.shortcuts.model.fallbacks.counts


def test_a_variable_that_cancels_does_not_spoil_an_earlier_block(problem_of):
    text = TEXTS["numerical"].replace("var c k", "var g c k").replace("  z = rho", "  g = psi*y/y(-1);\n  z = rho")
    posterior = posterior_of(problem := problem_of("cancelling", text))
    assert posterior(1.01 * problem.start) == pytest.approx(posterior_of(problem, compiled=False)(1.01 * problem.start))
    assert not posterior.shortcuts.model.fallbacks.counts


def test_where_a_search_starts_changes_no_value(problem_of):
    posterior = posterior_of(problem := problem_of("numerical"))
    positions = draw_prior(problem.estimated, np.random.default_rng(2), 50)
    prepared = posterior.prepared_at(0.97 * problem.start)
    assert_allclose(prepared.shortcuts.model.program.anchor, 0.97 * problem.start)
    assert_allclose(prepared.at_each(positions), posterior.at_each(positions), rtol=1e-9)


def test_the_twins_agree_where_forecast_errors_are_nearly_collinear(problem_of):
    problem = problem_of("smets_wouters")
    # Scans alone are off by up to 3e-4 at these, and miss that the second is singular.
    positions = draw_prior(problem.estimated, np.random.default_rng(1), 10_000)[[1258, 3008, 3175, 9723]]
    posterior, plain = posterior_of(problem), posterior_of(problem, compiled=False).at_each(positions)
    assert_allclose(posterior.at_each(positions), plain, rtol=1e-6)
    posterior.shortcuts.model.fallbacks.counts.clear()
    assert_allclose([posterior.with_gradient(position)[0] for position in positions], plain, rtol=1e-6)
    assert posterior.shortcuts.model.fallbacks.counts.total() <= len(positions)


def test_a_wide_start_that_the_data_narrow_slowly_costs_no_digits(problem_of):
    problem = varied(problem_of("slowly_seen", SLOWLY_SEEN), lik_init=2)
    positions = draw_prior(problem.estimated, np.random.default_rng(1), 100)
    assert_allclose(
        posterior_of(problem).at_each(positions), posterior_of(problem, compiled=False).at_each(positions), rtol=1e-8
    )


def test_a_tiny_measurement_error_needs_no_plain_code(problem_of):
    text = NO_STATE.replace("b + e", "b*y(-1) + e").replace(" + u;", " + 1e-4*u;")
    problem = problem_of("collinear", text)
    compiled = log_posterior(posterior_of(problem).shortcuts.model.workspace, problem.start)
    assert compiled == pytest.approx(posterior_of(problem, compiled=False)(problem.start), rel=1e-6)


@pytest.mark.parametrize(
    ("theta", "is_revealed"), [(0.0, True), (0.5, True), (-0.999, True), (1.0, True), (1.2, False), (-30.0, False)]
)
def test_a_moving_average_has_its_known_density_whether_or_not_it_reveals_its_shocks(problem_of, theta, is_revealed):
    posterior = posterior_of(problem := problem_of("moving_average", MOVING_AVERAGE))
    position, periods = np.array([theta]), len(problem.sample.data)
    covariance = linalg.toeplitz(np.pad([1 + theta**2, theta], (0, periods - 2)))
    expected = stats.multivariate_normal.logpdf(problem.sample.data[:, 0], cov=covariance) + stats.norm.logpdf(
        theta, 0.5
    )
    work = posterior.shortcuts.model.workspace
    assert log_posterior(work, position) == pytest.approx(expected, rel=1e-10)
    assert any(scan.reveals for scan in work.likelihood.schedules[work.likelihood.taken[1]].scans) == is_revealed
    slope = (posterior(position + 1e-6) - posterior(position - 1e-6)) / 2e-6
    assert posterior.with_gradient(position)[1] == pytest.approx([slope], rel=1e-5)
    assert not posterior.shortcuts.model.fallbacks.counts


def test_states_that_follow_laws_of_their_own_are_solved_apart(problem_of):
    (exogenous,) = posterior_of(problem_of("news")).shortcuts.model.workspace.solution.exogenous
    # y and r, against z, its second lag, m and g.
    assert (len(exogenous.inner), len(exogenous.outer)) == (2, 4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["numerical", "news", "new_keynesian", "smets_wouters"])
def test_the_twins_accept_the_same_ten_thousand_prior_draws(problem_of, name):
    assert_twins_agree(problem_of(name), 10_000)


@pytest.mark.parametrize(
    ("name", "edge"), [("rho_g", 1.0), ("rho_z", 1.0), ("rho_g", 1 - 1e-6), ("rho_r", 1.0), ("psi_pi", 1.0)]
)
def test_the_twins_agree_beside_a_unit_root_and_the_edge_of_determinacy(problem_of, name, edge):
    problem = problem_of("new_keynesian")
    distances = np.geomspace(3e-10, 3e-2, 17)
    positions = np.tile(problem.start, (2 * len(distances), 1))
    positions[:, problem.names.index("psi_y")] = 1e-9
    positions[:, problem.names.index(name)] = edge + np.concatenate([distances, -distances])
    fast, slow = posterior_of(problem).at_each(positions), posterior_of(problem, compiled=False).at_each(positions)
    assert 0 < np.isfinite(slow).sum() < len(slow)
    assert_allclose(fast, slow, rtol=1e-6)


@pytest.mark.parametrize("name", MODELS)
def test_the_compiled_solution_equals_the_plain_one(problem_of, name):
    problem = problem_of(name)
    position = 0.98 * problem.start + 1e-3
    fast, slow = compiled_solver(problem.model, problem.prior).solution(position), problem.solved_at(position).solution
    assert_allclose(fast.steady.point, slow.steady.point, atol=1e-8)
    assert_allclose(fast.transition, slow.transition, atol=1e-8)
    assert_allclose(fast.impact, slow.impact, atol=1e-8)


def differences(density, position):
    """Central, with Richardson's extrapolation."""

    def slopes(size):
        steps = np.diag(size * np.abs(position))
        return (density.at_each(position + steps) - density.at_each(position - steps)) / (2 * np.diag(steps))

    return (4 * slopes(1e-4) - slopes(2e-4)) / 3


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", MODELS)
def test_the_gradient_equals_differences(problem_of, name, variant):
    problem = VARIANTS[variant](problem_of(name))
    posterior = posterior_of(problem)
    sweep = new_sweep(posterior.shortcuts.model.program)
    for position in (0.98 * problem.start + 1e-3, 0.99 * problem.start + 2e-3):
        sweep.position[:] = position
        assert log_posterior_with_gradient(sweep) == posterior(position)
        expected = differences(posterior, position)
        assert_allclose(sweep.gradient, expected, rtol=1e-6, atol=1e-8 * np.abs(expected).max())
        assert (posterior.with_gradient(position)[1] == sweep.gradient).all()


def test_a_posterior_can_be_sent_to_a_worker(problem_of):
    problem = problem_of("numerical")
    posterior = posterior_of(problem)
    value = posterior(problem.start)
    assert pickle.loads(pickle.dumps(posterior))(problem.start) == value  # noqa: S301


def test_the_gradient_splits_into_the_priors_and_the_likelihoods(problem_of):
    posterior = posterior_of(problem := problem_of("numerical"))
    position, steps = 0.98 * problem.start + 1e-3, 1e-6 * np.eye(len(problem.start))
    values, (of_prior, of_likelihood) = posterior.split_gradients(np.array([position, -position]))
    prior = partial(log_prior, problem.estimated)
    assert_allclose(values, [[prior(position), 0], [problem.log_likelihood(position), -np.inf]])
    assert not of_prior[1].any()
    for found, part in ((of_prior, prior), (of_likelihood, problem.log_likelihood)):
        assert_allclose(
            found[0], [(part(position + step) - part(position - step)) / 2e-6 for step in steps], 1e-4, 1e-4
        )


@pytest.mark.parametrize("unit", [1e3, 1e5, 1e7, 1e9])
def test_the_units_of_the_variables_change_no_likelihood(problem_of, unit):
    text = f"""var y c k p; varexo e u; parameters rho b; rho = 0.5; b = 0.9;
    model(linear);
      k/{unit} = rho*k(-1)/{unit} + 0.2*p*{unit} + e; p(+1)*{unit} = p*{unit}/b - c(+1) + 0.1*k/{unit};
      c(+1) = 1.5*c - 0.2*p(+1)*{unit} - u; y = k/{unit} + p*{unit} - 0.3*p(-1)*{unit};
    end;
    shocks; var e = 1; var u = 1; end; varobs y c;
    estimated_params; rho, beta_pdf, 0.5, 0.1; b, beta_pdf, 0.6, 0.1; end;"""
    even = problem_of("even", text.replace(str(unit), "1"))
    positions = draw_prior(even.estimated, np.random.default_rng(1), 30)
    expected = posterior_of(even).at_each(positions)
    assert np.isfinite(expected).sum() > 10
    assert_allclose(posterior_of(problem_of("uneven", text)).at_each(positions), expected, rtol=1e-6)
