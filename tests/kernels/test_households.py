"""The households' kernels, on problems small enough for plain Python."""

import numpy as np
import pytest
from pytest import approx

from dsgecli.kernels.households.wide_tape import COMMON_POWER, run_wide_tape
from dsgecli.kernels.lanes import new_matrix
from dsgecli.model.operations import Op
from dsgecli.model.tape import FUNCTIONS
from dsgecli.solution.households.fake_news import fake_news_matrices, jacobians
from dsgecli.solution.households.transition import Transition
from dsgecli.state.solving import steady_state

TINY = """heterogeneity_dimension h; var(heterogeneity=h) c a; varexo(heterogeneity=h) e; var A y;
heterogeneity_grids; e = rouwenhorst(0.3, 0.6, 2); a = grid(0, 3, 35); end;
model(heterogeneity=h); c^(-1.5) = 0.5*c(+1)^(-1.5) ⟂ a >= 0; c + a = a(-1) + y*e; end;
model; A = SUM(a); y = 1; end; heterogeneity_compute_steady_state;"""
ODD = [0.0, -0.0, -2.0, np.inf, -np.inf, np.nan, 1e-310, 1e308]


def wide(operation, a, b):
    slots = new_matrix(3, len(a))
    slots[0], slots[1] = a, b
    run_wide_tape(np.array([[operation, 2, 0, 1]]), slots)
    return slots[2]


@pytest.mark.parametrize("operation", list(Op), ids=lambda operation: operation.name)
def test_each_operation_is_numpys(operation):
    generator = np.random.default_rng(0)
    a = np.concatenate([np.exp(generator.normal(size=40) * 5), generator.uniform(-1, 1, 16), ODD])
    b = np.concatenate([generator.normal(size=56) * 3, ODD[::-1]])
    with np.errstate(all="ignore"):
        expected = FUNCTIONS[operation](*((a,) if operation >= Op.NEG else (a, b)))
    np.testing.assert_allclose(wide(operation, a, b), expected, rtol=5e-14)


@pytest.mark.parametrize("power", [-4, -1.25, -1, 0, 0.3, 1, 2, 3, 7])
def test_a_common_power_is_numpys(power):
    a = np.concatenate([np.geomspace(1e-8, 1e8, 16), ODD[:6], [0.5, -0.5]])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(
            wide(COMMON_POWER, a, np.full(24, power)), np.power(a, np.full(24, power)), rtol=5e-14
        )


def test_fake_news_gives_the_slopes_of_a_path(run_of):
    stationary = steady_state(run_of(TINY).values).households.stationary
    found = jacobians(fake_news_matrices(stationary, [0], 5))[0, :, 0, 2]
    totals = Transition(stationary, 5).totals(1 + 1e-7 * np.eye(5)[:, 2:3], stationary.mass)
    assert found == approx((totals - stationary.totals)[:, 0] / 1e-7, abs=1e-4) and found[2] > 0.05
