"""Linear and nonlinear paths. The twin's households must clear the market along each."""

import numpy as np
import pytest
from pytest import approx

from dsgecli.solution.first_order import linearise, model_jacobian, model_roots, solve_first_order
from dsgecli.solution.households.fake_news import jacobians
from dsgecli.solution.households.transition import Transition
from dsgecli.state.solving import steady_state

NEWS = "shocks; var eg; periods 4; values SIZE; end;"
PATH = "perfect_foresight_setup(periods = 100); perfect_foresight_solver;"


@pytest.fixture
def solved(run_of, small):
    values = run_of(small()).values
    return values.model, steady_state(values)


def in_sequence_space(model, steady):
    """The equations in the sequence space, as one dense matrix, and the shocks' columns."""
    own, count, horizon = model.households.spare_states.start, len(model.variables), steady.households.horizon
    slopes = model_jacobian(model, steady)[:own]
    matrix = sum(np.kron(slopes[:, k * count : k * count + own], np.eye(horizon, k=k - 1)) for k in range(3))
    blocks, households = matrix.reshape(own, horizon, own, horizon), jacobians(steady.households.fake_news)
    for column, price in enumerate(model.households.prices):
        blocks[model.households.totals[0].position, :, model.variables.index(price.name)] -= households[0, :, column]
    return blocks, np.kron(slopes[:, 3 * count :], np.eye(horizon))


def test_the_jacobians_are_the_slopes_of_the_nonlinear_households(solved):
    response = solved[1].households
    stationary, found = response.stationary, jacobians(response.fake_news)
    transition, still = Transition(stationary, 100), np.tile(stationary.policies.prices, (100, 1))
    for price, date in ((0, 0), (2, 7), (1, 60)):
        moved = still.copy()
        moved[date, price] += 1e-7
        slopes = (transition.totals(moved, stationary.mass) - stationary.totals)[:, 0] / 1e-7
        assert found[0, :, price, date] == approx(slopes, abs=1e-4)


def test_responses_and_news_are_those_of_the_sequence_space(solved, run, small):
    model, steady = solved
    blocks, shocks = in_sequence_space(model, steady)
    size = len(shocks)
    direct = -np.linalg.solve(blocks.reshape(size, size), shocks).reshape(-1, 100, 2, 100)
    found = run(small(then="heterogeneity_simulate; G = oo_.heterogeneity.dr.G.Y.em; save('G.mat', 'G');")).json
    assert found["irf"]["eg"]["Y"] == approx(0.01 * direct[0, :40, 0, 0], abs=1e-6)
    assert found["reduction"]["error"] < 1e-3
    news = run(small(then=NEWS.replace("SIZE", "0.01") + "heterogeneity_simulate;")).json
    assert len(news["path"]["B"]) == 100 and news["path"]["B"][:50] == approx(1 + 0.01 * direct[1, :50, 0, 3], abs=1e-8)
    from scipy.io import loadmat

    assert loadmat("G.mat")["G"][:40, :40] == approx(direct[0, :40, 1, :40], abs=1e-5)


@pytest.mark.parametrize("phi", [-0.5, 0.5, 0.9, 1.5])
def test_determinacy_is_that_of_the_winding_number(run_of, small, phi):
    """Onatski (2006): the determinant of the symbol must not wind about zero."""
    values = run_of(small("phi = 1.5", f"phi = {phi}", "heterogeneity_solve(truncation_horizon = 100);", "")).values
    model, steady = values.model, steady_state(values)
    column = in_sequence_space(model, steady)[0][..., 150]
    angles = np.unwrap(np.angle(np.linalg.det(np.fft.fft(column, 4096, axis=1).transpose(1, 0, 2))))
    winding = round((angles[-1] - angles[0]) / (2 * np.pi) * 4096 / 4095) + 150 * len(column)
    roots = model_roots(model, steady)
    assert roots.unstable - roots.forward_count == -winding and (phi > 1) <= (winding == 0) <= (phi > 0)


def test_the_law_of_motion_stands_for_the_equations(solved):
    system, solution = linearise(*solved), solve_first_order(*solved)
    assert -np.linalg.solve(system.current, system.shocks) == approx(solution.impact)


def test_the_parts_add_up_to_the_response(run, small):
    found = run(small(), command="irf").json
    by_price, by_group, bonds = (
        found["irf_by_price"]["em"]["a"],
        found["irf_by_group"]["em"]["a"],
        found["irf"]["em"]["B"],
    )
    assert np.sum([by_price[name] for name in ("Y", "T", "r")], axis=0) == approx(bonds, abs=1e-7)
    assert by_price["direct"] == approx(by_price["r"]) and by_price["total"] == approx(bonds, abs=1e-7)
    for kind, count in (("wealth", 5), ("income", 5), ("e =", 2)):
        groups = [path for name, path in by_group.items() if name.startswith(kind)]
        assert len(groups) == count and np.mean(groups, axis=0) == approx(bonds, abs=1e-7)


def test_a_large_shock_clears_the_twins_market_and_a_small_one_is_linear(run, small, twin):
    found = run(small(then=NEWS.replace("SIZE", "0.25") + PATH)).json
    path, other = {name: np.array(values) for name, values in found["path"].items()}, twin(found["calibrated"]["beta"])
    held = other.along(path["r"], path["Y"] - path["T"]).a - np.sum(other.mass * other.a) + 1
    assert held == approx(path["B"], abs=1e-3)
    linear, tiny = (
        run(small(then=NEWS.replace("SIZE", "1e-4") + way)).json for way in ("heterogeneity_simulate;", PATH)
    )
    assert tiny["path"]["output"] == approx(linear["path"]["output"], abs=2e-5)
    assert np.abs(path["output"] - 2500 * np.array(linear["path"]["output"])).max() > 1


def test_a_permanent_change_keeps_the_calibration_and_starts_from_the_old_distribution(run, small, twin):
    found = run(small(then="endval; eg = 0.003; end; steady;" + PATH)).json
    path, beta = {name: np.array(values) for name, values in found["path"].items()}, found["calibrated"]["beta"]
    assert beta == run(small()).json["calibrated"]["beta"] and found["steady_state"]["g"] == approx(0.01)
    assert path["B"][-1] == approx(found["steady_state"]["B"], abs=1e-5) and path["B"][-1] > 1.02
    old, new = twin(beta), twin(beta, path["r"][-1], path["Y"][-1] - path["T"][-1])
    held = new.along(path["r"], path["Y"] - path["T"], old.mass).a - np.sum(old.mass * old.a) + 1
    assert held == approx(path["B"], abs=3e-4)
    assert run(small(then="endval; eg = 0.003; end;" + PATH)).json["path"] == found["path"]


def test_a_parameter_may_change_for_good(run, small):
    found = run(small(then="B_ss = 1.1;" + PATH)).json["path"]
    assert found["B"][0] < 1.05 and found["r"][-1] > 0.011
    assert found["r"][-1] * found["B"][-1] == approx(0.011 + 0.3 * (found["B"][-1] - 1.1), abs=1e-6)


def test_a_path_heeds_a_bound_on_the_aggregates(run, small):
    edits = [
        "var Y",
        "var i Y",
        "(1 + r_ss + phi*pi(-1) + em(-1))/(1 + pi);",
        "(1 + i(-1))/(1 + pi); i = r_ss + phi*pi + em ⟂ i >= 0;",
    ]
    text = small(*edits, then=NEWS.replace("SIZE", "-0.05").replace("4", "1") + PATH)
    free, bounded = run(text), run(text.replace("solver;", "solver(lmmcp);")).json["path"]
    assert min(free.json["path"]["i"]) < 0 and "bound-not-imposed" in free.err
    assert min(bounded["i"]) == approx(0, abs=1e-10) and bounded["Y"][0] < free.json["path"]["Y"][0]


def test_clearing_the_goods_market_is_clearing_the_asset_market(dsge, shapes):
    goods, assets = (dsge("irf", shapes / "goods_market.mod", f"-Dassets={k}", "--format", "json").json for k in (0, 1))
    assert goods["calibrated"] == approx(assets["calibrated"], rel=1e-7)
    assert goods["irf"]["eg"]["Y"] == approx(assets["irf"]["eg"]["Y"], abs=5e-6)
    assert goods["distribution"]["a"]["at_upper_bound"] > 0


def test_households_may_read_long_lags_shocks_and_steady_values(run, small):
    own = "(1 + r)*a(-1) + (Y - T)*e + (e - 1)*(g(-2) + eg + em(+1) + steady_state(Y)/10);"
    apart = ["var Y", "var x Y", "g = rho", "x = g(-2) + eg + em(+1) + steady_state(Y)/10; g = rho"]
    usual = "(1 + r)*a(-1) + (Y - T)*e;"
    direct, named = small(usual, own), small(usual, usual[:-1] + " + (e - 1)*x;", *apart)
    for way in ("heterogeneity_simulate;", PATH):
        one, other = (run(text + NEWS.replace("SIZE", "0.02") + way).json["path"]["Y"] for text in (direct, named))
        assert one == approx(other, abs=1e-7)


def test_a_shock_that_only_households_read_is_not_idle(run, small):
    outcome = run(small("+ em(-1))", ")", "= beta*", "= beta*exp(em)*"), command="irf")
    assert outcome.json["irf"]["em"]["Y"][0] < 0 and "warning" not in outcome.err


def test_moments_and_simulations_follow_from_the_responses(run, small, write):
    responses = run(small(), "--periods", 300, command="irf").json["irf"]
    moments = run(small(), command="moments").json["moments"]
    assert moments["std"]["B"] == approx(np.linalg.norm([responses[shock]["B"] for shock in responses]))
    path = run(small(), "--shocks", write("eg\n0.01\n0\n0\n", "shocks.csv"), command="simulate").json["simulation"]
    assert path["B"] == approx(1 + np.array(responses["eg"]["B"][:3]))
    assert (
        len(
            run(small(then="heterogeneity_simulate(periods = 7, irf = 0);"), command="simulate").json["simulation"]["Y"]
        )
        == 7
    )
    assert run(small(then="stoch_simul(irf = 3) B;")).json["irf"]["eg"]["B"] == approx(responses["eg"]["B"][:3])
