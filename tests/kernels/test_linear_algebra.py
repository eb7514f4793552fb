import numpy as np
import pytest
from numpy.testing import assert_allclose

from dsgecli.kernels.elimination import solve, whiten
from dsgecli.kernels.lanes import new_matrix, padded_copy, side_by_side
from dsgecli.kernels.products import inner, mirror_lower, multiply, multiply_add, multiply_add_lower

SHAPES = [(1, 1, 1), (3, 0, 2), (0, 4, 4), (5, 3, 8), (7, 20, 9), (21, 13, 27), (6, 5, 45), (130, 110, 101)]


def with_nan_padding(values):
    whole = new_matrix(len(values), values.shape[1] + 8)
    whole[:] = np.nan
    whole[:, : values.shape[1]] = values
    return whole[:, : values.shape[1]]


@pytest.mark.parametrize(("rows", "depth", "columns"), SHAPES)
@pytest.mark.parametrize("transposed", [False, True])
def test_products_equal_numpy(rows, depth, columns, transposed):
    generator = np.random.default_rng(0)
    a, b, base = (generator.normal(size=shape) for shape in [(rows, depth), (depth, columns), (rows, columns)])
    left = with_nan_padding(a.T).T if transposed else with_nan_padding(a)
    out = with_nan_padding(base)
    multiply_add(out, out, -0.5, left, with_nan_padding(b))
    assert_allclose(out, base - 0.5 * a @ b, atol=1e-12)
    multiply(out, left, with_nan_padding(b))
    assert_allclose(out, a @ b, atol=1e-12)
    assert_allclose(inner(out, with_nan_padding(base)), np.sum(a @ b * base), atol=1e-10)


def test_every_shape_of_tile_equals_numpy():
    generator = np.random.default_rng(0)
    for rows, columns in np.ndindex(10, 30):
        a, b, base = (generator.normal(size=shape) for shape in [(rows, 3), (3, columns), (rows, columns)])
        out = with_nan_padding(base)
        multiply_add(out, out, 2.0, with_nan_padding(a), with_nan_padding(b))
        assert_allclose(out, base + 2 * a @ b, atol=1e-12)


@pytest.mark.parametrize("transposed", [False, True])
def test_every_small_product_equals_numpy(transposed):
    generator = np.random.default_rng(0)
    for rows, depth, columns in np.ndindex(6, 10, 10):
        a, b, base = (generator.normal(size=shape) for shape in [(rows, depth), (depth, columns), (rows, columns)])
        left, out = with_nan_padding(a.T).T if transposed else with_nan_padding(a), with_nan_padding(base)
        multiply_add(out, out, 2.0, left, with_nan_padding(b))
        assert_allclose(out, base + 2 * a @ b, atol=1e-12)
        multiply(out, left, with_nan_padding(b))
        assert_allclose(out, a @ b, atol=1e-12)


@pytest.mark.parametrize("size", [0, 1, 7, 8, 9, 20, 131])
def test_a_lower_triangle_and_its_mirror_make_a_symmetric_product(size):
    a, out = np.random.default_rng(size).normal(size=(70, size)), with_nan_padding(np.eye(size))
    multiply_add_lower(out, out, -0.5, with_nan_padding(a).T, with_nan_padding(a))
    mirror_lower(out)
    assert_allclose(out, np.eye(size) - 0.5 * a.T @ a, atol=1e-12)


@pytest.mark.parametrize("size", [0, 1, 2, 3, 4, 5, 8, 9, 12, 14, 19, 21, 40, 131])
def test_solve_equals_numpy(size):
    generator = np.random.default_rng(size)
    a, b = generator.normal(size=(size, size)), generator.normal(size=(size, 11))
    a[np.diag_indices(size)] *= size == 1
    system, square, right = side_by_side(size, size, 11)
    square[:], right[:] = a, b
    log_determinant = solve(system, np.zeros(size, dtype=np.int64), 1e-12)
    assert_allclose(right, np.linalg.solve(a, b), atol=1e-9)
    assert_allclose(log_determinant, np.linalg.slogdet(a)[1], atol=1e-10)


@pytest.mark.parametrize("size", [3, 131])
def test_a_singular_system_is_reported(size):
    system, square, _ = side_by_side(size, size, 1)
    square[:] = np.random.default_rng(1).normal(size=(size, size))
    square[-1] = square[0] - square[1]
    assert np.isnan(solve(system, np.zeros(size, dtype=np.int64), 1e-10))


def test_whitening_passes_over_absent_rows():
    generator = np.random.default_rng(2)
    factor, beside = generator.normal(size=(4, 6)), generator.normal(size=(4, 9))
    covariance, present = factor @ factor.T, np.array([1, 0, 1, 1])
    rows, kept = padded_copy(np.hstack([beside, covariance])), present == 1
    log_determinant = whiten(rows, 9, new_matrix(1, 4), present)
    block = covariance[np.ix_(kept, kept)]
    assert_allclose(rows[kept, :9], np.linalg.solve(np.linalg.cholesky(block), beside[kept]))
    assert not rows[1].any()
    assert_allclose(log_determinant, np.linalg.slogdet(block)[1])
