import numpy as np
import pytest
from scipy.optimize import approx_fprime

from dsgecli.errors import COMMAND_LINE
from dsgecli.policy.rule_problem import RuleProblem
from dsgecli.policy.rule_search import simple_rule

# With white noise, pi = u/(1 + kappa*phi) and x = -phi*pi, so the best phi is kappa over the weight on x.
STATIC = """var pi x r p; varexo u; parameters phi; phi = 1.2;
model(linear); pi = 0.99*pi(+1) + 0.3*x + u; x = x(+1) - r + pi(+1); r = phi*pi; p = p(-1) + pi; end;
shocks; var u = 1; end; osr_params phi; optim_weights; pi 1; x {weight}; end;
"""
GROWTH = """var c k a debt; varexo e; parameters tax lean level; tax = 0.2; lean = 0.5; level = 1;
model; 1/c = 0.96/c(+1)*(0.9 + (1 - tax - lean*a(+1))*0.3*level*exp(a(+1))*k^-0.7);
c + k = level*exp(a)*k(-1)^0.3 + 0.9*k(-1); a = 0.8*a(-1) + e; debt = debt(-1) + lean*a; end;
shocks; var e = 0.01; end; osr_params tax lean; optim_weights; c 1; k 0.1; c, k -0.3; end;
"""


def test_the_best_coefficient_in_closed_form(results):
    found = results(
        STATIC.format(weight=0.1) + "osr; assert(abs(oo_.osr.optim_params.phi - 3) < 1e-4 && M_.osr.param_indices == 1)"
    )
    assert found["optimal_rule"]["parameters"]["phi"] == pytest.approx(3, rel=1e-5)
    assert found["optimal_rule"]["loss"] == pytest.approx(1 / 1.9, rel=1e-10)
    assert found["irf"]["u"]["pi"][0] == pytest.approx(1 / 1.9, rel=1e-5)


def test_a_bound_that_binds_is_met_exactly(results):
    found = results(STATIC.format(weight=0.1) + "osr_params_bounds; phi, 1.1, 2; end; osr;")
    assert found["optimal_rule"]["parameters"] == {"phi": 2}


def test_an_optimum_at_the_edge_of_determinacy_says_so(dsge, write):
    outcome = dsge("run", write(STATIC.format(weight=1) + "osr;"), "--format", "json")
    assert outcome.json["optimal_rule"]["parameters"]["phi"] == pytest.approx(1, abs=1e-3)
    assert "at the edge" in outcome.err


@pytest.mark.parametrize(
    "steady",
    [
        "initval; c = 1; k = 2; end;",
        "steady_state_model; a = 0; level = 1 + tax; k = ((1 - tax)*0.3*level/(1/0.96 - 0.9))^(1/0.7);"
        "c = level*k^0.3 - 0.1*k; end;",
    ],
)
def test_the_gradient_is_exact_where_the_steady_state_moves(run_of, steady):
    run = run_of(GROWTH + steady)
    weights = run[RuleProblem].weight_matrix(run.model)
    rule = simple_rule(run.values, run[RuleProblem], weights, COMMAND_LINE)
    differenced = np.mean([approx_fprime(rule.start, rule.loss, step, weights) for step in (1e-5, -1e-5)], axis=0)
    np.testing.assert_allclose(rule.gradient(rule.start, weights), differenced, rtol=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("osr_params phi;", "", "needs `osr_params`"),
        ("pi 1;", "p 1;", "`p` a unit root"),
        ("pi 1;", "phi 1;", "`phi` is not a variable"),
        ("phi = 1.2", "phi = 0.5", "indeterminacy"),
        ("osr_params phi;", "osr_params phi; osr_params_bounds; phi, 3, 2; end;", "not below its upper bound"),
    ],
)
def test_bad_input(dsge, write, old, new, words):
    outcome = dsge("run", write(STATIC.format(weight=0.1).replace(old, new) + "osr;"))
    assert outcome.status in (2, 3) and words in outcome.err, outcome.err
