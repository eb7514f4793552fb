"""What built-in functions read from their arguments besides values: options and names."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.syntax import Name
from dsgecli.matlab.values import (
    Array,
    Struct,
    Value,
    as_float,
    as_int,
    as_numbers,
    as_text,
    as_vector,
    cell_of,
    shape_of,
    string_array,
)

Meaning = TypeVar("Meaning")


def named_options(pairs: Sequence[Value], **defaults: Value) -> Struct:
    """`'Name', value` pairs, in any letter case and perhaps cut short. One that has no default is refused."""
    if len(pairs) % 2:
        raise UnsupportedFormError("an option that has no value")
    options = dict(defaults)
    for name, value in zip(map(as_text, pairs[::2]), pairs[1::2], strict=True):
        meant = [known for known in defaults if known.startswith(name.lower())]
        if not meant:
            raise UnsupportedError(f"the option '{name}' is not supported")
        options[min(meant, key=len)] = value
    return options


def one_of(given: Value, choices: Mapping[Any, Meaning]) -> Meaning:
    """What a word, in any letter case, or a number stands for. One that is not listed is refused."""
    key = given.lower() if isinstance(given, str) else as_float(given)
    if key not in choices:
        raise UnsupportedFormError(f"the option {key!r}")
    return choices[key]


def words_among(options: Sequence[Value], *allowed: str, others: int = 1) -> tuple[set[str], list[Value | None]]:
    """The words, and so many other arguments, of which those that are missing or empty are None."""
    words = {one_of(option, {word: word for word in allowed}) for option in options if isinstance(option, str)}
    rest: list[Value | None] = [
        None if is_empty(option) else option for option in options if not isinstance(option, str)
    ]
    if len(rest) > others:
        raise UnsupportedFormError("this number of arguments")
    return words, rest + [None] * (others - len(rest))


def is_empty(value: Value) -> bool:
    return 0 in shape_of(value)


def is_word(value: Value | None, word: str) -> bool:
    return isinstance(value, str) and value.lower() == word


def as_ints(value: Value) -> list[int]:
    return [as_int(number) for number in as_vector(value).tolist()]


def as_flat(value: Value) -> Array:
    """Real or complex numbers, column by column."""
    return as_numbers(value).ravel(order="F")


def real_only(value: Value) -> Array:
    """For a function that takes no complex numbers in MATLAB either."""
    if np.iscomplexobj(numbers := as_numbers(value)):
        raise MatlabError("a complex number stands where a real one is needed")
    return numbers


def argument_names(call: Call) -> list[str]:
    """For each argument the variable that was passed, or an empty string."""
    names = [each.name if isinstance(each, Name) else "" for each in call.written]
    return names if len(names) == len(call.arguments) else [""] * len(call.arguments)


def text_packer(text_type: Value) -> Callable[..., Array]:
    """What the option 'TextType' makes of a column of texts."""
    packers: dict[str, Callable[..., Array]] = {"char": cell_of, "string": string_array}
    return one_of(text_type, packers)
