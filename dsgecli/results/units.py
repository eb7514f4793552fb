"""Responses in the units of a paper."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dsgecli.errors import COMMAND_LINE, InputError, did_you_mean
from dsgecli.results.result import BANDS, Array, Result

# Each one's factor, and its words in a title. An annualised rate is taken to be quarterly.
UNITS = {"percent": (100, "%"), "points": (100, "pp"), "annualised": (400, "annualised pp"), "level": (1, "")}
ALL = ""


def units_from(texts: Sequence[str]) -> dict[str, str]:
    """`percent` is for all variables, and `r,pi=annualised` for some."""
    units: dict[str, str] = {}
    for names, _, unit in (text.replace(" ", "").replace("ized", "ised").rpartition("=") for text in texts):
        if unit not in UNITS:
            raise InputError("bad-option-value", f"the units are {', '.join(UNITS)}, not `{unit}`", COMMAND_LINE)
        units |= dict.fromkeys(names.split(","), unit)
    return units


def unit_words(units: Mapping[str, str], names: Sequence[str | int]) -> dict[str, str]:
    words = {str(name): UNITS[units.get(str(name), units.get(ALL, "level"))][1] for name in names}
    return {name: word for name, word in words.items() if word}


def in_units(result: Result, units: Mapping[str, str], levels: Mapping[str, float]) -> Result:
    """`percent` is of the steady state in `levels`; where that is zero, the variable is a log deviation already."""
    if not units or result.key.removesuffix(BANDS) != "irf":
        return result
    names = [str(name) for name in next(iter(result.arrays.values())).axes[1].labels]
    for name in units.keys() - {ALL, *names}:
        message = f"--units names `{name}`, which is not among the responses"
        raise InputError("unknown-name", message, COMMAND_LINE, help=did_you_mean(name, names))
    factors = {}
    for name in names:
        unit, level = units.get(name, units.get(ALL, "level")), abs(levels.get(name, 0.0))
        factors[name] = UNITS[unit][0] / (level if unit == "percent" and level > 1e-10 else 1.0)
    scales = np.array(list(factors.values()))[:, None]
    words, tables = unit_words(units, names), []
    for table in result.tables:
        by_column = [factors.get(heading, 1.0) for heading in table.header]
        rows = [
            [each * by if isinstance(each, float) else each for each, by in zip(row, by_column, strict=True)]
            for row in table.rows
        ]
        note = "Units: " + ", ".join(f"{name} in {word}" for name, word in words.items()) + "."
        tables.append(replace(table, rows=rows, notes=[*table.notes, note]))
    arrays = {name: Array(array.values * scales, array.axes) for name, array in result.arrays.items()}
    return replace(result, arrays=arrays, tables=tables)
