"""A flat list of operations that computes many expressions at once, and its NumPy evaluator."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.model.operations import Op
from dsgecli.plain_values import stored_as

FUNCTIONS: dict[int, Callable[..., Any]] = {
    Op.ADD: np.add,
    Op.SUB: np.subtract,
    Op.MUL: np.multiply,
    Op.DIV: np.divide,
    Op.POW: np.power,
    Op.MAX: np.maximum,
    Op.MIN: np.minimum,
    Op.LT: np.less,
    Op.LE: np.less_equal,
    Op.EQ: np.equal,
    Op.NE: np.not_equal,
    Op.SCALED_BY: lambda scale, value: np.where(scale == 0, 0.0, scale * value),
    Op.NEG: np.negative,
    Op.EXP: np.exp,
    Op.LOG: np.log,
    Op.SQRT: np.sqrt,
    Op.CBRT: np.cbrt,
    Op.ABS: np.abs,
    Op.SIGN: np.sign,
    Op.SIN: np.sin,
    Op.COS: np.cos,
    Op.TAN: np.tan,
    Op.ASIN: np.arcsin,
    Op.ACOS: np.arccos,
    Op.ATAN: np.arctan,
    Op.SINH: np.sinh,
    Op.COSH: np.cosh,
    Op.TANH: np.tanh,
    Op.ASINH: np.arcsinh,
    Op.ACOSH: np.arccosh,
    Op.ATANH: np.arctanh,
    Op.ERF: np.vectorize(math.erf, otypes=[float]),
    Op.ERFC: np.vectorize(math.erfc, otypes=[float]),
}


@stored_as("input_count constants code outputs")
@dataclass(frozen=True, eq=False)
class Tape:
    """Slots hold the inputs, then the constants, then one result for each row of `code`.

    A row is (operation, first slot, second slot); an operation of one operand repeats its slot. Rows read
    earlier slots only, and are sorted by depth and operation so that NumPy can do a run of them in one call.
    """

    input_count: int
    constants: Floats
    code: Ints
    outputs: Ints

    @property
    def first_result(self) -> int:
        return self.input_count + len(self.constants)

    def __call__(self, inputs: Floats) -> Floats:
        """(inputs, ...) -> (outputs, ...); trailing axes are a batch. Undefined values are NaN."""
        slots = np.empty((self.first_result + len(self.code), *inputs.shape[1:]))
        slots[: self.input_count] = inputs
        slots[self.input_count : self.first_result] = self.constants.reshape(-1, *[1] * (inputs.ndim - 1))
        with np.errstate(all="ignore"):
            for function, target, operands in self._runs:
                slots[target] = function(*[slots[operand] for operand in operands])
        return slots[self.outputs]

    @cached_property
    def _runs(self) -> list[tuple[Callable[..., Any], slice, list[Ints]]]:
        """Stretches of rows with one operation that do not read each other's results."""
        runs = []
        rows, offset, start = self.code.tolist(), self.first_result, 0
        for end in range(1, len(rows) + 1):
            operation = rows[start][0]
            if end == len(rows) or rows[end][0] != operation or max(rows[end][1:]) >= offset + start:
                columns = (1,) if operation >= Op.NEG else (1, 2)
                operands = [self.code[start:end, column].copy() for column in columns]
                runs.append((FUNCTIONS[operation], slice(offset + start, offset + end), operands))
                start = end
        return runs

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_runs"}


@stored_as("tape rows columns")
@dataclass(frozen=True, eq=False)
class SparseDerivatives:
    """The tape's k-th output is the derivative of equation rows[k] by the columns in columns[k].

    `columns` is (entries, order), each row ascending: a symmetric entry is kept once.
    """

    tape: Tape
    rows: Ints
    columns: Ints

    def matrix(self, inputs: Floats, shape: tuple[int, int]) -> Floats:
        """First derivatives as a dense matrix."""
        dense = np.zeros(shape)
        dense[self.rows, self.columns[:, 0]] = self.tape(inputs)
        return dense
