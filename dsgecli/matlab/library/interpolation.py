"""Values between those on a grid, and slopes along one."""

import math
from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import Value, as_float, as_reals, as_text, as_vector, shape_of


@function("interp1")
def _interp1(x: Value, y: Value, points: Value, method: Value = "linear", beyond: Value | None = None) -> Any:
    """Beyond the grid, the cubic methods carry on and the others give NaN, unless `beyond` says otherwise."""
    from scipy import interpolate

    order, kind, wanted = np.argsort(as_vector(x)), as_text(method), as_vector(points)
    grid, values = as_vector(x)[order], (as_reals(y).T if shape_of(y)[0] == 1 else as_reals(y))
    if len(values) != len(grid):
        raise UnsupportedFormError
    check_shape([wanted.size, values.shape[1]])
    cubics: dict[str, Any] = {"spline": interpolate.CubicSpline, "pchip": interpolate.PchipInterpolator}
    if kind in cubics:
        found = cubics[kind](grid, values[order])(wanted)
    else:
        rule: Any = {"linear": "linear", "nearest": "nearest-up", "previous": "previous", "next": "next"}[kind]
        found = interpolate.interp1d(grid, values[order], rule, axis=0, fill_value="extrapolate")(wanted)
    if not (beyond == "extrap" or (beyond is None and kind in cubics)):
        found[(wanted < grid[0]) | (wanted > grid[-1])] = math.nan if beyond is None else as_float(beyond)
    return found.reshape(shape_of(points), order="F") if values.shape[1] == 1 else found


@function("gradient")
def _gradient(value: Value, spacing: Value = 1.0) -> Any:
    if 1 not in shape_of(value):
        raise UnsupportedFormError
    return np.reshape(np.gradient(as_vector(value), as_float(spacing)), shape_of(value))


@function("spline")
def _spline(x: Value, y: Value, points: Value) -> Any:
    return _interp1(x, y, points, "spline")
