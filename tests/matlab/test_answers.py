"""Octave's stored answers. answers/renew.py and answers/generate.py describe them."""

import json
import lzma
import math
import re
from pathlib import Path

import numpy as np
import pytest

from dsgecli.errors import InputError
from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.values import class_of, elements, is_cell, tidy

CASES = [
    pytest.param(*re.split(" =[=!]> ", line), id=f"{table.stem}:{number}")
    for table in sorted(Path(__file__).with_name("answers").glob("*.txt"))
    for number, line in enumerate(table.read_text().splitlines(), 1)
    if line
]


def encoded(value):
    if isinstance(value, Unknown):
        return None
    if isinstance(value, complex):
        return {"re": value.real, "im": value.imag}
    if isinstance(value, dict):
        return {name: encoded(item) for name, item in value.items()}
    if not isinstance(value, np.ndarray):
        return value
    items = elements(value)
    items = items if is_cell(value) else map(tidy, items)
    return [class_of(value), "x".join(map(str, value.shape)), list(map(encoded, items))]


def roughly(expected):
    if isinstance(expected, list):
        return list(map(roughly, expected))
    if isinstance(expected, dict):
        return {name: roughly(item) for name, item in expected.items()}
    return pytest.approx(expected, rel=1e-9, abs=1e-11, nan_ok=True) if type(expected) in (int, float) else expected


@pytest.mark.parametrize(("code", "answer"), CASES)
def test_the_answer_is_octaves(interpret, code, answer):
    try:
        interpreter = interpret(code if code.endswith(";") else f"x = {code};")
        found, causes = encoded(interpreter.base.get("x")), list(interpreter.failures.values())
    except InputError as error:
        found, causes = None, error.problem.message
    expected = json.loads(answer)
    assert (found, type(found) is bool) == (roughly(expected), type(expected) is bool), (code, causes)


GENERATED = json.loads(lzma.decompress(Path(__file__).with_name("answers").joinpath("generated.json.xz").read_bytes()))


def magnitude(answer):
    """Of the largest finite number in an array."""
    if isinstance(answer, dict | list):
        return max(map(magnitude, answer.values() if isinstance(answer, dict) else answer), default=0)
    return abs(answer) if type(answer) in (int, float) and math.isfinite(answer) else 0


def agrees(found, expected, noise=0.0):
    """To nine digits, or to the rounding error of an array's largest element."""
    if is_number(found) and is_number(expected):
        parts = [(each["re"], each["im"]) if isinstance(each, dict) else (each, 0) for each in (found, expected)]
        allowed = max(noise, 1e-9 * magnitude(expected))
        return all(a == b or abs(a - b) <= allowed or (a != a and b != b) for a, b in zip(*parts, strict=True))
    if type(found) is not type(expected) or not isinstance(expected, dict | list):
        return type(found) is type(expected) and found == expected
    if isinstance(expected, dict):
        return list(found) == list(expected) and all(agrees(found[name], expected[name]) for name in expected)
    noise = 1e-14 * magnitude(expected) if expected[0] == "double" else 0.0
    return found[:2] == expected[:2] and all(agrees(*pair, noise) for pair in zip(found[2], expected[2], strict=True))


def is_number(answer):
    return type(answer) in (int, float) or (isinstance(answer, dict) and list(answer) == ["re", "im"])


def differences(interpreter, answers):
    """Where Octave fails, MATLAB may not; all that is asked there is that we meet no bug of our own."""
    arguments = dict(interpreter.base.variables)
    for code, expected in answers.items():
        interpreter.base.variables, interpreter.failures = dict(arguments), {}
        interpreter.run(interpreter.parse(code if code.endswith(";") else f"x = {code};"))
        found, causes = encoded(interpreter.base.get("x")), [why.cause for why in interpreter.failures.values()]
        if any("a bug in dsge" in cause for cause in causes) or not (expected is None or agrees(found, expected)):
            yield code, causes or found, expected


@pytest.mark.parametrize("name", GENERATED["answers"])
def test_generated_arguments_give_octaves_answers(interpret, name):
    assert list(differences(interpret(GENERATED["arguments"]), GENERATED["answers"][name])) == []
