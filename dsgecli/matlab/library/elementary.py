"""Constants, and functions of one element at a time."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.operators import aligned, binary, unary
from dsgecli.matlab.values import Array, Value, as_int, as_numbers, as_reals

_OPERATORS = [
    *(("plus", "+"), ("minus", "-"), ("times", ".*"), ("rdivide", "./"), ("power", ".^")),
    *(("mtimes", "*"), ("mrdivide", "/"), ("mldivide", "\\"), ("mpower", "^")),
    *(("eq", "=="), ("ne", "~="), ("lt", "<"), ("gt", ">"), ("le", "<="), ("ge", ">="), ("and", "&"), ("or", "|")),
]


def _each(operation: Callable[[Array], Any], low: float = -math.inf, high: float = math.inf) -> Callable[..., Any]:
    """Outside `low` to `high` the result is complex."""

    def apply(value: Value) -> Any:
        if type(value) is float and low <= value <= high:
            return operation(np.float64(value))  # type: ignore[arg-type]
        numbers = as_numbers(value)
        outside = numbers.dtype.kind == "f" and ((numbers < low) | (numbers > high)).any()
        return np.array(operation(numbers.astype(complex) if outside else numbers))

    return apply


def _pairwise(operation: Callable[[Array, Array], Any]) -> Callable[..., Any]:
    return lambda left, right: operation(*aligned(as_reals(left), as_reals(right)))


def _operator(symbol: str) -> Callable[..., Any]:
    return lambda left, right: binary(symbol, left, right)


def _special(name: str) -> Callable[..., Any]:
    def apply(*values: Value) -> Any:
        from scipy import special

        operation = getattr(special, name)
        if len(values) != operation.nin:
            raise UnsupportedFormError
        return operation(*aligned(*map(as_reals, values)))

    return apply


@function("round")
def _round(value: Value, digits: Value = 0.0) -> Any:
    """Halves go away from zero."""
    scale = 10.0 ** as_int(digits)
    scaled = as_reals(value) * scale
    whole = np.trunc(scaled)
    return (whole + np.where(np.abs(scaled - whole) >= 0.5, np.sign(scaled), 0)) / scale


def _remainder(x: Array, y: Array, rounded: Callable[[Array], Array]) -> Any:
    """A quotient that is whole but for rounding leaves nothing: mod(0.3, 0.1) is 0."""
    quotient = x / y
    whole = (y % 1 != 0) & (np.abs(quotient - np.rint(quotient)) <= np.spacing(np.abs(quotient)))
    return np.where(whole, 0.0, x - rounded(quotient) * y)


@function("eps")
def _eps(value: Value = 1.0) -> Any:
    return np.spacing(np.abs(as_reals(1.0 if isinstance(value, str) and value == "double" else value)))


functions(
    {
        "single": _each(lambda x: x.astype(np.float32)),
        "int64": _each(lambda x: np.trunc(x + np.copysign(0.5, x))),
        "pi": lambda: math.pi,
        "i j": lambda: 1j,
        "realmax": lambda: sys.float_info.max,
        "realmin": lambda: sys.float_info.min,
        "exp": _each(np.exp),
        "expm1": _each(np.expm1),
        "log ln reallog": _each(np.log, 0),
        "log10": _each(np.log10, 0),
        "log2": _each(np.log2, 0),
        "log1p": _each(np.log1p, -1),
        "sqrt realsqrt": _each(np.sqrt, 0),
        "cbrt": _each(np.cbrt),
        "abs": _each(np.abs),
        "sign": _each(np.sign),
        "sin": _each(np.sin),
        "cos": _each(np.cos),
        "tan": _each(np.tan),
        "asin": _each(np.arcsin, -1, 1),
        "acos": _each(np.arccos, -1, 1),
        "atan": _each(np.arctan),
        "sinh": _each(np.sinh),
        "cosh": _each(np.cosh),
        "tanh": _each(np.tanh),
        "asinh": _each(np.arcsinh),
        "acosh": _each(np.arccosh, 1),
        "atanh": _each(np.arctanh, -1, 1),
        "floor": _each(np.floor),
        "ceil": _each(np.ceil),
        "fix": _each(np.trunc),
        "real": _each(np.real),
        "imag": _each(np.imag),
        "conj": _each(np.conj),
        "angle": _each(np.angle),
        "isnan": _each(np.isnan),
        "isinf": _each(np.isinf),
        "isfinite": _each(np.isfinite),
        "double full": _each(np.positive),
        "iszero": _each(lambda x: x == 0),
        "isint": _each(lambda x: x == np.floor(x)),
        "logical": _each(lambda x: x != 0),
        "atan2": _pairwise(np.arctan2),
        "hypot": _pairwise(np.hypot),
        "xor": _pairwise(np.logical_xor),
        "complex": _pairwise(lambda real, imaginary: real + 1j * imaginary),
        "nthroot": _pairwise(lambda x, n: np.where((x < 0) & (n % 2 == 1), -((-x) ** (1 / n)), x ** (1 / n))),
        "mod": _pairwise(lambda x, y: np.where(y == 0, x, _remainder(x, y, np.floor))),
        "rem": _pairwise(lambda x, y: _remainder(x, y, np.trunc)),
        "not": lambda value: unary("~", value),
        "uminus": lambda value: unary("-", value),
        "transpose": lambda value: unary(".'", value),
        "ctranspose": lambda value: unary("'", value),
        "factorial": lambda n: np.rint(_special("gamma")(binary("+", n, 1.0))),
        "nchoosek": lambda n, k: np.rint(_special("binom")(float(as_int(n)), k)),
        **{name: _special(name) for name in ("gamma", "gammaln", "beta", "betaln", "psi")},
        **{name: _special(name) for name in ("erf", "erfc", "erfinv", "erfcinv")},
        **{name: _operator(symbol) for name, symbol in _OPERATORS},
    }
)
