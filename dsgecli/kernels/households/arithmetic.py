"""More arithmetic on lanes: quotients, choices, and the logarithm and exponential that powers are made of."""

import math
from typing import Any

from llvmlite import ir

from dsgecli.kernels.compilation import inline
from dsgecli.kernels.lanes import LANES, VECTOR, Lanes, broadcast, instruction, lane_sum, less, times, times_plus
from dsgecli.kernels.views import WORD

_WORDS = ir.VectorType(WORD, LANES)
_FRACTION_BITS, _BIAS = 52, 1023
# Adding this leaves a number's whole part in the last bits of the sum.
_SHIFTER = 2.0**_FRACTION_BITS
_ROOT_TWO = math.sqrt(2)
# log 2 in two parts, of which the first is exact when multiplied by an exponent.
_LOG_TWO_HIGH, _LOG_TWO_LOW = 0.6931471803691238, 1.9082149292705877e-10


def _words(value: int) -> Any:
    return _WORDS([WORD(value)] * LANES)


def _numbers(value: float) -> Any:
    return VECTOR([VECTOR.element(value)] * LANES)


@instruction(Lanes, Lanes, Lanes)
def plus(context: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b)


@instruction(Lanes, Lanes, Lanes)
def minus(context: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.fsub(a, b)


@instruction(Lanes, Lanes, Lanes)
def over(context: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.fdiv(a, b)


@instruction(Lanes, Lanes)
def magnitude(context: Any, builder: Any, a: Any) -> Any:
    return builder.bitcast(builder.and_(builder.bitcast(a, _WORDS), _words(2**63 - 1)), VECTOR)


@instruction(Lanes, Lanes, Lanes, Lanes, Lanes)
def where_less(context: Any, builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """NaN is not less than anything."""
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


@instruction(Lanes, Lanes)
def binary_exponent(context: Any, builder: Any, a: Any) -> Any:
    """The whole part of log2(a), for positive a."""
    biased = builder.lshr(builder.bitcast(a, _WORDS), _words(_FRACTION_BITS))
    shifted = builder.or_(biased, builder.bitcast(_numbers(_SHIFTER), _WORDS))
    return builder.fsub(builder.bitcast(shifted, VECTOR), _numbers(_SHIFTER + _BIAS))


@instruction(Lanes, Lanes)
def power_of_two(context: Any, builder: Any, whole: Any) -> Any:
    biased = builder.bitcast(builder.fadd(whole, _numbers(_SHIFTER + _BIAS)), _WORDS)
    return builder.bitcast(builder.shl(biased, _words(_FRACTION_BITS)), VECTOR)


@inline
def all_between(a: Lanes, low: float, high: float) -> bool:
    inside = where_less(a, broadcast(high), broadcast(1.0), broadcast(0.0))
    count: float = lane_sum(where_less(broadcast(low), a, inside, broadcast(0.0)))
    return count == LANES


@inline
def logarithm(a: Lanes) -> Lanes:
    """For numbers between 1e-300 and 1e300, by the series of 2 atanh((m - 1)/(m + 1)) with m near one."""
    exponent = binary_exponent(times(a, broadcast(_ROOT_TWO)))
    near_one = times(a, power_of_two(minus(broadcast(0.0), exponent)))
    ratio = over(minus(near_one, broadcast(1.0)), plus(near_one, broadcast(1.0)))
    square, series = times(ratio, ratio), broadcast(2 / 21)
    for term in range(10):
        series = times_plus(series, square, broadcast(2 / (19 - 2 * term)))
    low = times_plus(exponent, broadcast(_LOG_TWO_LOW), times(ratio, series))
    return times_plus(exponent, broadcast(_LOG_TWO_HIGH), low)


@inline
def exponential(a: Lanes) -> Lanes:
    """For numbers between -700 and 700, by Taylor's series about the nearest power of two."""
    whole = minus(times_plus(a, broadcast(1 / _LOG_TWO_HIGH), broadcast(1.5 * _SHIFTER)), broadcast(1.5 * _SHIFTER))
    rest = less(whole, broadcast(_LOG_TWO_LOW), less(whole, broadcast(_LOG_TWO_HIGH), a))
    coefficient = 1 / 6_227_020_800
    series = broadcast(coefficient)
    for term in range(13):
        coefficient *= 13 - term
        series = times_plus(series, rest, broadcast(coefficient))
    return times(series, power_of_two(whole))
