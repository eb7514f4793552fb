"""Make generated.json.xz, Octave's answers on seeded arguments: python tests/matlab/answers/generate.py

It needs Octave and its statistics package. A line of generated.forms is `functions :: code`, where F stands for each
function, and the name of a kind of argument for each argument of that kind. After a second `::` comes the code that
Octave runs in its place, where Octave lacks the form or differs from MATLAB's manual; manual.m has helpers for that.
`unless PATTERN` under a line leaves out its cases that match.
"""

import json
import lzma
import re
from itertools import product
from pathlib import Path

import numpy as np
from renew import octave_answers

HERE = Path(__file__).parent
STORED = HERE / "generated.json.xz"


def literal(array):
    array = np.asarray(array)
    numbers = (f"({x.real!r}+{x.imag!r}i)" if isinstance(x, complex) else repr(x) for x in array.ravel("F").tolist())
    return f"reshape([{', '.join(numbers)}], {list(array.shape)})"


def seeded_arguments():
    generator = np.random.default_rng(1)

    def normal(*shape):
        return generator.normal(0.3, 2, shape).round(3)

    def whole(*shape):
        return generator.integers(-2, 4, shape).astype(float)

    def spoiled(array, *values):
        array.flat[generator.choice(array.size, len(values), replace=False)] = values
        return array

    nan, inf, factor, other = np.nan, np.inf, normal(4, 4), normal(4, 4)
    years = 1960 + 2.5 * np.arange(24).reshape(-1, 1)
    arrays = {
        "one": normal(1, 1),
        "row": normal(1, 6),
        "col": normal(6, 1),
        "short": normal(1, 3),
        "mat": normal(6, 3),
        "wide": normal(2, 6),
        "cube": normal(3, 4, 2),
        "tube": normal(1, 1, 4),
        "tierow": whole(1, 6),
        "tiecol": whole(6, 1),
        "tiemat": whole(6, 3),
        "nanrow": spoiled(normal(1, 6), nan, nan),
        "nanmat": np.column_stack([spoiled(normal(6, 2), nan, nan, nan), np.full(6, nan)]),
        "gapmat": spoiled(normal(6, 3), nan, nan),
        "infcol": spoiled(normal(6, 1), inf, -inf),
        "oddmat": spoiled(normal(6, 3), inf, -inf, nan),
        "zrow": normal(1, 6) + 1j * normal(1, 6),
        "zmat": normal(6, 3) + 1j * normal(6, 3),
        "scaled": normal(6, 3) * [1e-9, 1, 1e9],
        "offset": 1e5 + normal(6, 1),
        "shares": generator.uniform(size=(2, 3)).round(3),
        "weights": generator.uniform(size=(6, 1)).round(3),
        "square": normal(4, 4),
        "stable": normal(4, 4) / 8,
        "zsquare": normal(4, 4) + 1j * normal(4, 4),
        "symmetric": other + other.T,
        "definite": (factor @ factor.T + np.eye(4)).round(3),
        "uneven": normal(4, 4) * [1e-4, 1, 1e2, 1e4],
        "nansquare": spoiled(normal(4, 4), nan),
        "deficient": whole(4, 2) @ whole(2, 4),
        "years": years,
        "series": np.log(years - 1950) + normal(24, 1) / 20,
    }
    return "\n".join(f"{name} = {literal(array)};" for name, array in arrays.items())


EMPTY = ["[]", "zeros(0, 3)", "zeros(3, 0)", "zeros(1, 0)", "zeros(0, 1)"]
FINITE = ["one", "row", "col", "mat", "wide", "cube", "tube", "tierow", "tiemat", "scaled", "offset"]
REAL = [*FINITE, "nanrow", "nanmat", "infcol", "oddmat"]
KINDS = {
    "FINITE": FINITE,
    "REAL": REAL,
    "EMPTY": EMPTY,
    "NUMBERS": [*REAL, "zrow", "zmat"],
    "ANY": [*REAL, "zrow", "zmat", "(mat > 0)", *EMPTY],
    "FLAT": ["one", "row", "col", "mat", "wide", "tiemat", "scaled", "nanmat", "oddmat", "zrow", "zmat"],
    "VECTOR": ["one", "row", "col", "short", "tierow", "nanrow", "infcol", "zrow"],
    "FEW": ["one", "row", "col", "nanmat", "infcol", "zrow", "tube", "[]"],
    "SET": ["tierow", "tiecol", "tiemat", "nanrow", "2", "[1 NaN 3 Inf]", "[1i 1 2 -1]"],
    "SQUARE": ["one", "square", "zsquare", "symmetric", "definite", "uneven"],
    "RECTANGLE": ["one", "row", "col", "mat", "wide", "zmat", "square", "zsquare", "uneven"],
    "EDGES": ["[-Inf -3 -1 -0.5 0 0.5 1 2 2.5 Inf NaN]", "[1e-300 1e-17 1e17 1e300]"],
    "POINT": ["row", "shares", "[-Inf -1 0 0.5 1 30 Inf NaN]", "[]"],
    "SHARE": ["shares", "[-1 0 1e-6 0.5 1 2 NaN]", "[]"],
    "POSITIVE": ["0.4", "1", "2.5", "1249.5"],
    "WRONG": ["-1", "NaN"],
    "DIM": ["1", "2", "3"],
    "DIMS": ["[1 2]", "[2 3]"],
    "BIT": ["0", "1"],
    "SHIFT": ["-2", "0", "1"],
    "TEXT": ["'y_obs'", "'  Real GDP, 2 '", "'aaa'", "'a'", "''"],
    "WORDS": ["{'y', 'pi ', 'Y', 'y'}", "{'c'; ''; 'aa_a'}", "{'b', 'a'; 'ab', 'y'}"],
    "LINES": ["char('y', 'pi ', 'aa_a')", "[' a '; '  b']"],
    "STRUCT": ["struct('b', 1, 'a', 'u')", "struct('b', {1, 2}, 'a', {'u', []})", "struct('b', {}, 'a', {})"],
}
# A digit after a kind's name makes another argument of that kind. Choices may be listed in place: <<1|2>>.
_SLOT = re.compile(rf"\b(?:{'|'.join(KINDS)})\d?\b|<<.*?>>")


def cases_of(line):
    """(function, our code, Octave's code)."""
    names, ours, *theirs = (part.strip() for part in line.split(" :: "))
    slots = list(dict.fromkeys(_SLOT.findall(ours)))
    choices = [slot[2:-2].split("|") if slot[0] == "<" else KINDS[slot.rstrip("0123456789")] for slot in slots]
    for name, *chosen in product(names.split(), *choices):
        filled = dict(zip(slots, chosen, strict=True))
        # Octave's code refers to the lists of choices as #1, #2 and so on.
        listed = [filled[slot] for slot in slots if slot[0] == "<"]

        def written(code, name=name, filled=filled, listed=listed):
            code = _SLOT.sub(lambda match: filled[match[0]], code)
            code = re.sub(r"#(\d)", lambda match: listed[int(match[1]) - 1], code)
            code = re.sub(r"\bF\b", name, code)
            outputs = re.fullmatch(r"\[([\w, ]+)\] = .*[^;]", code)
            return f"{code}; x = {{{outputs[1]}}};" if outputs else code

        yield name, written(ours), written(theirs[0] if theirs else ours)


def all_cases():
    groups = []
    for line in (HERE / "generated.forms").read_text().splitlines():
        if line.strip().startswith("unless "):
            pattern = line.strip().removeprefix("unless ").partition("  # ")[0].strip()
            groups[-1] = [case for case in groups[-1] if not re.search(pattern, case[1])]
        elif line and not line.startswith("#"):
            groups.append(list(cases_of(line)))
    return [case for group in groups for case in group]


if __name__ == "__main__":
    arguments, cases = seeded_arguments(), all_cases()
    answers = octave_answers([theirs for _, _, theirs in cases], arguments)
    by_function = {}
    for (name, ours, _), answer in zip(cases, answers, strict=True):
        by_function.setdefault(name, {})[ours] = json.loads(answer)
    stored = json.dumps({"arguments": arguments, "answers": by_function}, separators=(",", ":"))
    STORED.write_bytes(lzma.compress(stored.encode(), preset=9))
