"""A pytest plugin that runs the kernels as plain Python, where coverage and a debugger can follow them.

    pytest -p tests.kernels.interpreted tests/kernels

NUMBA_DISABLE_JIT is not enough, since the kernels' vector instructions and LAPACK calls exist only as LLVM code.
Each gets a NumPy twin here. They are thousands of times slower, so this is for small problems.
"""

import ctypes
import inspect
import math
import pkgutil
from importlib import import_module
from types import FunctionType, SimpleNamespace

import numpy as np
from numba.extending import get_cython_function_address
from numpy.lib.stride_tricks import as_strided

from dsgecli import kernels
from dsgecli.kernels import lanes, lapack, tiles
from dsgecli.kernels.compilation import Kernel
from dsgecli.kernels.households import arithmetic

# Compiled code gives NaN or infinity where Python's `math` raises.
QUIET = {name: getattr(np, name) for name in ("log", "exp", "sqrt", "pow", "sinh", "cosh", "asin", "acos", "acosh")}
QUIET_MATH = SimpleNamespace(
    **vars(math) | QUIET | {name: getattr(np, name) for name in ("atanh", "sin", "cos", "tan")}
)
NUMBER = ctypes.POINTER(ctypes.c_double)


def window(matrix, row, column, shape):
    """It may reach past the matrix's own edge, as the instructions do."""
    whole = as_strided(matrix, (row + shape[0], column + shape[1]), (matrix.strides[0], matrix.itemsize))
    return whole[row:, column:]


def store(matrix, row, column, values):
    window(matrix, row, column, (1, lanes.LANES))[0] = values


def tiled_update(out, a, b, base=None, factor=1.0):
    left = as_strided(a, (len(out), len(b)), a.strides)
    product = factor * left @ window(b, 0, 0, (len(b), out.shape[1]))
    out[:] = product if base is None else window(base, 0, 0, out.shape) + product


@ctypes.CFUNCTYPE(ctypes.c_int, NUMBER, NUMBER)
def is_unit_root(real, imaginary):
    return math.hypot(real[0], imaginary[0]) > lapack.UNIT_ROOT


def fortran(routine):
    known = inspect.getclosurevars(routine).nonlocals
    address = get_cython_function_address(f"scipy.linalg.cython_{known['library']}", known["symbol"].split(".")[1])
    scalars = {"c": ctypes.c_int8, "i": ctypes.c_int32, "d": ctypes.c_double}

    def call(*values):
        pointers, given, info = [], iter(values), ctypes.c_int32(0)
        for letter in known["letters"]:
            if letter == "u":
                pointers.append(is_unit_root)
            elif letter in scalars:
                pointers.append(ctypes.byref(scalars[letter](next(given))))
            else:
                array = next(given)
                pointers.append(ctypes.c_void_p(array.ctypes.data))
                pointers += [ctypes.byref(ctypes.c_int32(max(array.strides) // array.itemsize))] * (letter in "MS")
        ctypes.CFUNCTYPE(None)(address)(*pointers, *[ctypes.byref(info)] * (known["library"] == "lapack"))
        return info.value

    return call


TWINS = {
    lanes.load: lambda matrix, row, column: window(matrix, row, column, (1, lanes.LANES))[0].copy(),
    lanes.store: store,
    lanes.broadcast: lambda value: np.full(lanes.LANES, value, dtype=float),
    lanes.times: np.multiply,
    lanes.times_plus: lambda a, b, c: a * b + c,
    lanes.less: lambda a, b, c: c - a * b,
    lanes.first_lanes: lambda values, count: np.where(np.arange(lanes.LANES) < count, values, 0.0),
    lanes.lane_sum: np.sum,
    arithmetic.plus: np.add,
    arithmetic.minus: np.subtract,
    arithmetic.over: np.divide,
    arithmetic.magnitude: np.abs,
    arithmetic.where_less: lambda a, b, then, otherwise: np.where(a < b, then, otherwise),
    arithmetic.binary_exponent: lambda a: np.frexp(a)[1] - 1.0,
    arithmetic.power_of_two: np.exp2,
    tiles.tiled_product: tiled_update,
    tiles.tiled_update: tiled_update,
    tiles.small_product: tiled_update,
    tiles.small_update: tiled_update,
    lapack.is_transposed: lambda matrix: matrix.strides[0] < matrix.strides[1],
    lapack.pivot_row: lambda pivots, index: int(pivots.view(np.int32)[index]) - 1,
    **{each: fortran(each) for each in vars(lapack).values() if getattr(each, "__name__", "") == "call"},
}


def interpret(kernel, *arguments):
    with np.errstate(all="ignore"):
        return kernel.__wrapped__(*arguments)


def pytest_configure():
    Kernel.__call__, Kernel.load = interpret, lambda kernel: None
    for found in pkgutil.walk_packages(kernels.__path__, "dsgecli.kernels."):
        names = vars(import_module(found.name))
        names |= {name: TWINS[each] for name, each in names.items() if isinstance(each, FunctionType) and each in TWINS}
        if "math" in names:
            names["math"] = QUIET_MATH
