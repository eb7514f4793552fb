"""Values between those on a grid, and slopes along one."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import is_empty, is_word, one_of
from dsgecli.matlab.library.registry import applied, function
from dsgecli.matlab.library.shapes import along, as_columns, as_matrix, lying_along
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.operators import aligned
from dsgecli.matlab.values import Array, Value, as_array, as_float, as_numbers, as_reals, as_text, as_vector, shape_of

# A method takes an ascending grid, the values with a row for each of its points, and the points that are wanted.
Method = Callable[[Array, Array, Array], Array]


def _intervals(grid: Array, wanted: Array) -> tuple[Array, Array]:
    """The interval of each point, and how far along it the point lies."""
    at = np.clip(np.searchsorted(grid, wanted, "right") - 1, 0, len(grid) - 2)
    return at, ((wanted - grid[at]) / (grid[at + 1] - grid[at]))[:, None]


def _linear(grid: Array, values: Array, wanted: Array) -> Array:
    """On the grid itself, a neighbour that is NaN or infinite does not count."""
    at, share = _intervals(grid, wanted)
    left, right = values[at], values[at + 1]
    return np.where(share == 0, left, np.where(share == 1, right, (1 - share) * left + share * right))


def _stepwise(takes_right: Callable[[Array], Any], low: float = -math.inf, high: float = math.inf) -> Method:
    def method(grid: Array, values: Array, wanted: Array) -> Array:
        at, share = _intervals(grid, wanted)
        found = np.where(takes_right(share), values[at + 1], values[at])
        return np.where((share >= low) & (share <= high), found, math.nan)

    return method


def _piecewise_cubic(name: str, **options: Any) -> Method:
    def method(grid: Array, values: Array, wanted: Array) -> Array:
        from scipy import interpolate

        if np.iscomplexobj(values):
            return method(grid, values.real, wanted) + 1j * method(grid, values.imag, wanted)
        if not np.isfinite(values).all():
            raise UnsupportedFormError("NaN or Inf under a cubic method")
        return np.asarray(getattr(interpolate, name)(grid, values, **options)(wanted, extrapolate=True))

    return method


def _cubic_convolution(grid: Array, values: Array, wanted: Array) -> Array:
    """Keys (1981). It needs an even grid, and MATLAB takes a spline on any other."""
    from scipy.interpolate import CubicHermiteSpline

    if len(grid) < 3 or not np.allclose(np.diff(grid), grid[1] - grid[0], atol=0) or not np.isfinite(values).all():
        return _METHODS["spline"](grid, values, wanted)
    return np.asarray(CubicHermiteSpline(grid, values, np.gradient(values, grid, axis=0, edge_order=2))(wanted))


_METHODS: dict[str, Method] = {
    "linear": _linear,
    "nearest": _stepwise(lambda share: share >= 0.5),
    "previous": _stepwise(lambda share: share >= 1, low=0),
    "next": _stepwise(lambda share: share > 0, high=1),
    "spline": _piecewise_cubic("CubicSpline"),
    "pchip": _piecewise_cubic("PchipInterpolator"),
    "makima": _piecewise_cubic("Akima1DInterpolator", method="makima"),
    "cubic": _cubic_convolution,
    "v5cubic": _cubic_convolution,
}


def _interpolated(grid: Array, values: Array, wanted: Array, method: Value, beyond: Value | None) -> Array:
    """Beyond the grid, the piecewise cubics carry on and the others give NaN, unless `beyond` says otherwise."""
    order = np.argsort(grid)
    grid = grid[order]
    if len(values) != len(grid) or len(grid) < 2 or not (np.isfinite(grid).all() and np.diff(grid).all()):
        raise MatlabError("a grid needs two or more distinct finite points, and a value for each")
    check_shape([wanted.size, values.shape[1]])
    found = one_of(method, _METHODS)(grid, values[order], wanted)
    if is_word(beyond, "extrap") or (beyond is None and as_text(method).lower() in ("spline", "pchip", "makima")):
        return found
    is_outside = (wanted < grid[0]) | (wanted > grid[-1])
    return np.where(is_outside[:, None], math.nan if beyond is None else as_float(beyond), found)


@function("interp1")
def _interp1(first: Value, second: Value, *rest: Value) -> Array:
    if not rest or isinstance(rest[0], str):
        return _interp1(
            np.arange(1.0, shape_of(first)[along(as_array(first), None)[1]] + 1)[None], first, second, *rest
        )
    return applied(_on_grid, first, second, *rest)  # type: ignore[no-any-return]


def _on_grid(grid: Value, value: Value, points: Value, method: Value = "linear", beyond: Value | None = None) -> Array:
    if len(shape_of(value)) > 2:
        raise UnsupportedFormError("values of three dimensions")
    values, shape = as_columns(value), shape_of(points)
    found = _interpolated(as_vector(grid), values, as_vector(points), "linear" if is_empty(method) else method, beyond)
    if values.shape[1] == 1:
        return found.reshape(shape, order="F")
    return found if len(shape) == 2 and 1 in shape else found.reshape(*shape, values.shape[1], order="F")


@function("spline pchip makima", takes_call=True)
def _cubic(call: Call, grid: Value, value: Value, points: Value) -> Array:
    """Here each row of a matrix is a series. Two more values than points are a spline's slopes at its ends."""
    from scipy.interpolate import CubicSpline

    x, values = as_vector(grid), as_numbers(as_matrix(value))
    values = values.reshape(-1, 1) if 1 in values.shape else values.T
    if call.name == "spline" and len(values) == len(x) + 2:
        if not (len(x) > 1 and (np.diff(x) > 0).all() and np.isfinite(values).all() and np.isfinite(x).all()):
            raise UnsupportedFormError("end slopes with this grid")
        ends: Any = ((1, values[0]), (1, values[-1]))
        found = CubicSpline(x, values[1:-1], bc_type=ends)(as_vector(points))
    else:
        found = _interpolated(x, values, as_vector(points), call.name, None)
    return found.reshape(shape_of(points), order="F") if values.shape[1] == 1 else found.T


@function("interp2")
def _interp2(
    x: Value, y: Value, value: Value, across: Value, down: Value, method: Value = "linear", beyond: Value | None = None
) -> Array:
    """By the methods that are linear in the values, one direction after the other."""
    one_of(method, dict.fromkeys(("linear", "nearest", "spline", "cubic")))
    values, grids = as_numbers(as_matrix(value)), [as_reals(as_matrix(each)) for each in (x, y)]
    columns = grids[0].ravel() if 1 in grids[0].shape else grids[0][:1].ravel()
    rows = grids[1].ravel() if 1 in grids[1].shape else grids[1][:, :1].ravel()
    wanted_x, wanted_y = np.broadcast_arrays(*aligned(as_reals(across), as_reals(down)))
    along_rows = _interpolated(columns, values.T, wanted_x.ravel(), method, None)
    weights = _interpolated(rows, np.eye(len(rows)), wanted_y.ravel(), method, None)
    if weights.shape != along_rows.shape:
        raise MatlabError("the values need a row for each point of the second grid")
    found = np.where(weights == 0, 0, weights * along_rows).sum(axis=1).reshape(wanted_x.shape)
    if beyond is None:
        return np.asarray(found)
    is_inside = (wanted_x >= columns.min()) & (wanted_x <= columns.max())
    is_inside &= (wanted_y >= rows.min()) & (wanted_y <= rows.max())
    return np.asarray(np.where(is_inside, found, as_float(beyond)))


def _slopes(numbers: Array, axis: int, spacing: Value) -> Array:
    """Between a point's two neighbours, even where they are not equally far."""
    places = np.arange(numbers.shape[axis])
    x = places * as_float(spacing) if shape_of(spacing) == (1, 1) else as_vector(spacing)
    if len(x) != len(places):
        raise MatlabError("there must be one point for each value")
    if len(x) < 2:
        return np.zeros(numbers.shape)
    before, after = np.maximum(places - 1, 0), np.minimum(places + 1, len(x) - 1)
    rises = numbers.take(after, axis) - numbers.take(before, axis)
    return np.asarray(rises / lying_along(x[after] - x[before], axis, numbers))


@function("gradient")
def _gradient(value: Value, *spacings: Value) -> tuple[Array, ...]:
    """The first output runs along the rows of a matrix."""
    numbers = as_numbers(value)
    is_vector = numbers.ndim == 2 and 1 in numbers.shape
    axes = [along(numbers, None)[1]] if is_vector else [1, 0, *range(2, numbers.ndim)]
    spacings = spacings if len(spacings) > 1 else (spacings or (1.0,)) * len(axes)
    if len(spacings) != len(axes):
        raise MatlabError("`gradient` takes one spacing, or one for each dimension")
    return tuple(_slopes(numbers, *pair) for pair in zip(axes, spacings, strict=True))
