"""Whole numbers: counting, factors, bits, and digits in other bases."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations, permutations
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import is_empty, real_only
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.operators import aligned
from dsgecli.matlab.values import EMPTY, Array, Value, as_array, as_float, as_int, as_texts, character_matrix, column

_DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_BASES = {"bin": 2, "hex": 16}


def _whole(value: Value) -> Array:
    numbers = real_only(value)
    if not (numbers % 1 == 0).all():
        raise MatlabError("these must be whole numbers")
    if (np.abs(numbers) > 2.0**53).any():
        raise UnsupportedFormError("numbers beyond `flintmax`")
    return numbers.astype(np.int64)


def _natural(value: Value) -> Array:
    if ((numbers := _whole(value)) < 0).any():
        raise UnsupportedFormError("negative numbers")
    return numbers


@function("factorial")
def _factorial(value: Value) -> Any:
    table = np.array([*map(float, map(math.factorial, range(171))), math.inf])
    return table[np.minimum(_natural(value), 171)]


@function("nchoosek")
def _nchoosek(value: Value, chosen: Value) -> Any:
    from scipy.special import binom

    items, count = as_array(value).ravel(order="F"), as_int(chosen)
    if count < 0 or (items.size == 1 and count > as_int(value)):
        raise MatlabError("`nchoosek` cannot choose so many")
    total = np.rint(binom(as_int(value) if items.size == 1 else items.size, count))
    if items.size == 1:
        return math.comb(as_int(value), count) if total < 2.0**53 and count < 1e4 else total
    check_shape([total, count], MAX_CELLS)
    return items[np.array(list(combinations(range(items.size), count)), dtype=int).reshape(int(total), count)]


@function("perms")
def _perms(value: Value) -> Array:
    items = as_array(value).ravel(order="F")
    check_shape([math.factorial(min(items.size, 20))], MAX_CELLS)
    return items.take(np.array(list(permutations(range(items.size))), dtype=int)[::-1])


@function("primes")
def _primes(limit: Value) -> Array:
    check_shape([as_float(limit)])
    is_prime = np.arange(max(as_int(as_float(limit) // 1), 1) + 1) > 1
    for factor in range(2, math.isqrt(len(is_prime)) + 1):
        is_prime[factor * factor :: factor] = False
    return np.flatnonzero(is_prime)


@function("dec2base dec2bin dec2hex", takes_call=True)
def _to_digits(call: Call, value: Value, *rest: Value) -> Value:
    base, width = _base(call.name[4:], rest)
    numbers = _natural(value).ravel(order="F").tolist()
    check_shape([len(numbers), as_int(width) + 64])
    texts = [np.base_repr(number, base) for number in numbers]
    longest = max([as_int(width), *map(len, texts)])
    return character_matrix([text.rjust(longest, "0") for text in texts])


@function("base2dec bin2dec hex2dec", takes_call=True)
def _from_digits(call: Call, value: Value, *rest: Value) -> Value:
    base, _ = _base(call.name.removesuffix("2dec"), rest)
    prefix = {2: "0B", 16: "0X"}.get(base, "")
    texts = [text.upper().replace(" ", "").removeprefix(prefix) for text in as_texts(value)]
    if set("".join(texts)) - set(_DIGITS[:base]):
        raise MatlabError(f"this is not a number in base {base}")
    if any(len(text) > 190 for text in texts):
        raise UnsupportedFormError("so many digits")
    return EMPTY if is_empty(value) else column([float(int(text or "0", base)) for text in texts])


def _base(name: str, rest: Sequence[Value]) -> tuple[int, Value]:
    """The base, from the function's name or its next argument, and the least number of digits."""
    given = [float(_BASES[name]), *rest] if name in _BASES else rest
    if len(given) not in (1, 2) or not 2 <= as_int(given[0]) <= len(_DIGITS):
        raise UnsupportedFormError
    return as_int(given[0]), given[1] if given[1:] else 1.0


def _pairwise(operation: Callable[[Array, Array], Any], read: Callable[[Value], Array]) -> Callable[..., Any]:
    return lambda left, right: operation(*aligned(read(left), read(right)))


functions(
    {
        "gcd": _pairwise(np.gcd, _whole),
        "lcm": _pairwise(lambda a, b: np.abs(a / np.maximum(np.gcd(a, b), 1) * b), _whole),
        "bitand": _pairwise(np.bitwise_and, _natural),
        "bitor": _pairwise(np.bitwise_or, _natural),
        "bitxor": _pairwise(np.bitwise_xor, _natural),
        "bitshift": _pairwise(lambda a, places: np.floor(a * 2.0**places) % 2.0**64, _whole),
        "isprime": lambda value: np.isin(_natural(value), _primes(float(_natural(value).max(initial=0)))),
    }
)
