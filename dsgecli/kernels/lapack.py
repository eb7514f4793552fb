"""SciPy's BLAS and LAPACK, for kernels. Fortran sees each of our matrices as its transpose."""

from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils
from numba.extending import get_cython_function_address

from dsgecli.kernels.lanes import instruction
from dsgecli.kernels.records import numba_type
from dsgecli.kernels.views import WORD_BYTES, Indices, Matrix, Strided, Vector, unpack

PLAIN, TRANSPOSED, RIGHT, LOWER, UPPER, UNIT, NONE, VECTORS, SORTED = b"NTRLUUNVS"
# A root whose modulus exceeds this counts as a unit root.
UNIT_ROOT = 1 - 1e-6
_ANNOTATIONS = {"c": int, "i": int, "d": float, "M": Matrix, "S": Strided, "v": Vector, "p": Indices}
_INTEGER = ir.IntType(32)


def _routine(library: str, name: str, letters: str) -> Callable[..., Any]:
    """`letters` describe the arguments: character, integer, double, Matrix, Strided, vector, pivots.

    A matrix stands for its address and leading dimension. `u` stands for the test of a unit root, and takes no
    value. A call returns LAPACK's `info`.
    """
    symbol = f"dsgecli.{name}"
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))

    @instruction(int, *(_ANNOTATIONS[letter] for letter in letters if letter != "u"))
    def call(context: Any, builder: Any, *values: Any) -> Any:
        def reference(value: Any) -> Any:
            return cgutils.alloca_once_value(builder, value)

        pointers, given = [], iter(values)
        for letter in letters:
            if letter == "u":
                pointers.append(_unit_root_test(builder.module))
                continue
            value = next(given)
            if letter in "cid":
                narrow = {"c": ir.IntType(8), "i": _INTEGER, "d": value.type}[letter]
                pointers.append(reference(builder.trunc(value, narrow)))
                continue
            address, _, strides = unpack(builder, numba_type(_ANNOTATIONS[letter]), value)
            pointers.append(builder.inttoptr(address, cgutils.voidptr_t))
            if letter in "MS":
                longer = builder.select(builder.icmp_signed(">", *strides), *strides)
                pointers.append(reference(builder.trunc(builder.sdiv(longer, longer.type(WORD_BYTES)), _INTEGER)))
        info = reference(_INTEGER(0))
        pointers += [info] if library == "lapack" else []
        kind = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), pointers)
        return builder.sext(builder.load(info), ir.IntType(64))

    return call


def _unit_root_test(module: Any) -> Any:
    """A function of pointers to a root's two parts, as LAPACK's sorting wants it."""
    number = ir.DoubleType()
    function = ir.Function(module, ir.FunctionType(_INTEGER, [number.as_pointer()] * 2), module.get_unique_name("test"))
    function.linkage = "internal"
    builder = ir.IRBuilder(function.append_basic_block())
    real, imaginary = map(builder.load, function.args)
    squared = builder.fadd(builder.fmul(real, real), builder.fmul(imaginary, imaginary))
    builder.ret(builder.zext(builder.fcmp_ordered(">", squared, number(UNIT_ROOT**2)), _INTEGER))
    return function


dgemm = _routine("blas", "dgemm", "cciiidMSdM")
dtrsm = _routine("blas", "dtrsm", "cccciidMM")
dgetrf = _routine("lapack", "dgetrf", "iiMp")
dgees = _routine("lapack", "dgees", "ccuiMpvvMvip")
dsyev = _routine("lapack", "dsyev", "cciMvvi")
dggev = _routine("lapack", "dggev", "cciMMvvvMMvi")


@instruction(bool, Strided)
def is_transposed(context: Any, builder: Any, matrix: Any) -> Any:
    return builder.icmp_signed("<", *unpack(builder, numba_type(Strided), matrix)[2])


@instruction(int, Indices, int)
def pivot_row(context: Any, builder: Any, pivots: Any, index: Any) -> Any:
    """LAPACK's pivots have 32 bits and count from one."""
    first = builder.inttoptr(unpack(builder, numba_type(Indices), pivots)[0], _INTEGER.as_pointer())
    return builder.sub(builder.sext(builder.load(builder.gep(first, [index])), index.type), index.type(1))
