"""Constants, and functions of one element at a time."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.library.arguments import one_of, real_only
from dsgecli.matlab.library.number_text import numbers_in_text
from dsgecli.matlab.library.registry import applied, function, functions
from dsgecli.matlab.operators import aligned, binary, rounded, unary
from dsgecli.matlab.values import Array, Value, as_int, as_numbers, as_reals, is_string, tidy

_OPERATORS = [
    *(("plus", "+"), ("minus", "-"), ("times", ".*"), ("rdivide", "./"), ("ldivide", ".\\"), ("power", ".^")),
    *(("mtimes", "*"), ("mrdivide", "/"), ("mldivide", "\\"), ("mpower", "^")),
    *(("eq", "=="), ("ne", "~="), ("lt", "<"), ("gt", ">"), ("le", "<="), ("ge", ">="), ("and", "&"), ("or", "|")),
]


def _each(operation: Callable[[Array], Any], low: float = -math.inf, high: float = math.inf) -> Callable[..., Any]:
    """Outside `low` to `high` the result is complex."""

    def apply(value: Value) -> Any:
        if type(value) is float and low <= value <= high:
            return operation(np.float64(value))  # type: ignore[arg-type]
        numbers = as_numbers(value)
        if numbers.dtype.kind == "f" and (outside := (numbers < low) | (numbers > high)).any():
            return np.where(outside, operation(numbers.astype(complex)), operation(numbers))
        return np.array(operation(numbers))

    return apply


def _inverse_circular(operation: Callable[[Array], Any]) -> Callable[..., Any]:
    """Beyond 1, MATLAB takes the other side of the branch cut than NumPy does."""
    return _each(lambda x: operation(np.where((x.imag == 0) & (x.real > 1), x.conj(), x)), -1, 1)


def _complex(real: Array, imaginary: Array) -> Array:
    """Arithmetic would let an infinite part spoil the other."""
    numbers = np.empty(np.broadcast_shapes(real.shape, imaginary.shape), complex)
    numbers.real, numbers.imag = real, imaginary
    return numbers


def _by_parts(operation: Callable[[Array], Any]) -> Callable[..., Any]:
    return _each(lambda x: _complex(operation(x.real), operation(x.imag)) if x.dtype.kind == "c" else operation(x))


def _of_reals(operation: Callable[[Array], Any]) -> Callable[..., Any]:
    return lambda value: operation(real_only(value))


def _pairwise(operation: Callable[[Array, Array], Any]) -> Callable[..., Any]:
    return lambda left, right: operation(*aligned(real_only(left), real_only(right)))


def _operator(symbol: str) -> Callable[..., Any]:
    return lambda left, right: binary(symbol, left, right)


def _staying_real(operation: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: real_only(tidy(applied(operation, *values)))


def _special(name: str) -> Callable[..., Any]:
    def apply(*values: Value) -> Any:
        from scipy import special

        operation = getattr(special, name)
        if len(values) != operation.nin:
            raise UnsupportedFormError("this number of arguments")
        return operation(*aligned(*map(real_only, values)))

    return apply


@function("round")
def _round(value: Value, digits: Value = 0.0, kind: Value = "decimals") -> Any:
    def to_digits(numbers: Array) -> Any:
        places: Any = np.float64(as_int(digits))
        if one_of(kind, {"decimals": False, "significant": True}):
            places -= np.nan_to_num(np.floor(np.log10(np.abs(numbers))) + 1, posinf=0, neginf=0)
        scale = 10.0 ** np.abs(places)
        found = np.where(places < 0, rounded(numbers / scale) * scale, rounded(numbers * scale) / scale)
        return np.where(np.isfinite(found), found, numbers)[()]

    return _by_parts(rounded if type(digits) is float and digits == 0 else to_digits)(value)


def _remainder(x: Array, y: Array, remainder: Callable[[Array, Array], Array]) -> Any:
    """A quotient that is whole but for rounding leaves nothing: mod(0.3, 0.1) is 0."""
    quotient = x / y
    whole = (y % 1 != 0) & (np.abs(quotient - np.rint(quotient)) <= np.spacing(np.abs(quotient)))
    return np.where(np.isinf(y), math.nan, np.where(whole, 0.0, remainder(x, y)))


@function("eps")
def _eps(value: Value = 1.0) -> Any:
    if isinstance(value, str):
        return one_of(value, {"double": 2.0**-52, "single": 2.0**-23})
    return np.spacing(np.abs(as_reals(value)))


@function("gamma")
def _gamma(value: Value) -> Any:
    numbers = real_only(value)
    return np.where((numbers < 0) & (numbers == np.floor(numbers)), math.inf, _special("gamma")(value))


@function("psi")
def _psi(first: Value, second: Value | None = None) -> Any:
    from scipy.special import polygamma

    return _special("psi")(first) if second is None else polygamma(as_int(first), real_only(second))


@function("nthroot")
def _nthroot(value: Value, degree: Value) -> Any:
    x, n = aligned(real_only(value), real_only(degree))
    if ((x < 0) & (n % 2 != 1)).any():
        raise MatlabError("a negative number has a real root of an odd degree only")
    root = np.copysign(np.abs(x) ** (1 / n), x)
    return np.where(np.rint(root) ** n == x, np.rint(root), root)


@function("double")
def _double(value: Value) -> Any:
    if is_string(value):
        return numbers_in_text(value)
    return np.array(as_numbers(value))


@function("full")
def _full(value: Value) -> Value:
    return value


functions(
    {
        "single": _by_parts(lambda x: x.astype(np.float32)),
        "int64": _by_parts(lambda x: np.clip(np.nan_to_num(rounded(x)), -(2.0**63), 2.0**63)),
        "pi": lambda: math.pi,
        "i j": lambda: 1j,
        "realmax": lambda: sys.float_info.max,
        "realmin": lambda: sys.float_info.min,
        "exp": _each(np.exp),
        "expm1": _each(np.expm1),
        "flintmax": lambda: 2.0**53,
        "log ln": _each(np.log, 0),
        "reallog": _staying_real(_each(np.log, 0)),
        "realsqrt": _staying_real(_each(np.sqrt, 0)),
        "realpow": _staying_real(_operator(".^")),
        "pow2": _each(np.exp2),
        "nextpow2": _each(lambda x: np.where(x == 0, 0, np.ceil(np.log2(np.abs(x))))),
        "deg2rad": _each(lambda x: x * (math.pi / 180)),
        "rad2deg": _each(lambda x: x * (180 / math.pi)),
        "sec": _each(lambda x: 1 / np.cos(x)),
        "csc": _each(lambda x: 1 / np.sin(x)),
        "cot": _each(lambda x: 1 / np.tan(x)),
        "log10": _each(np.log10, 0),
        "log2": _each(np.log2, 0),
        "log1p": _each(np.log1p, -1),
        "sqrt": _each(np.sqrt, 0),
        "cbrt": _of_reals(np.cbrt),
        "abs": _each(np.abs),
        "sign": _each(np.sign),
        "sin": _each(np.sin),
        "cos": _each(np.cos),
        "tan": _each(np.tan),
        "asin": _inverse_circular(np.arcsin),
        "acos": _inverse_circular(np.arccos),
        "atan": _each(np.arctan),
        "sinh": _each(np.sinh),
        "cosh": _each(np.cosh),
        "tanh": _each(np.tanh),
        "asinh": _each(np.arcsinh),
        "acosh": _each(np.arccosh, 1),
        "atanh": _each(np.arctanh, -1, 1),
        "floor": _by_parts(np.floor),
        "ceil": _by_parts(np.ceil),
        "fix": _by_parts(np.trunc),
        "real": _each(np.real),
        "imag": _each(np.imag),
        "conj": _each(np.conj),
        "angle": _each(np.angle),
        "isnan": _each(np.isnan),
        "isinf": _each(np.isinf),
        "isfinite": _each(np.isfinite),
        "uplus": lambda value: unary("+", value),
        "iszero": _each(lambda x: x == 0),
        "isint": _of_reals(lambda x: x == np.floor(x)),
        "logical": _each(lambda x: x != 0),
        "atan2": _pairwise(np.arctan2),
        "hypot": lambda left, right: np.hypot(*aligned(np.abs(as_numbers(left)), np.abs(as_numbers(right)))),
        "xor": _pairwise(np.logical_xor),
        "complex": _pairwise(_complex),
        "mod": _pairwise(lambda x, y: np.where(y == 0, x, _remainder(x, y, np.mod))),
        "rem": _pairwise(lambda x, y: _remainder(x, y, np.fmod)),
        "not": lambda value: unary("~", value),
        "uminus": lambda value: unary("-", value),
        "transpose": lambda value: unary(".'", value),
        "ctranspose": lambda value: unary("'", value),
        **{name: _special(name) for name in ("gammaln", "beta", "betaln")},
        **{name: _special(name) for name in ("erf", "erfc", "erfcx", "erfinv", "erfcinv")},
        **{name: _operator(symbol) for name, symbol in _OPERATORS},
    }
)
