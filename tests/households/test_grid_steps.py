"""The compiled steps on a grid, against SciPy and their plain twin."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import RegularGridInterpolator

from dsgecli.kernels.households.grid import advance, gather
from dsgecli.solution.households.backward import BackwardStep
from dsgecli.solution.households.chains import rouwenhorst, stationary_shares
from dsgecli.solution.households.economy import economy_of
from dsgecli.solution.households.plain_choices import choose_plainly


def test_rouwenhorsts_chain_has_its_moments():
    chain = rouwenhorst(0.93, 0.6, 9)
    shares, logs = stationary_shares(replace(chain, shares=None)), np.log(chain.values)
    logs -= shares @ logs
    assert shares == approx(chain.shares) and shares @ chain.values == approx(1)
    assert shares @ logs**2 == approx(0.36) and chain.transitions @ logs == approx(0.93 * logs)


@pytest.fixture
def stationary_of(run_of, shapes):
    def solve(name):
        text = (shapes / f"{name}.mod").read_text().partition("heterogeneity_compute")[0]
        return economy_of(run_of(text + "heterogeneity_compute_steady_state;").values.numbers).first.response.stationary

    return solve


@pytest.mark.parametrize("name", ["employment", "durables"])
def test_the_compiled_step_is_the_plain_one_whatever_the_threads(stationary_of, name, monkeypatch):
    found = stationary_of(name).policies
    problem, prices, count = found.problem, found.prices * 1.02, len(found.problem.households.variables)
    plain, solved = choose_plainly(problem, prices, found.table, found.policy, np.arange(problem.grids.size))
    monkeypatch.setattr("dsgecli.solution.households.backward._BLOCKS_A_THREAD", 2)
    policies = [found.policy.copy(), found.policy.copy()]
    for threads, policy in zip((1, 3), policies, strict=True):
        for _ in range(2):
            assert not len(
                BackwardStep(replace(problem, threads=threads)).attempt(
                    prices, found.table, policy, found.outputs.copy()
                )
            )
    assert solved.mean() > 0.8 and np.array_equal(*policies)
    assert policies[0][:count, solved] == approx(plain[:count, solved], abs=1e-7)
    assert (policies[0][count:] != 0).any()


def test_interpolation_is_scipys_and_lotteries_keep_the_mean(stationary_of):
    stationary = stationary_of("durables")
    problem, grids, policy = stationary.problem, stationary.problem.grids, stationary.policies.policy
    values, found = np.random.default_rng(1).normal(size=grids.size), np.empty(grids.size)
    gather(found, problem.stencil(policy, clipped=False), problem.grid, values)
    table = RegularGridInterpolator(
        (np.arange(3), *grids.states), values.reshape(grids.shape), fill_value=None, bounds_error=False
    )
    assert found == approx(table(np.vstack([np.arange(grids.size) // grids.state_points, policy[1:3]]).T))
    mass = stationary.mass[None].copy()
    advance(mass, problem.stencil(policy, clipped=True), problem.grid, 1, np.empty_like(mass))
    assert mass[0] == approx(stationary.mass, abs=1e-13)
    assert grids.coordinates[1:] @ mass[0] == approx(policy[1:3] @ stationary.mass, rel=1e-6)
