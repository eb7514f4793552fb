"""Polynomials, whose coefficients run from the highest power down, and convolutions."""

from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.arguments import as_flat, is_empty, is_word, one_of
from dsgecli.matlab.library.linear_algebra import checked_matrix, finite_matrix, square
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.limits import check_multiplications, check_shape
from dsgecli.matlab.linear_systems import least_squares_solution
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Struct,
    Value,
    as_array,
    as_float,
    as_int,
    as_numbers,
    describe,
    shape_of,
    tidy,
)


def _coefficients(value: Value) -> Array:
    flat = as_flat(value)
    if flat.size not in (0, max(shape_of(value))):
        raise MatlabError(f"a {describe(value)} stands where a vector is needed")
    return flat


@function("roots")
def _roots(value: Value) -> Array:
    coefficients = _coefficients(value)
    check_multiplications(10 * coefficients.size**3)
    if not np.isfinite(coefficients).all():
        raise MatlabError("the coefficients hold NaN or Inf")
    # MATLAB lists the roots at zero first.
    found = np.roots(coefficients)
    return np.concatenate([found[found == 0], found[found != 0]]).reshape(-1, 1)


@function("poly")
def _poly(value: Value) -> Any:
    check_multiplications(as_array(value).size ** 2)
    is_vector = 1 in shape_of(value) or is_empty(value)
    return np.poly(as_flat(value) if is_vector else square(finite_matrix(value)))


@function("polyval")
def _polyval(value: Value, points: Value, fit: Value = EMPTY, scale: Value | None = None) -> Any:
    coefficients, x = _coefficients(value), as_numbers(points)
    check_multiplications(coefficients.size * (x.size + 10_000))
    if scale is not None:
        x = (x - as_float(select(scale, [1.0]))) / as_float(select(scale, [2.0]))
    found = np.full(x.shape, coefficients[0] if coefficients.size else 0.0)
    for coefficient in coefficients[1:]:
        found = found * x + coefficient
    return found


@function("polyfit", takes_call=True)
def _polyfit(call: Call, points: Value, values: Value, degree: Value) -> tuple[Value, ...]:
    """A third output makes it a polynomial in the standardised points."""
    x, y, count = as_flat(points), as_flat(values).reshape(-1, 1), as_int(degree) + 1
    if len(x) != len(y) or count < 1:
        raise MatlabError("`polyfit` needs a value for each point, and a degree that is not negative")
    check_shape([x.size, count])
    scale = (x.mean(), x.std(ddof=1)) if call.outputs > 2 else (0.0, 1.0)
    powers = checked_matrix(np.vander((x - scale[0]) / scale[1], count))
    coefficients = least_squares_solution(powers, y)
    if call.outputs < 2:
        return (coefficients.T,)
    error = float(np.linalg.norm(y - powers @ coefficients))
    fit: Struct = {"R": tidy(np.linalg.qr(powers, "r")), "df": max(len(x) - float(count), 0.0), "normr": error}
    return coefficients.T, fit, np.reshape(scale, (2, 1))


@function("polyder")
def _polyder(value: Value) -> Any:
    derivative = np.trim_zeros(np.polyder(_coefficients(value)), "f")
    return derivative if derivative.size else 0.0


@function("polyint")
def _polyint(value: Value, constant: Value = 0.0) -> Array:
    coefficients = _coefficients(value)
    return np.append(coefficients / np.arange(coefficients.size, 0, -1), as_float(constant))


def _part(full: Array, first: Array, second: Array, shape: Value) -> Array:
    """Of a convolution: all, the middle that is as large as the first array, or what needs no padding."""
    sides = list(zip(first.shape, second.shape, strict=True))
    parts = {
        "full": (),
        "same": tuple(slice(n // 2, n // 2 + m) for m, n in sides),
        "valid": tuple(slice(n - 1, m) for m, n in sides),
    }
    return full[one_of(shape, parts)]


@function("conv")
def _conv(first: Value, second: Value, shape: Value = "full") -> Array:
    """The whole of it lies as the longer argument does, and a part as the first."""
    a, b = _coefficients(first), _coefficients(second)
    if not (a.size and b.size):
        raise UnsupportedFormError("an empty vector")
    check_multiplications(a.size * b.size)
    model = second if is_word(shape, "full") and b.size >= a.size else first
    return _part(np.convolve(a, b), a, b, shape).reshape((1, -1) if shape_of(model)[0] == 1 else (-1, 1))


@function("conv2")
def _conv2(first: Value, second: Value, shape: Value = "full") -> Array:
    from scipy.signal import convolve2d

    a, b = as_numbers(as_matrix(first)), as_numbers(as_matrix(second))
    if not (a.size and b.size and np.isfinite(b).all()):
        raise UnsupportedFormError("an empty matrix, or NaN or Inf in the second")
    check_multiplications(a.size * b.size)
    check_shape(np.add(a.shape, b.shape))
    return _part(convolve2d(a, b), a, b, shape)


@function("deconv")
def _deconv(product: Value, factor: Value) -> tuple[Any, Any]:
    from scipy.signal import deconvolve

    b, a = _coefficients(product), _coefficients(factor)
    if not (a.size and a[0]):
        raise MatlabError("the divisor's first coefficient must not be zero")
    if a.size > b.size:
        return 0.0, product
    check_multiplications(a.size * b.size)
    quotient, remainder = deconvolve(b, a)
    remainder[: len(quotient)] = 0
    return quotient.reshape((1, -1) if shape_of(product)[0] == 1 else (-1, 1)), remainder.reshape(shape_of(product))
