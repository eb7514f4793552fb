import numpy as np
import pytest
from scipy import optimize

from dsgecli.estimation.mode import find_mode, proposal_covariance

INF = np.inf
COVARIANCE = np.array([[1, 0.009, 0], [0.009, 1e-4, 0], [0, 0, 400.0]])
CENTRE = np.array([0.5, 0.9, 0.0])


def normal(x):
    return -0.5 * (x - CENTRE) @ np.linalg.solve(COVARIANCE, x - CENTRE)


def search(density, start, candidates=None):
    return find_mode(density, np.array(start, float), np.random.default_rng(0), candidates)


@pytest.mark.parametrize("start", [[3, 0.1, 50], [-9, 1, 0], [0.5, 0, -1e4]], ids=str)
def test_an_inner_mode_and_its_covariance_are_exact_even_from_a_bound(density_of, start):
    density = density_of(normal, [-9, 0, -INF], [INF, 1, INF])
    mode = search(density, start)
    deviations = np.sqrt(np.diag(COVARIANCE))
    assert mode.regular
    assert (mode.position - CENTRE) / deviations == pytest.approx(np.zeros(3), abs=1e-4)
    assert mode.std_errors == pytest.approx(deviations, rel=1e-3)
    error = (proposal_covariance(density, mode) - COVARIANCE) / np.outer(deviations, deviations)
    assert np.abs(error).max() < 2e-3


def test_a_curved_valley(density_of):
    mode = search(density_of(lambda x: -optimize.rosen(x), [-INF] * 3, [INF] * 3), [-1.2, 1, 3])
    assert mode.position == pytest.approx(np.ones(3), abs=1e-4)
    assert mode.precision == pytest.approx(optimize.rosen_hess(np.ones(3)), rel=1e-3, abs=1e-2)


def test_a_mode_on_a_bound_lies_exactly_there_with_conditional_errors(density_of):
    mode = search(density_of(normal, [-9, 0, -INF], [INF, 0.88, INF]), [0, 0.5, 1])
    assert mode.position[1] == 0.88
    assert mode.position[0] == pytest.approx(0.5 + 90 * (0.88 - 0.9), abs=1e-4)
    assert mode.on_bound.tolist() == [False, True, False]
    assert mode.std_errors == pytest.approx([np.sqrt(1 - 0.81), np.nan, 20], rel=1e-3, nan_ok=True)


@pytest.mark.parametrize("shape", [1.0, 0.5], ids=["exponential", "pole"])
def test_proposals_from_a_bound_have_the_spread_of_the_density(density_of, shape):
    density = density_of(lambda x: (shape - 1) * np.log(x[0]) - 5 * x[0] - x[1] ** 2, [1e-20, -9], [50, 9])
    mode = search(density, [1, 1])
    assert mode.on_bound.tolist() == [True, False]
    assert np.diag(proposal_covariance(density, mode)) == pytest.approx([shape / 25, 0.5], rel=0.05)


def test_the_search_slides_along_a_region_with_no_density(density_of):
    def walled(x):
        return -50 * ((x[0] - 1) ** 2 + (x[1] - 1) ** 2) if x[0] + 2 * x[1] < 1 else -INF

    density = density_of(walled, [-INF, -INF], [INF, INF])
    mode = search(density, [-3, 1.5])
    assert mode.position == pytest.approx([0.6, 0.2], abs=2e-3)
    assert mode.on_edge.all()
    assert np.linalg.eigvalsh(proposal_covariance(density, mode))[0] > 0


def test_the_search_finds_its_way_round_such_a_region(density_of):
    def holed(x):
        return -((x[0] - 2) ** 2) - x[1] ** 2 if np.hypot(*x) > 1 else -INF

    mode = search(density_of(holed, [-INF, -INF], [INF, INF]), [-1.2, 0])
    assert mode.position == pytest.approx([2, 0], abs=1e-4)


def test_quantities_that_only_their_product_ties_down_have_no_standard_error(density_of):
    density = density_of(lambda x: -50 * (x[0] * x[1] - 1) ** 2 - 2 * x[2] ** 2, [0, 0, -1, 0], [9, 9, 1, 1])
    mode = search(density, [2, 3, 0.5, 0.5])
    assert mode.flat.tolist() == [True, True, False, True]
    assert mode.std_errors == pytest.approx([np.nan, np.nan, 0.5, np.nan], rel=1e-3, nan_ok=True)
    assert np.linalg.eigvalsh(proposal_covariance(density, mode))[0] > 0


def test_only_the_global_stage_leaves_a_lower_peak(density_of):
    def peaks(x):
        return np.logaddexp(-200 * ((x - 0.2) ** 2).sum(), 3 - 900 * ((x - 0.8) ** 2).sum())

    density = density_of(peaks, [0, 0], [1, 1])
    assert search(density, [0.3, 0.3]).position == pytest.approx([0.2, 0.2], abs=1e-4)
    candidates = np.random.default_rng(1).random((200, 2))
    assert search(density, [0.3, 0.3], candidates).position == pytest.approx([0.8, 0.8], abs=1e-4)
