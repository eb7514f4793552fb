"""The evaluator of tapes at many points at once. A slot is a row, with a column for each point."""

import math

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.households.arithmetic import (
    all_between,
    exponential,
    logarithm,
    magnitude,
    minus,
    over,
    plus,
    where_less,
)
from dsgecli.kernels.lanes import LANES, broadcast, lane_sum, load, store, times
from dsgecli.kernels.tape import rare_operation
from dsgecli.kernels.views import IndexTable, Matrix
from dsgecli.model.operations import Op

# The operation of a power whose exponent is the same at every point.
COMMON_POWER = -1
# The same, where the row before has raised the same base to an exponent that is higher by one.
NEXT_POWER = -2


@kernel
def _one_by_one(operation: int, slots: Matrix, out: int, first: int, second: int, start: int, end: int) -> None:
    for column in range(start, end):
        a, b = slots[first, column], slots[second, column]
        if operation == Op.POW:
            slots[out, column] = math.pow(a, b)
        elif operation == Op.EXP:
            slots[out, column] = math.exp(a)
        elif operation == Op.LOG:
            slots[out, column] = math.log(a)
        else:
            slots[out, column] = rare_operation(operation, a, b)


@kernel
def _power(slots: Matrix, out: int, base: int, exponent: int) -> None:
    """In two passes without a branch, so that the groups' long chains of arithmetic overlap."""
    width, strays, one = slots.shape[1], broadcast(0.0), broadcast(1.0)
    for column in range(0, width, LANES):
        a = load(slots, base, column)
        scaled = times(load(slots, exponent, column), logarithm(a))
        strays = where_less(broadcast(1e-300), a, where_less(a, broadcast(1e300), strays, one), one)
        strays = where_less(magnitude(scaled), broadcast(700.0), strays, one)
        store(slots, out, column, scaled)
    if lane_sum(strays) > 0:
        _one_by_one(Op.POW.value, slots, out, base, exponent, 0, width)
        return
    for column in range(0, width, LANES):
        store(slots, out, column, exponential(load(slots, out, column)))


@inline
def _common_power(slots: Matrix, out: int, base: int, exponent: int) -> None:
    """Small whole exponents need no logarithm, and take negative numbers too."""
    power = slots[exponent, 0]
    if not (abs(power) <= 4 and power == int(power)):
        _power(slots, out, base, exponent)
        return
    for column in range(0, slots.shape[1], LANES):
        a, product = load(slots, base, column), broadcast(1.0)
        for _ in range(int(abs(power))):
            product = times(product, a)
        store(slots, out, column, product if power >= 0 else over(broadcast(1.0), product))


@kernel
def run_wide_tape(code: IndexTable, slots: Matrix) -> None:
    """A row of code is (operation, result's slot, first slot, second slot). The columns fill whole lanes."""
    width, zero = slots.shape[1], broadcast(0.0)
    for row in range(len(code)):
        operation, out, a, b = code[row, 0], code[row, 1], code[row, 2], code[row, 3]
        if operation == Op.MUL:
            for at in range(0, width, LANES):
                store(slots, out, at, times(load(slots, a, at), load(slots, b, at)))
        elif operation == Op.ADD:
            for at in range(0, width, LANES):
                store(slots, out, at, plus(load(slots, a, at), load(slots, b, at)))
        elif operation == Op.SUB:
            for at in range(0, width, LANES):
                store(slots, out, at, minus(load(slots, a, at), load(slots, b, at)))
        elif operation == Op.DIV:
            for at in range(0, width, LANES):
                store(slots, out, at, over(load(slots, a, at), load(slots, b, at)))
        elif operation == Op.NEG:
            for at in range(0, width, LANES):
                store(slots, out, at, minus(zero, load(slots, a, at)))
        elif operation == Op.SCALED_BY:
            for at in range(0, width, LANES):
                scale = load(slots, a, at)
                product = times(scale, load(slots, b, at))
                store(slots, out, at, where_less(magnitude(scale), broadcast(5e-324), zero, product))
        elif operation == NEXT_POWER and slots[b, 0] < -1.0:
            for at in range(0, width, LANES):
                store(slots, out, at, over(load(slots, code[row - 1, 1], at), load(slots, a, at)))
        elif operation < 0:
            _common_power(slots, out, a, b)
        elif operation == Op.POW:
            _power(slots, out, a, b)
        else:
            for at in range(0, width, LANES):
                value = load(slots, a, at)
                if operation == Op.ABS:
                    store(slots, out, at, magnitude(value))
                elif operation == Op.EXP and all_between(value, -700.0, 700.0):
                    store(slots, out, at, exponential(value))
                elif operation == Op.LOG and all_between(value, 1e-300, 1e300):
                    store(slots, out, at, logarithm(value))
                else:
                    _one_by_one(operation, slots, out, a, b, at, at + LANES)


@kernel
def raise_to(values: Matrix, row: int, power: float, slots: Matrix) -> None:
    """One row to a power, in place, by way of three spare `slots`. What is not positive becomes NaN."""
    width = slots.shape[1]
    for column in range(0, width, LANES):
        store(slots, 1, column, broadcast(power))
    for start in range(0, values.shape[1], width):
        count = min(width, values.shape[1] - start)
        whole = count & -LANES
        for column in range(0, whole, LANES):
            store(slots, 0, column, load(values, row, start + column))
        for column in range(whole, width):
            slots[0, column] = values[row, start + min(column, count - 1)]
        for column in range(0, width, LANES):
            lanes = load(slots, 0, column)
            store(slots, 0, column, where_less(broadcast(0.0), lanes, lanes, broadcast(math.nan)))
        _common_power(slots, 2, 0, 1)
        for column in range(0, whole, LANES):
            store(values, row, start + column, load(slots, 2, column))
        for column in range(whole, count):
            values[row, start + column] = slots[2, column]
