import numpy as np
import pytest

GROWTH = """var c k a; varexo e; parameters beta alpha; beta = 0.95; alpha = 0.3;
model; c + k = exp(a)*k(-1)^alpha; a = 0.8*a(-1) + e; end;
initval; c = 0.5; k = 0.2; end; shocks; var e; stderr 0.05; end;
planner_objective log(c); ramsey_model(planner_discount = beta);
"""
FLOOR = """var pi x r; varexo natural; parameters floor; floor = 0.1;
model; pi = 0.99*pi(+1) + 0.1*x; x = x(+1) - 0.8*(r - pi(+1) - natural); end;
planner_objective {sign}(pi^2 + 0.15*x^2); ramsey_model(planner_discount = 0.99);
ramsey_constraints; {bounds}; end;
initval; natural = 1; r = 1; end; shocks; var natural; periods 1:5; values -1; end;
perfect_foresight_setup(periods = 40); perfect_foresight_solver(lmmcp, tolf = 1e-11);
"""


def test_the_textbook_targeting_rule(results, textbook):
    found = results(textbook + "ramsey_model(planner_discount = beta); stoch_simul(order = 1) pi x MULT_1;")["irf"]["e"]
    np.testing.assert_allclose(found["pi"], -0.3 / 0.15 * np.diff([0, *found["x"]]), atol=1e-12)
    np.testing.assert_allclose(found["MULT_1"], 2 * 0.3 / 0.15 * np.array(found["x"]), atol=1e-12)


def test_long_leads_and_lags_against_least_squares(results):
    path = results("""var y r; varexo e; model; y = 0.3*y(+2) + 0.4*y(-3) - r(-1) + e + 0.5*e(-1); end;
        planner_objective y^2 + (r - r(-2))^2; ramsey_model(planner_discount = 0.9);
        shocks; var e; periods 4; values 1; end; simul(periods = 300); evaluate_planner_objective;""")
    eye, shocks, scale = np.eye(300), np.eye(300)[3] + 0.5 * np.eye(300)[4], 0.9 ** (np.arange(300) / 2)
    inverse = np.linalg.inv(eye - 0.3 * np.eye(300, k=2) - 0.4 * np.eye(300, k=-3))
    design = np.tile(scale, 2)[:, None] * np.vstack([inverse @ np.eye(300, k=-1), eye - np.eye(300, k=-2)])
    rates, (loss,), *_ = np.linalg.lstsq(design, np.concatenate([scale * (inverse @ shocks), np.zeros(300)]))
    np.testing.assert_allclose(path["path"]["r"][:30], rates[:30], atol=1e-7)
    assert path["planner_objective"]["conditional"] == pytest.approx(loss)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_planner_of_growth_meets_the_euler_equation(results, order):
    market = GROWTH.split("planner_objective")[0].replace(
        "end;", "1/c = beta*alpha*exp(a(+1))*k^(alpha-1)/c(+1); end;", 1
    )
    ours, theirs = (results(f"{text} stoch_simul(order = {order}, irf = 5) c k;") for text in (GROWTH, market))
    np.testing.assert_allclose(ours["irf"]["e"]["k"], theirs["irf"]["e"]["k"], rtol=1e-7)


def test_welfare_of_the_model_with_a_closed_form(results):
    text = GROWTH + "histval; k(0) = 0.17; a(0) = 0.01; end; stoch_simul(irf = 0); evaluate_planner_objective;"
    saving, capital = 0.3 * 0.95, (0.3 * 0.95) ** (1 / 0.7)
    steady = np.log((1 - saving) * capital**0.3) / 0.05
    inherited = (0.3 * np.log(0.17 / capital) + 0.8 * 0.01 / (1 - 0.95 * 0.8)) / (1 - saving)
    found = results(text)["planner_objective"]
    assert found["unconditional"] == pytest.approx(steady, rel=1e-9)
    assert found["conditional_zero_multipliers"] == pytest.approx(steady + inherited, abs=2e-6)


@pytest.mark.parametrize("way", ["guess", "block", "function"])
def test_each_way_to_the_steady_state_gives_dynares(results, taxes, way):
    found = results(taxes(way) + "stoch_simul(irf = 0); evaluate_planner_objective;")
    assert found["steady_state"]["tax"] == pytest.approx(0.1786425249529)
    assert list(found["planner_objective"].values()) == pytest.approx(
        [-14.77251559172, -14.77485531169, -14.77687406146]
    )
    assert "MULT_1" not in found["moments"]["mean"]


@pytest.mark.parametrize(
    "edits",
    [
        {"var c k y": "var(log) c k; var y"},
        {"1/c = beta/c(+1)*(": "1/c = beta*EXPECTATION(0)(1/c(+1)*(", "/k);": "/k));"},
        {"model;\n": "predetermined_variables k; model;", "/k)": "/k(+1))", "+ k =": "+ k(+1) =", "k(-1)": "k"},
        {"model;\n": "model; #keep = 1 - delta; #made = exp(a)*k(-1)^alpha;", "(1 - delta)": "keep"},
    ],
)
@pytest.mark.parametrize("way", ["guess", "block"])
def test_other_ways_to_write_the_same_economy(results, taxes, edits, way):
    text = original = taxes(way) + "stoch_simul(order = 1, irf = 6) tax;"
    for old, new in edits.items():
        text = text.replace(old, new, 1 if old.startswith("model") else -1)
    assert text != original
    np.testing.assert_allclose(results(text)["irf"]["e"]["tax"], results(original)["irf"]["e"]["tax"], rtol=1e-6)


def test_a_floor_binds_alike_for_a_loss_and_for_welfare(results):
    loss, welfare = (results(FLOOR.format(sign=sign, bounds="r > floor"))["path"]["r"] for sign in "+-")
    np.testing.assert_allclose(loss, welfare, atol=1e-9)
    np.testing.assert_allclose(loss[:6], 0.1, atol=1e-9)  # A period longer than the shock.
    capped = results(FLOOR.format(sign="", bounds="floor < r < 2*floor + 0.8"))["path"]["r"]
    assert max(loss) > 1.001 and max(capped) == pytest.approx(1)


def test_what_matlab_reads_afterwards(dsge, write, textbook):
    checks = """ramsey_policy(planner_discount = 1/(1 + 0.02),
            planner_discount_latex_name = $\\beta_{p}$, instruments = (r));
        w = oo_.planner_objective_value; again = evaluate_planner_objective(M_, options_, oo_);
        assert(abs(w.unconditional - (oo_.var(1,1) + weight*oo_.var(2,2))*51) < 1e-9);
        assert(again.conditional.zero_initial_multiplier == w.conditional.zero_initial_multiplier);
        assert(options_.ramsey_policy && M_.orig_endo_nbr == 4 && M_.orig_eq_nbr == 3 && M_.endo_nbr == 7);
        assert(strcmp(M_.endo_names{5}, 'MULT_1') && strcmp(options_.instruments{1}, 'r')); disp('all held')
        write_latex_dynamic_model;"""
    outcome = dsge("run", path := write(textbook + checks))
    assert outcome.status == 0 and "all held" in outcome.out + outcome.err, outcome.err
    assert "\\beta_{p}" in (path.parent / "model/latex/dynamic_content.tex").read_text()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("planner_objective pi^2 + weight*x^2;", "ramsey_model;", "has no objective"),
        ("u = rho*u(-1) + e;\nend;", "u = e; r = pi; end; ramsey_model;", "nothing to choose"),
        ("x^2;", "x^2; ramsey_model(instruments = (r, x));", "leaves 1 instrument, but `instruments` names 2"),
        ("x^2;", "x^2; discretionary_policy;", "`instruments` names 0"),
        ("x^2;", "x^2; ramsey_model(instruments = (rr));", "`rr` is not a variable"),
        ("x^2;", "z^2; ramsey_model;", "`z` is not declared"),
        ("x^2;", "x^4; discretionary_policy(instruments = r);", "must be quadratic"),
        ("x^2;", "(x - 1)^2; discretionary_policy(instruments = r);", "not the planner's target"),
        ("x^2;", "x^2; ramsey_model; discretionary_policy(instruments = r);", "both commitment and discretion"),
        ("x^2;", "x^2; discretionary_policy(instruments = r); simul(periods = 9);", "to first order only"),
        ("x^2;", "x^2; ramsey_model(planner_discount = 1.2);", "at most 1"),
        ("x^2;", "x^2; ramsey_model; evaluate_planner_objective;", "no solution to evaluate"),
        ("x^2;", "x^2; ramsey_model; ramsey_constraints; r; end;", "has the form"),
        ("x^2;", "x^2; ramsey_model; var spare;", "`spare` is in no equation"),
    ],
)
def test_bad_input_has_a_place_and_a_cause(dsge, write, textbook, old, new, words):
    outcome = dsge("run", write(textbook.replace(old, new)))
    assert outcome.status in (2, 3) and words in outcome.err and "model.mod:" in outcome.err, outcome.err


def test_a_closed_form_that_fixes_the_instrument_is_told_so(dsge, write, taxes):
    outcome = dsge("steady", write(taxes("block").replace("a = 0; k", "tax = 0.3; a = 0; k")))
    assert outcome.status == 3 and "not the planner's conditions" in outcome.err and "tax = 0.3" in outcome.err
