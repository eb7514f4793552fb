"""The blanks at the ends of a text."""

from collections.abc import Sequence

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.library.arguments import one_of
from dsgecli.matlab.library.formatting import formatted
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.library.text import on_each
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import Value, as_int, as_text, as_texts, is_text

_BLANKS = " \t\n\r\v\f\0"


@function("strtrim")
def _strtrim(value: Value) -> Value:
    """A character matrix loses only the columns that are blank throughout."""
    if isinstance(value, np.ndarray) and is_text(value):
        filled = np.flatnonzero(~np.isin(as_matrix(value), list(_BLANKS)).all(axis=0))
        return value[:, filled[0] : filled[-1] + 1] if filled.size else ""
    return on_each(lambda text: text.strip(_BLANKS))(value)


def _sided(options: Sequence[str], default: str) -> tuple[str, str | None]:
    """The side and the character, of `strip` and `pad`."""
    sides = [word for word in options if word in ("left", "right", "both")]
    characters = [word for word in options if word not in sides]
    if len(sides) > 1 or [len(word) for word in characters] not in ([], [1]):
        raise UnsupportedFormError
    return sides[0] if sides else default, characters[0] if characters else None


def _strip(text: str, *options: str) -> str:
    side, character = _sided(options, "both")
    return {"left": text.lstrip, "right": text.rstrip, "both": text.strip}[side](character)


@function("pad")
def _pad(value: Value, *options: Value) -> Value:
    has_width = bool(options) and not isinstance(options[0], str)
    width = as_int(options[0]) if has_width else max(map(len, as_texts(value)), default=0)
    side, character = _sided(list(map(as_text, options[1:] if has_width else options)), "right")
    check_shape([width, len(as_texts(value))])
    return on_each(lambda text: _justified(text, width, {"left": 1, "right": 0, "both": 0.5}[side], character))(value)


def _justified(text: str, width: int, share_before: float, character: str | None = None) -> str:
    filler = character or " "
    return (filler * int((width - len(text)) * share_before) + text).ljust(width, filler)


@function("strjust")
def _strjust(value: Value, side: Value = "right") -> Value:
    share = one_of(side, {"left": 0, "right": 1, "center": 0.5})
    return on_each(lambda text: _justified(text.strip(" "), len(text), share))(value)


functions(
    {
        "deblank": on_each(lambda text: text.rstrip(_BLANKS), trims=True),
        "blanks": lambda count: formatted("%*s", [count, ""]),
        "strip": on_each(_strip),
    }
)
