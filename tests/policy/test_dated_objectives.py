"""A planner's objective with lags, leads or shocks, against the same problem with a variable for that term."""

import numpy as np
import pytest

PHILLIPS = """var infl gap push {name}; varexo e;
model{kind}; infl = 0.7*infl(+1) + 0.2*gap + push; push = 0.5*push(-1) + e; {definition} end;
planner_objective infl^2 + 0.1*gap^2 + 0.25*({term})^2;
"""
RANDOM = "shocks; var e; stderr 1; end;"
COMMITMENT = "ramsey_model(planner_discount = 0.97, instruments = (gap));"
POLICIES = {
    "commitment": RANDOM + COMMITMENT + "stoch_simul(order = 1, irf = 6); evaluate_planner_objective;",
    "discretion": RANDOM + "discretionary_policy(planner_discount = 0.97, instruments = (gap), irf = 6);",
    "foresight": COMMITMENT
    + """shocks; var e; periods 1; values 1; end;
    perfect_foresight_setup(periods = 100); perfect_foresight_solver; evaluate_planner_objective;""",
}


def both_ways(dsge, write, term, policy, kind):
    direct = PHILLIPS.format(name="", kind=kind, definition="", term=term)
    named = PHILLIPS.format(name="named", kind=kind, definition=f"named = {term};", term="named")
    return (dsge("run", write(text + POLICIES[policy]), "--format", "json").json for text in (direct, named))


@pytest.mark.parametrize("kind", ["", "(linear)"])
@pytest.mark.parametrize("term", ["gap - gap(-1)", "gap - gap(-2)", "gap - e"])
@pytest.mark.parametrize("policy", ["commitment", "discretion"])
def test_lags_and_shocks_in_the_loss(dsge, write, assert_holds, policy, term, kind):
    direct, named = both_ways(dsge, write, term, policy, kind)
    assert_holds(named, {key: direct[key] for key in ("irf", "planner_objective")})
    assert direct["planner_objective"]["unconditional"] > 10


@pytest.mark.parametrize("term", ["gap(+1) - gap", "gap - gap(-1)"])
def test_a_plan_under_perfect_foresight(dsge, write, assert_holds, term):
    direct, named = both_ways(dsge, write, term, "foresight", "")
    path = {name: direct["path"][name] for name in ("infl", "gap")}
    assert_holds(named, {"path": path, "planner_objective": direct["planner_objective"]})


@pytest.mark.parametrize(
    "command",
    [
        "ramsey_model(planner_discount = 1, instruments = (invest)); stoch_simul(order = 1, irf = 5);",
        "discretionary_policy(planner_discount = 1, instruments = (invest), irf = 5);",
    ],
)
def test_a_predetermined_stock_in_the_loss_follows_the_riccati_equation(dsge, write, command):
    from scipy.linalg import solve_discrete_are

    text = """var stock invest; varexo e; predetermined_variables stock;
    model(linear); stock(+1) = 0.8*stock + invest + e; end;
    shocks; var e; stderr 1; end; planner_objective 0.5*stock^2 + invest^2;"""
    found = dsge("run", write(text + command), "--format", "json").json["irf"]["e"]["stock"]
    kept = 1 / (1 + solve_discrete_are([[0.8]], [[1]], [[0.5]], [[1]]).item())
    np.testing.assert_allclose(found, kept * (0.8 * kept) ** np.arange(5), rtol=1e-6)


def test_a_variable_that_is_only_reported_changes_no_policy(dsge, write, assert_holds):
    text = """var x pi i u {}; varexo e; model(linear); x = x(+1) - (i - pi(+1)); pi = 0.995*pi(+1) + 0.1*x + u;
    [name = 'rule'] i = 1.5*pi; u = 0.5*u(-1) + e; {} end; shocks; var e = 1; end;"""
    flags = "--weights", "pi=1,x=0.25", "--instrument", "i", "--vars", "x,pi", "--format", "json"
    plain, with_value = (
        dsge("policy", write(text.format(*parts)), *flags).json for parts in (("", ""), ("V", "V = x + 0.995*V(+1);"))
    )
    assert_holds(with_value["policies"]["loss"], plain["policies"]["loss"])
