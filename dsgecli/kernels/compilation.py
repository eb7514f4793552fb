"""The `kernel` decorator: Numba compiles a function once, and its machine code is kept on disk.

Kernels call each other through named symbols. Numba's own way, to link a copy of each callee into its caller
and optimise it again, multiplies the time to compile by the depth of the calls.
"""

import ctypes
import inspect
import sys
from collections.abc import Callable, Iterator
from functools import update_wrapper
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

import llvmlite
import numba
from llvmlite import binding
from numba.core import cgutils, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target
from numba.extending import register_jitable

from dsgecli.kernels.cache import announce_compilation, entry_path, read_entry, source_digest, write_entry
from dsgecli.kernels.records import declare, numba_type, words

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_RESULTS: dict[Any, Any] = {types.float64: ctypes.c_double, types.int64: ctypes.c_int64, types.boolean: ctypes.c_bool}
# Numba's statuses for a function that returned a value, and for one that returned None.
_RETURNED = (0, -2)


class Kernel(Generic[Arguments, Result]):
    """Callable from other kernels, and from Python, where it runs without the GIL."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        update_wrapper(self, function)
        self._function = function
        annotated = inspect.signature(function)
        self._arguments = [numba_type(parameter.annotation) for parameter in annotated.parameters.values()]
        self._result = numba_type(annotated.return_annotation)
        self._symbol = f"{function.__module__}.{function.__name__}"
        # Taken now, since the files may be replaced while the process runs.
        self._digest = source_digest(function.__module__)
        self._native: Any = None
        declare(self, self._result(*self._arguments), self._emit_call)

    def __call__(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> Result:
        if self._native is None:
            self.load()
        flat = [
            ctypes.c_double(value) if kind is types.float64 else ctypes.c_int64(word)  # type: ignore[arg-type]
            for kind, value in zip(self._arguments, arguments, strict=True)
            for word in words(kind, value)
        ]
        result, exception = _RESULTS.get(self._result, ctypes.c_void_p)(), ctypes.c_void_p()
        if self._native(ctypes.byref(result), ctypes.byref(exception), *flat) not in _RETURNED:
            raise RuntimeError(f"{self._symbol} raised an exception")
        return None if self._result is types.none else result.value  # type: ignore[return-value]

    def load(self) -> None:
        """Bring in this kernel and all that it calls, from the cache or else from the compiler."""
        with global_compiler_lock:
            if self._native is not None:
                return
            for callee in _callees(self._function):
                callee.load()
            codegen = cpu_target.target_context.codegen()
            versions = (numba.__version__, llvmlite.__version__, sys.version_info[:2])
            # The magic tuple is the processor's architecture, model and features.
            path = entry_path(self._symbol, self._digest, versions, codegen.magic_tuple(), numba.config.BOUNDSCHECK)
            if stored := read_entry(path):
                name, code = stored[0].decode(), tuple(stored[1:])
                self._library = codegen.unserialize_library((name, "object", code))
            else:
                name, self._library = self._compile()
                write_entry(path, [name.encode(), *self._library.serialize_using_object_code()[2]])
            address = self._library.get_pointer_to_function(name)
            binding.add_symbol(self._symbol, address)
            self._native = ctypes.CFUNCTYPE(ctypes.c_int32)(address)

    def _compile(self) -> tuple[str, Any]:
        announce_compilation()
        dispatcher = CPUDispatcher(self._function, targetoptions={"nopython": True, **_OPTIONS})
        dispatcher.compile(self._result(*self._arguments))
        (compiled,) = dispatcher.overloads.values()
        return compiled.fndesc.llvm_func_name, compiled.library

    def _emit_call(self, context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        kind = convention.get_function_type(self._result, self._arguments)
        callee = cgutils.get_or_insert_function(builder.module, kind, self._symbol)
        status, result = convention.call_function(builder, callee, self._result, self._arguments, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result


def kernel(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Compile when first called, with the signature that the annotations give.

    Arguments are int, float, bool, the arrays of `views` and `Record`s; the result is a number or None.
    A kernel allocates nothing. NUMBA_BOUNDSCHECK=1 checks every index.
    """
    return Kernel(function)


def inline(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A small function that is copied into each kernel that calls it."""
    register_jitable(forceinline=True, **_OPTIONS)(function)
    return function


def _callees(function: Any) -> Iterator[Kernel[..., Any]]:
    for name in function.__code__.co_names:
        used = function.__globals__.get(name)
        if isinstance(used, Kernel):
            yield used
        elif isinstance(used, FunctionType) and used is not function:
            yield from _callees(used)
