"""The evaluator of tapes. A row of code is (operation, result's slot, first slot, second slot)."""

import math

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import IndexTable, Indices, Matrix, Vector
from dsgecli.model.operations import Op


class Entries(Record):
    """The elements of a sparse matrix, and the slots that hold their values."""

    rows: Indices
    columns: Indices
    slots: Indices


@kernel
def rare_operation(operation: int, a: float, b: float) -> float:
    match operation:
        case Op.MAX:
            return a if a >= b or math.isnan(a) else b
        case Op.MIN:
            return a if a <= b or math.isnan(a) else b
        case Op.LT:
            return 1.0 if a < b else 0.0
        case Op.LE:
            return 1.0 if a <= b else 0.0
        case Op.EQ:
            return 1.0 if a == b else 0.0
        case Op.NE:
            return 1.0 if a != b else 0.0
        case Op.SQRT:
            return math.sqrt(a)
        case Op.CBRT:
            return math.copysign(math.pow(abs(a), 1 / 3), a)
        case Op.ABS:
            return abs(a)
        case Op.SIGN:
            return math.copysign(1.0, a) if abs(a) > 0.0 else a
        case Op.SIN:
            return math.sin(a)
        case Op.COS:
            return math.cos(a)
        case Op.TAN:
            return math.tan(a)
        case Op.ASIN:
            return math.asin(a)
        case Op.ACOS:
            return math.acos(a)
        case Op.ATAN:
            return math.atan(a)
        case Op.SINH:
            return math.sinh(a)
        case Op.COSH:
            return math.cosh(a)
        case Op.TANH:
            return math.tanh(a)
        case Op.ASINH:
            return math.asinh(a)
        case Op.ACOSH:
            return math.acosh(a)
        case Op.ATANH:
            return math.atanh(a)
        case Op.ERF:
            return math.erf(a)
        case Op.ERFC:
            return math.erfc(a)
    return math.nan


@kernel
def run_tape(code: IndexTable, slots: Vector) -> None:
    for row in range(len(code)):
        operation, a, b = code[row, 0], slots[code[row, 2]], slots[code[row, 3]]
        match operation:
            case Op.ADD:
                value = a + b
            case Op.SUB:
                value = a - b
            case Op.MUL:
                value = a * b
            case Op.DIV:
                value = a / b
            case Op.POW:
                value = math.pow(a, b)
            case Op.SCALED_BY:
                value = 0.0 if a == 0.0 else a * b
            case Op.NEG:
                value = -a
            case Op.EXP:
                value = math.exp(a)
            case Op.LOG:
                value = math.log(a)
            case _:
                value = rare_operation(operation, a, b)
        slots[code[row, 1]] = value


@kernel
def scatter(out: Matrix, entries: Entries, slots: Vector) -> bool:
    """Set the entries, leaving the other elements as they are. Returns whether all are finite."""
    total = 0.0
    for entry in range(len(entries.slots)):
        value = slots[entries.slots[entry]]
        out[entries.rows[entry], entries.columns[entry]] = value
        total += value
    return math.isfinite(total)


@kernel
def row_scales(scales: Vector, entries: Entries, slots: Vector) -> bool:
    """The factors that make each row's magnitudes sum to one. Returns whether all entries are finite."""
    for row in range(len(scales)):
        scales[row] = 0.0
    for entry in range(len(entries.slots)):
        scales[entries.rows[entry]] += abs(slots[entries.slots[entry]])
    total = 0.0
    for row in range(len(scales)):
        total += scales[row]
        scales[row] = 1.0 / scales[row] if scales[row] > 0.0 else 1.0
    return math.isfinite(total)
