"""Numbers to text and back, without a template of the user's."""

import math
import re
from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.library.arguments import is_empty
from dsgecli.matlab.library.formatting import formatted
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.operators import rounded
from dsgecli.matlab.values import (
    Array,
    String,
    Value,
    as_array,
    as_int,
    as_numbers,
    as_texts,
    character_matrix,
    elements,
    is_cell,
    is_text,
    shape_of,
    text_of,
)

_DECIMAL = r"(?:(?:\d[\d,]*+\.?+\d*+|\.\d++)(?:[ed][-+]?+\d++)?+|inf|nan)"
_TERM = re.compile(rf"\s*+([-+]?+)\s*+(?:({_DECIMAL})(?:\s*+\*?+\s*+([ij]))?+|([ij]))\s*+", re.ASCII)


def _number_in(text: str) -> complex:
    """A real part, an imaginary one, or both. Commas may part the thousands."""
    parts: dict[bool, float] = {}
    text, position = text.lower(), 0
    while term := _TERM.match(text, position):
        sign, digits, is_imaginary = term[1], term[2] or "1", bool(term[3] or term[4])
        if is_imaginary in parts or (parts and not sign):
            return math.nan
        parts[is_imaginary], position = float(sign + digits.replace(",", "").replace("d", "e")), term.end()
    return complex(parts.get(False, 0), parts.get(True, 0)) if parts and position == len(text) else math.nan


@function("str2double")
def numbers_in_text(value: Value) -> Any:
    if is_cell(value):
        numbers = [_number_in(item) if isinstance(item, str) else math.nan for item in elements(as_array(value))]
        return np.reshape(numbers, shape_of(value), order="F")
    if is_text(value) and not is_empty(value):
        return np.reshape([_number_in(text) for text in as_texts(value)], (-1, 1))
    return math.nan


def _complex_text(number: complex, digits: int) -> str:
    imaginary = formatted(f"%+.{digits}g", [number.imag])
    return formatted(f"%.{digits}g%si", [number.real, imaginary])


def _template(numbers: Array, digits: int | None) -> str:
    finite = numbers[np.isfinite(numbers)]
    largest, sign = float(np.abs(finite).max(initial=0)), int((numbers < 0).any())
    places = math.floor(math.log10(largest)) + 1 if largest else 1
    if digits is None and (finite % 1 == 0).all() and largest < 1e16:
        return f"%{max(places + sign, 3 if finite.size < numbers.size else 0) + 2}d"
    digits = min(max(places + 4, 5), 16) if digits is None else digits
    return f"%{digits + 7 + sign}.{digits}g"


@function("num2str")
def _num2str(value: Value, form: Value | None = None) -> Value:
    if is_text(value):
        return value[:] if type(value) is String else value
    numbers = as_numbers(value)
    if not numbers.size:
        return ""
    check_shape([numbers.size], MAX_CELLS)
    digits = None if form is None or isinstance(form, str) else max(as_int(form), 0)
    if numbers.dtype.kind == "c":
        if numbers.size > 1 or isinstance(form, str):
            raise UnsupportedFormError("complex arrays, or a template for a complex number")
        largest = np.nan_to_num(np.abs([numbers.real, numbers.imag]), posinf=0).max()
        return _complex_text(numbers.item(), digits or min(math.floor(math.log10(max(largest, 1))) + 5, 16))
    template = form if isinstance(form, str) else _template(numbers, digits)
    rows = [formatted(template, [row.reshape(1, -1, order="F") + 0.0]) for row in numbers]
    indent = min(len(row) - len(row.lstrip()) for row in rows)
    return character_matrix([row[indent:].rstrip() for row in rows])


@function("int2str")
def _int2str(value: Value) -> Value:
    if type(value) is float and value.is_integer():
        return str(int(value))
    return _num2str(rounded(as_numbers(value).real))


@function("mat2str")
def _mat2str(value: Value, precision: Value = 15.0) -> str:
    if type(value) is String:
        return '"' + value.replace('"', '""') + '"'
    array, digits = as_matrix(value), as_int(precision)
    check_shape([array.size], MAX_CELLS)
    if is_text(value):
        rows = ["'" + text_of(row).replace("'", "''") + "'" for row in array] or ["''"]
        return rows[0] if len(rows) == 1 else f"[{';'.join(rows)}]"
    if not array.size and any(array.shape):
        return f"{'false' if array.dtype == bool else 'zeros'}({len(array)},{array.shape[1]})"

    def written(item: Any) -> str:
        if isinstance(item, complex):
            return _complex_text(item, digits)
        return str(item).lower() if isinstance(item, bool) else formatted(f"%.{digits}g", [item])

    text = ";".join(
        " ".join(map(written, row)) for row in (array if array.dtype == bool else as_numbers(array)).tolist()
    )
    return text if array.size == 1 else f"[{text}]"
