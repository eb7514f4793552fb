"""A traced `_steadystate.m` against the interpreter, and against the closed form of the same model."""

import shutil
from copy import deepcopy

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dsgecli.estimation.posterior import posterior_of
from dsgecli.priors.densities import draw_prior
from dsgecli.runner.loop import run_until
from dsgecli.state.settings import Settings
from dsgecli.storage.results_file import read_run
from dsgecli.subcommands.loglik import problem_in
from dsgecli.subcommands.opening import open_run

MODEL = """var y x; varexo e; parameters a b rho level; a = 0.4; b = 1.5; rho = 0.5;
model; x = rho*x(-1) + e; y = level*exp(x); end;
shocks; var e; stderr 0.3; end;
steady;
varobs y;
estimated_params; a, beta_pdf, 0.4, 0.2; b, normal_pdf, 1.5, 0.6; stderr e, gamma_pdf, 0.3, 0.1; end;
estimation(datafile = 'data.csv', mh_replic = 300);
stoch_simul(order = 1, irf = 2);
"""
FUNCTION = """function [ys, params, check] = model_steadystate(ys, exo, M_, options_)
for i = 1:M_.param_nbr, eval([M_.param_names{i} ' = M_.params(' int2str(i) ');']); end
check = 0; params = M_.params;
BODY
params(4) = level; ys = [level; 0];
end
function r = gap(v, a, b)
global passed
passed = a*v(1);
r = [v(1)^3 + v(2) - 2 - b^2; v(2) - a*v(1)];
end
"""
BODIES = {
    "arithmetic": "v = [a b]; level = sum(v.^2) + v*v' + max(v) + normcdf(b, 1, 2) + norm(v) + mean(exp(-v));",
    "selection": "if a > 0.5 && b > 1, level = sqrt(a - 0.5) + b;"
    " elseif b < 1, level = 2; else, level = b*log(1 + a); end",
    "giving up": "level = a + b; if b < 1, check = 1; return; end; if a > 0.7, error('no'); end",
    "complex": "level = sqrt(b - 1) + a; if ~isreal(level), check = 1; end",
    "fsolve": "[v, ~, flag] = fsolve(@(v) gap(v, a, b), [1 1]); check = flag < 1;"
    " global passed; level = v(1) + passed;",
    "csolve": "level = [1 0]*csolve(@gap, [1; 1], [], 1e-9, 99, a, b);",
    "nested": "level = fzero(@(u) u + fzero(@(w) w^3 + w - a*u, 1) - exp(b), [0 50]);",
    "search in a branch": "level = 1 + a; if b > 1.6, level = fzero(@(u) u^2 - log(b - 1.5) - 4, [0.1 9]); end",
    "linear": "v = [2 a; -a 3]\\[b^2; 1]; w = inv([2 a; 0 1]); level = exp(v(1) + w(1, 2) + norminv(a)/9);",
    "file and cell": "c = num2cell(M_.params); [p, q] = deal(c{1:2});"
    " save passed p q; s = load('passed'); level = s.p + s.q^2;",
}


@pytest.fixture
def problem_with(write):
    def build(body):
        write("y\n" + "\n".join(map(str, 2 + 0.5 * np.random.default_rng(0).normal(size=30))), "data.csv")
        write(FUNCTION.replace("BODY", body), "model_steadystate.m")
        run = open_run(Settings(write(MODEL)))
        return problem_in(run, run_until(run, ["estimation"], "estimation"))

    return build


def assert_twins_agree(original, count):
    traced = original.with_traced_steady_state()
    assert not traced.prior.interprets_matlab and traced.prior.calibration.steady_state_function.is_complete
    positions = draw_prior(original.estimated, np.random.default_rng(1), count)
    posterior = deepcopy(posterior_of(traced))  # As it goes to a worker, without the interpreter.
    fast, slow = posterior.at_each(positions), posterior_of(original, compiled=False).at_each(positions)
    assert np.isfinite(slow).any()
    assert_allclose(fast, slow, rtol=1e-6)
    assert_allclose(posterior_of(traced, compiled=False).at_each(positions[:20]), slow[:20], rtol=1e-6)
    return posterior, positions[np.isfinite(slow)]


@pytest.mark.parametrize("name", BODIES)
def test_the_trace_gives_the_interpreters_values_and_their_gradient(problem_with, name):
    posterior, positions = assert_twins_agree(problem_with(BODIES[name]), 20)
    posterior.shortcuts.model.fallbacks.counts.clear()
    for position in positions[:6]:
        steps = 1e-6 * np.eye(3)
        slopes = (posterior.at_each(position + steps) - posterior.at_each(position - steps)) / 2e-6
        assert_allclose(posterior.with_gradient(position)[1], slopes, rtol=1e-5, atol=1e-5)
    assert not posterior.shortcuts.model.fallbacks.counts


@pytest.mark.slow
@pytest.mark.parametrize("name", ["selection", "giving up", "fsolve"])
def test_the_twins_accept_the_same_ten_thousand_prior_draws(problem_with, name):
    assert_twins_agree(problem_with(BODIES[name]), 10_000)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("level = gamma(1 + a);", "`gamma`"),
        ("level = 2 + 0*rand + a;", "random"),
        ("level = str2num(num2str(a, 17));", "`num2str`"),
    ],
)
def test_what_cannot_be_traced_still_runs_and_its_line_is_named(problem_with, capsys, body, cause):
    problem = problem_with(body).with_traced_steady_state()
    said = capsys.readouterr().err
    assert "model_steadystate.m:4" in said and cause in said
    assert posterior_of(problem)(problem.start) == pytest.approx(posterior_of(problem, compiled=False)(problem.start))


def test_a_loop_that_runs_to_convergence_falls_back_where_it_takes_longer(problem_with):
    original = problem_with("level = 1; old = 0; while abs(level - old) > 1e-9, old = level; level = 1 + a*old; end")
    posterior = posterior_of(original.with_traced_steady_state())
    positions = np.array([[a, 1.5, 0.3] for a in (0.1, 0.4, 0.9)])
    assert_allclose(posterior.at_each(positions), posterior_of(original, compiled=False).at_each(positions), rtol=1e-7)
    assert posterior.shortcuts.model.fallbacks.counts


def test_a_run_is_resumed_and_analysed_without_the_authors_folder(problem_with, dsge, tmp_path):
    problem_with(BODIES["fsolve"])
    whole = dsge("run", "model.mod", "-o", "whole.h5", "--format", "json").json
    (away := tmp_path / "a" / "b").mkdir(parents=True)
    shutil.copy("whole.h5", away / "fit.h5")
    assert dsge("resume", "whole.h5", "--draws", 100).status == 0
    for name in ("model.mod", "model_steadystate.m", "data.csv"):
        (tmp_path / name).unlink()
    level = dsge("moments", away / "fit.h5", "--format", "json").json["moments"]["mean"]["y"]
    assert level == pytest.approx(whole["steady_state"]["y"], rel=0.05)
    assert (resumed := dsge("resume", away / "fit.h5", "--draws", 100)).status == 0, resumed.err
    assert_allclose(read_run(away / "fit.h5").draws.positions, read_run(tmp_path / "whole.h5").draws.positions)
