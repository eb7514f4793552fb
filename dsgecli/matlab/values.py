"""MATLAB's values in Python's terms. No value changes once a second name can reach it.

A scalar is a float, bool or complex, a row of characters a str, a single struct a dict. All else is an
array of two or more dimensions: numbers, logicals, characters (U1), or objects for a cell array.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dsgecli.matlab.failures import MatlabError, Unknown, UnknownValueError, UnsupportedError, WrongKindError
from dsgecli.matlab.limits import MAX_CELLS, check_shape

Array: TypeAlias = NDArray[Any]
Struct: TypeAlias = dict[str, "Value"]

EMPTY: Array = np.zeros((0, 0))


@dataclass(frozen=True, eq=False)
class Function:
    """A function handle: `call(arguments, number of outputs)`."""

    name: str
    call: Callable[[Sequence["Value"], int], Sequence["Value"]]


class Object:
    """A table, a map, dates or handles. `kind` is the first character of `(a, b)`, `{a, b}` or `.name`."""

    class_name = ""

    @property
    def shape(self) -> tuple[int, ...]:
        raise NotImplementedError

    def lines(self) -> list[str]:
        """What `disp` shows."""
        raise NotImplementedError

    def arrays(self) -> list[Array]:
        """Those that making it has cost."""
        return []

    def part(self, kind: str, arguments: Sequence["Value"]) -> "Value":
        raise NotImplementedError

    def with_part(self, kind: str, arguments: Sequence["Value"], new: "Value | None") -> "Value":
        """After an assignment to a part, which None deletes."""
        raise self.refusal("this assignment")

    def stored_in(self, array: "Value", subscripts: Sequence["Value"]) -> "Value":
        """After `array(subscripts) = self`, where the array holds numbers or nothing."""
        raise self.refusal("this assignment")

    def joined(self, parts: Sequence["Value"], axis: int) -> "Value":
        raise self.refusal("joining")

    def operated(self, symbol: str, operands: Sequence["Value"]) -> "Value":
        """The result of an operator, a range's colon included, that has this among its operands."""
        raise self.refusal(f"`{symbol}`")

    def is_true(self) -> bool:
        raise self.refusal("a condition")

    def method(self, name: str) -> Callable[..., Any] | None:
        """What stands in for a built-in function that has this as its first argument. It is given the others."""
        return None

    def refusal(self, what: str) -> UnsupportedError:
        return UnsupportedError(f"{what} is not supported for a {self.class_name}")


Value: TypeAlias = float | complex | str | Array | Struct | Function | Object | Unknown


class Structs(np.ndarray[Any, Any]):
    """An array of structs, all with the same fields. One that has no elements keeps their `names`."""

    names: Sequence[str] = ()

    def __array_finalize__(self, source: Any) -> None:
        self.names = getattr(source, "names", ())


class String(str):
    """Text in double quotes, which `+` joins and `==` compares as a whole."""


class StringElement(str):
    """One of an array of strings, for which a cell array of these stands in."""


def known(value: Value) -> Value:
    if type(value) is Unknown:
        raise UnknownValueError(value)
    return value


def is_cell(value: object) -> bool:
    return type(value) is np.ndarray and value.dtype.kind == "O"


def is_text(value: object) -> bool:
    return isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype.kind == "U")


def class_of(value: Value) -> str:
    if isinstance(value, dict | Structs):
        return "struct"
    if isinstance(value, Function):
        return "function_handle"
    if isinstance(value, Object):
        return value.class_name
    if is_string(value):
        return "string"
    return {"b": "logical", "U": "char", "O": "cell"}.get(as_array(value).dtype.kind, "double")


def cell_of(items: Iterable[Value], shape: tuple[int, ...] = (1, -1)) -> Array:
    """A cell array, filled column by column."""
    cells = np.fromiter(items, dtype=object)
    return cells.reshape(shape, order="F")


def elements(array: Array) -> list[Any]:
    """In MATLAB's order, column by column."""
    return list(array.ravel(order="F").tolist())


def as_array(value: Value) -> Array:
    if isinstance(value, np.ndarray):
        return value
    if isinstance(value, str):
        return np.array([str(value)]).view("U1").reshape(1, -1) if value else np.zeros((0, 0), "U1")
    if isinstance(value, dict):
        return cell_of([value]).view(Structs)
    if isinstance(value, Object):
        raise value.refusal("this")
    if isinstance(known(value), Function):
        raise WrongKindError("a function handle is not an array")
    return np.array(value, ndmin=2)


def as_numbers(value: Value) -> Array:
    """Real or complex numbers; logicals count as 0 and 1, characters as their codes."""
    array = as_array(value)
    kind = array.dtype.kind
    if kind in "fc":
        return array
    if kind == "O":
        raise WrongKindError(f"a {class_of(value)} stands where numbers are needed")
    return (array.view(np.uint32) if kind == "U" else array).astype(float)


def as_reals(value: Value) -> Array:
    numbers = as_numbers(value)
    if numbers.dtype.kind == "c":
        raise WrongKindError("a complex number stands where a real one is needed")
    return numbers


def as_vector(value: Value) -> Array:
    return as_reals(value).ravel(order="F")


def as_float(value: Value) -> float:
    if type(value) is float:
        return value
    numbers = as_reals(value)
    if numbers.size != 1:
        raise WrongKindError(f"a {describe(value)} stands where one number is needed")
    return float(numbers.item())


def as_int(value: Value) -> int:
    number = as_float(value)
    if not number.is_integer():
        raise WrongKindError(f"{number:g} stands where a whole number is needed")
    return int(number)


def as_characters(value: Value) -> Array:
    array = as_array(value)
    if array.dtype.kind == "U":
        return array
    codes = as_reals(array)
    if not np.all((codes >= 0) & (codes < 0xD800)):
        raise WrongKindError("these numbers are not the codes of characters")
    return codes.astype(np.uint32).view("U1")


def text_of(characters: Array) -> str:
    """NumPy reads the character 0 as no character at all."""
    letters = characters.ravel(order="F").tolist()
    text = "".join(letters)
    return text if len(text) == len(letters) else "".join(letter or "\0" for letter in letters)


def as_text(value: Value) -> str:
    if isinstance(value, str):
        return value
    array = as_array(value)
    if is_cell(array) and len(array) == 1:
        # Code for Dynare 4 takes `M_.param_names(i, :)` for text and joins more text to it.
        return "".join(map(as_text, elements(array)))
    if array.size and not (is_text(array) and array.shape[0] == 1):
        raise WrongKindError(f"a {describe(value)} stands where text is needed")
    return "".join(array.ravel())


def as_texts(value: Value) -> list[str]:
    """The texts in a cell array, or the rows of a character matrix less their padding."""
    if isinstance(value, str):
        return [value]
    array = as_array(value)
    if is_text(array):
        return ["".join(row).rstrip() for row in array]
    if array.size and not is_cell(array):
        raise WrongKindError(f"a {describe(value)} stands where text is needed")
    return [as_text(item) for item in elements(array)]


def as_strings(value: Value) -> Array:
    """Texts, numbers or logicals as an array of strings."""
    if is_text(value):
        return string_array(as_texts(value), (-1, 1))
    array = as_array(value)
    check_shape(array.shape, MAX_CELLS)
    return string_array(map(_spelled, elements(array)), array.shape)


def _spelled(item: Value) -> str:
    if isinstance(item, bool):
        return str(item).lower()
    if not isinstance(item, float):
        return as_text(item)
    if not math.isfinite(item):
        return str(item).replace("inf", "Inf").replace("nan", "NaN")
    places = math.floor(math.log10(abs(item))) + 1 if item else 1
    return f"{item:.{min(max(places + 4, 5), 16)}g}"


def as_struct(value: Value) -> Struct:
    if not isinstance(value, dict):
        raise MatlabError(f"a {describe(value)} stands where a struct is needed")
    return value


def character_matrix(rows: Sequence[str]) -> Value:
    width = max(map(len, rows), default=0)
    return tidy(as_array("".join(row.ljust(width) for row in rows)).reshape(len(rows), width))


def column(numbers: Any) -> Value:
    return tidy(np.array(numbers, dtype=float).reshape(-1, 1))


def tidy(result: Any) -> Value:
    """The one standard form of whatever Python or NumPy computed. A vector becomes a row."""
    if isinstance(result, np.generic):
        result = result.item()
    if not isinstance(result, np.ndarray):
        if type(result) is complex and not result.imag:
            return result.real
        return float(result) if type(result) is int else result
    kind = result.dtype.kind
    if kind == "O" and result.size == 1 and type(result.item()) is StringElement:
        return String(result.item())
    if result.size == 1 and (kind != "O" or type(result) is Structs):
        return tidy(result.item()) if kind != "U" else result.item() or "\0"
    if result.ndim < 2:
        result = result.reshape(1, -1)
    while result.ndim > 2 and result.shape[-1] == 1:
        result = result[..., 0]
    if kind == "U" and result.ndim == 2 and (result.shape == (0, 0) or (len(result) == 1 and result.size)):
        return text_of(result)
    if kind in "iu" or (kind == "f" and result.itemsize != 8):
        return np.asarray(result, dtype=float)
    array: Array = result.real if kind == "c" and not result.imag.any() else result
    return array


def shape_of(value: Value) -> tuple[int, ...]:
    if isinstance(value, np.ndarray | Object):
        return value.shape
    if isinstance(value, str) and type(value) is not String:
        return (1, len(value)) if value else (0, 0)
    known(value)
    return (1, 1)


def describe(value: Value) -> str:
    return f"{'x'.join(map(str, shape_of(value)))} {class_of(value)}"


def is_true(value: Value) -> bool:
    """As `if` sees it: not empty, and nowhere zero."""
    if type(value) is bool:
        return value
    if isinstance(value, Object):
        return value.is_true()
    numbers = as_numbers(value)
    if np.isnan(numbers).any():
        raise MatlabError("NaN is neither true nor false")
    return bool(numbers.size and numbers.all())


def field_names(value: Value) -> list[str]:
    if isinstance(value, Structs):
        return list(value.flat[0] if value.size else value.names)
    return list(as_struct(value))


def structs_of(structs: Iterable[Struct], shape: tuple[int, ...], names: Sequence[str]) -> Structs:
    """Each has these fields in this order, and they are empty where it lacked them."""
    filled = ({name: struct.get(name, EMPTY) for name in names} for struct in structs)
    array = cell_of(filled, shape).view(Structs)
    array.names = names
    return array


def with_common_fields(arrays: Sequence[Array]) -> list[Array]:
    """Arrays of structs that are about to become one."""
    names = list(dict.fromkeys(name for array in arrays for name in field_names(array)))
    return [
        array if field_names(array) == names else structs_of(elements(array), array.shape, names) for array in arrays
    ]


def holds_strings(value: Value) -> bool:
    return is_cell(value) and type(next(as_array(value).flat, None)) is StringElement


def is_string(value: Value) -> bool:
    """One string or an array of them."""
    return type(value) is String or holds_strings(value)


def string_array(texts: Iterable[str], shape: tuple[int, ...] = (1, -1)) -> Array:
    return cell_of(map(StringElement, texts), shape)


def numeric_variables(variables: Struct) -> dict[str, Array]:
    """Those that are real numbers, each with at least two dimensions."""
    arrays = {
        name: as_array(value) for name, value in variables.items() if isinstance(value, float | bool | np.ndarray)
    }
    return {name: as_reals(array) for name, array in arrays.items() if array.dtype.kind in "fb"}
