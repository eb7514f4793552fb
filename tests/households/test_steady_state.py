"""Steady states, against a twin by endogenous gridpoints and against what must hold in any."""

import numpy as np
import pytest
from pytest import approx

FREE = "heterogeneity_compute_steady_state(free_parameters = beta);"
STRUCT = """verbatim;
start = struct;
start.agg = struct('Y', 1, 'B', 1, 'T', 0.01, 'r', 0.01, 'pi', 0, 'g', 0, 'output', 0);
start.shocks.grids.e = [0.5; 1.5];
start.shocks.Pi.e = [0.9 0.1; 0.1 0.9];
start.pol.grids.a = 0.04*(exp(linspace(0, log(1001), 150)') - 1);
cash = start.pol.grids.a + [0.5 1.5];
start.pol.values = struct('c', 0.2*cash, 'a', 0.8*cash);
start.pol.order = {'a', 'e'};
start.free_parameters.beta = struct('initial_guess', 0.9, 'lower_bound', 0.5, 'upper_bound', 0.985);
EXTRA
end;
heterogeneity_compute_steady_state(variable = start,
    calibration_target_equations = ['bonds'], time_iteration_tol = 1e-9);"""
GRIDS = "heterogeneity_grids;\ne = markov([0.5, 1.5], [0.9, 0.1; 0.1, 0.9]);\na = grid(0, 40, 150);\nend;"


def test_the_distribution_and_the_propensities_are_the_twins(run, small, twin):
    found = run(small(), command="steady").json
    other = twin(found["calibrated"]["beta"])
    mass, assets, a = other.mass.ravel(), other.a.ravel(), found["distribution"]["a"]
    assert a["mean"] == approx(1, abs=1e-8) and assets @ mass == approx(1, rel=2e-3)
    assert a["std"] == approx(np.sqrt((assets - 1) ** 2 @ mass), rel=3e-3)
    assert a["gini"] == approx(mass @ np.abs(assets[:, None] - assets) @ mass / 2, rel=3e-3)
    assert a["at_lower_bound"] == approx(mass[assets == 0].sum(), abs=5e-3)
    assert mass[assets <= a["p90"]].sum() == approx(0.9, abs=0.03) and a["at_upper_bound"] is None
    assert a["top10"] == approx(1 - found["distribution_curves"]["lorenz"]["a"][90])
    assert found["distribution"]["c"]["mean"] == approx(1)
    still = np.full(20, 0.01), np.full(20, 0.99)
    spent = (other.along(*still, transfer=1e-5).c - other.along(*still).c) / 1e-5
    assert found["mpc"]["all"] == approx(spent, abs=3e-3)
    for kind in ("wealth", "income"):
        fifths = [values for group, values in found["mpc"].items() if group.startswith(kind)]
        assert np.mean(fifths, axis=0) == approx(found["mpc"]["all"]) and fifths[0][0] > fifths[-1][0]


def test_the_struct_gives_what_the_short_form_does(run, small):
    long_form = small(GRIDS, "", "initval; r = r_ss; end;", "", FREE, STRUCT.replace("EXTRA", ""))
    short, long = (run(text, command="steady").json for text in (small(), long_form))
    assert long["calibrated"] == approx(short["calibrated"], rel=1e-8)
    assert long["distribution"]["a"]["gini"] == approx(short["distribution"]["a"]["gini"], rel=1e-6)


def test_the_aggregates_at_the_calibrated_parameter_are_the_targets(run, small):
    beta = run(small(), command="steady").json["calibrated"]["beta"]
    text = small("(free_parameters = beta)", "", "r = r_ss; end", "r = 0; end")
    found = run(text, "--set", f"beta={beta!r}", command="steady").json
    assert found["steady_state"]["r"] == approx(0.01, abs=1e-8) and "calibrated" not in found


def test_a_steady_state_that_was_saved_loads(run, small, tmp_path):
    saving = "steady_state = oo_.heterogeneity.steady_state; save('kept.mat', 'steady_state');\n"
    first = run(small(then=saving + "heterogeneity_simulate(irf = 5);")).json
    loading = small(
        GRIDS, "", FREE, "heterogeneity_load_steady_state(filename = kept);", then="heterogeneity_simulate(irf = 5);"
    )
    again = run(loading, "--set", f"beta={first['calibrated']['beta']!r}").json
    assert again["irf"]["eg"]["Y"] == approx(first["irf"]["eg"]["Y"], rel=1e-6)
    outcome = run(loading, "--set", "beta=0.8")
    assert outcome.status == 3 and "does not clear this market" in outcome.err


def test_a_finer_grid_for_the_distribution_is_used(run, small):
    text = small(GRIDS, "", FREE, STRUCT.replace("EXTRA", "start.d.grids.a = linspace(0, 40^0.25, 211).^4;"))
    assert run(text).json["reduction"]["error"] < 1e-3
    assert "[2 211]" in run(text + "disp(mat2str(size(oo_.heterogeneity.steady_state.d.hist)))").err


def test_permanent_types_are_economies_side_by_side(run, small):
    partial = ["SUM(a) = B;", "A = SUM(a); Y = 1;", "var Y", "var A Y", "(free_parameters = beta)", ""]
    partial += ["1 + r = (1 + r_ss + phi*pi(-1) + em(-1))/(1 + pi)", "r = r_ss + em"]
    mixed = [*partial, "(heterogeneity=households) e;", "(heterogeneity=households) kind e;", "= beta*", "= kind*"]
    mixed += ["a = grid", "kind = permanent([0.9, 0.95], [0.25, 0.75]); a = grid"]
    low, high = (run(small(*partial), "--set", f"beta={beta}", command="irf").json for beta in (0.9, 0.95))
    both = run(small(*mixed), command="irf").json
    assert both["steady_state"]["A"] == approx(0.25 * low["steady_state"]["A"] + 0.75 * high["steady_state"]["A"])
    assert both["irf_by_group"]["em"]["a"]["kind = 0.95"] == approx(high["irf"]["em"]["A"], abs=1e-6)


@pytest.mark.parametrize(
    "euler",
    [
        "1 = beta*(1 + r(+1))*(c(+1)/c)^(-sigma) ⟂ a >= 0;",
        "[mcp = 'a > 0'] 1/c^sigma - beta*(1 + r(+1))/c(+1)^sigma;",
        "1 = beta*exp(-sigma*(log(c(+1)) - log(c)))*(1 + r(+1)) _|_ 0 <= a <= inf;",
        "c^(-sigma) = beta*V(+1) ⟂ a >= 0; V = (1 + r)*c^(-sigma);",
        "c^(-sigma) = beta*(1 + r(+1))*c(+1)^(-sigma) + V; a = 0 ⟂ V >= 0;",
    ],
)
def test_the_way_an_euler_equation_is_written_does_not_matter(run, small, euler):
    edits = [
        "c^(-sigma) = beta*(1 + r(+1))*c(+1)^(-sigma) ⟂ a >= 0;",
        euler,
        ") c a;",
        ") c a V;" if "V" in euler else ") c a;",
    ]
    usual, other = (run(text, "--periods", 5, command="irf").json for text in (small(), small(*edits)))
    assert other["calibrated"] == approx(usual["calibrated"], rel=2e-4 if "exp" in euler else 1e-8)
    assert other["irf"]["eg"]["Y"] == approx(usual["irf"]["eg"]["Y"], rel=1e-2 if "exp" in euler else 1e-5)


def test_employment_hours_and_types_add_up(dsge, shapes):
    found = dsge("irf", shapes / "employment.mod", "--format", "json").json
    steady, own = found["steady_state"], found["distribution"]
    assert own["c"]["mean"] == approx(steady["Y"] - 0.025 * steady["K"], rel=1e-6)
    assert steady["tax"] == approx(0.4 * 0.04 / 0.6) and own["n"]["at_upper_bound"] > 0
    assert np.mean(found["distribution_curves"]["quantile"]["n"][:6]) == approx(0, abs=1e-4)
    output, capital = (np.array(found["irf"]["ez"][name]) for name in "YK")
    consumption = output - capital + 0.975 * np.append(0, capital[:-1])
    assert found["irf_by_price"]["ez"]["c"]["total"] == approx(consumption, abs=2e-6)


def test_points_that_nobody_can_reach_do_no_harm(dsge, shapes, write):
    """The lowest points of the first grid lie beyond what the poorest could repay."""
    text = (shapes / "nonseparable.mod").read_text()
    wide, tight = (
        dsge("irf", write(each), "--format", "json").json
        for each in (text.replace("60, 200", "60, 400"), text.replace("grid(-1,", "grid(-0.25,"))
    )
    assert wide["steady_state"] == approx(tight["steady_state"], abs=1e-4)
    assert wide["irf"]["ez"]["Y"] == approx(tight["irf"]["ez"]["Y"], abs=2e-5)


def test_recursive_utility_with_equal_curvatures_is_expected_utility(dsge, shapes, write):
    text = (shapes / "recursive.mod").read_text().replace("rho = 0.8; gamma = 5", "rho = 2; gamma = 2")
    plain = text.replace("*(V(+1)/risked^(1/(1 - gamma)))^(rho - gamma)", "")
    averse, same, usual = (
        dsge("steady", write(each), "--format", "json").json["steady_state"]["A"]
        for each in (text.replace("gamma = 2", "gamma = 6"), text, plain)
    )
    assert same == approx(usual, rel=1e-8) and averse > 1.1 * usual


def test_two_assets_keep_the_budget(dsge, shapes):
    found = dsge("irf", shapes / "durables.mod", "--format", "json").json
    steady = found["steady_state"]
    assert 0 < 1 + 0.02 * steady["B"] - 0.03 * steady["H"] - steady["C"] < 0.01
    assert found["distribution"]["b+h"]["mean"] == approx(steady["B"] + 1.5 * steady["H"])
    assert found["irf_by_price"]["er"]["h"]["direct"] == approx(found["irf"]["er"]["H"], abs=1e-6)


def test_households_with_a_rule_of_thumb_expect_nothing(run, small):
    rule = ["c^(-sigma) = beta*(1 + r(+1))*c(+1)^(-sigma) ⟂ a >= 0;", "a = beta*(c + a);", "0.93", "0.4"]
    found = run(small(*rule), command="steady").json
    assert found["calibrated"]["beta"] == approx(0.5) and found["mpc"]["all"][:2] == approx([0.5, 0.25 * 1.01])


def test_a_price_level_and_a_second_sum_need_no_guess(run, small):
    edits = [
        "var Y",
        "var p norm Y",
        "(Y - T)*e;",
        "(Y - T)*e^0.8/norm;",
        "g = rho",
        "p = p(-1) + pi; norm = SUM(e^0.8); g = rho",
    ]
    found = run(small(*edits), command="irf").json
    assert found["steady_state"]["norm"] == approx((0.5**0.8 + 1.5**0.8) / 2) and found["steady_state"]["Y"] == approx(
        1
    )
    assert found["irf"]["eg"]["p"] == approx(np.cumsum(found["irf"]["eg"]["pi"]))


def test_dearer_debt_gathers_households_at_zero(run, small):
    both = "⟂ s >= 0; beta*(1.05 + r(+1))*c(+1)^(-sigma) = c^(-sigma) ⟂ 0 <= d <= 1; a = s - d;"
    edits = [
        ") c a;",
        ") c a s d;",
        "⟂ a >= 0;",
        both,
        "r)*a(-1)",
        "r)*a(-1) + 0.05*min(a(-1), 0)",
        "grid(0, 40, 150",
        "linspace(-1, 14, 301",
    ]
    found = run(small(*edits), command="steady").json["distribution"]
    assert found["s"]["at_lower_bound"] + found["d"]["at_lower_bound"] > 1.001 and found["d"]["mean"] > 0


def test_a_shock_with_only_a_variance_is_normal(run, small):
    edits = [
        ") e;",
        ") e u;",
        "(Y - T)*e;",
        "(Y - T)*e + u;",
        "initval",
        "shocks(heterogeneity=households); var u; stderr 0.05; end; initval",
    ]
    text = small(*edits, "var Y", "var spread Y", "g = rho", "spread = SUM(u^2); g = rho")
    assert run(text, command="steady").json["steady_state"]["spread"] == approx(0.0025)
