"""Checks of fit as tables, with a plain verdict on what the model misses."""

from collections.abc import Iterator

import numpy as np

from dsgecli.analysis.filters import Filter
from dsgecli.results.result import Array, Axis, Cell, Result, Table, cell
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.predictive.checks import Check, Checks, fit_checks
from dsgecli.studies.predictive.statistics import Statistic

# On each side. Dozens of statistics are checked, so a wider tail would name some by chance every time.
_TAIL = 0.01
_COLUMNS = ("data", "median", "low", "high", "tail_probability")
# What is said where the data's statistic is too high for the model, and where it is too low.
_OF_SERIES = {
    "mean": ("the mean of {} is too low in the model", "the mean of {} is too high in the model"),
    "std": ("{} varies too little in the model", "{} varies too much in the model"),
    "autocorr": ("{} is not persistent enough in the model", "{} is too persistent in the model"),
    "corr": (
        "the correlation of {} and {} is too low in the model",
        "the correlation of {} and {} is too high in the model",
    ),
}
_OF_SHOCKS = {
    "mean": ("the shock {} is positive on average", "the shock {} is negative on average"),
    "std": ("the shock {} is larger than its stated size", "the shock {} is smaller than its stated size"),
    "autocorr": ("the shock {} persists, so the model lacks some of its dynamics", "the shock {} reverses itself"),
    "kurtosis": (
        "the shock {} has outliers, or a variance that changes",
        "the shock {} has thinner tails than a normal",
    ),
    "corr": ("the shocks {} and {} move together", "the shocks {} and {} move against each other"),
}


def fit_result(fitted: FittedModel, cycle: Filter | None = None, seed: int = 0) -> Result:
    found = fit_checks(fitted, cycle, np.random.default_rng([seed, *b"predictive"]))
    parts = {"moments": found.moments, "prior": found.prior, "shocks": found.shocks}
    arrays = {name: _array(checks, fitted.probability) for name, checks in parts.items() if checks}
    misses = [*_misses(found.moments, _OF_SERIES), *_misses(found.shocks, _OF_SHOCKS)]
    count = len(found.moments) + len(found.shocks)
    verdict = (
        f"The model misses {len(misses)} of {count} statistics"
        if misses
        else f"The model matches all {count} statistics"
    )
    chance = f"A miss has a tail probability beyond {_TAIL:.0%}. Chance alone gives about {2 * _TAIL * count:.1f}."
    lines = [f"{miss[0].upper()}{miss[1:]}." for miss in misses]
    lines += [f"The prior is at odds with the data: {miss}." for miss in _misses(found.prior, _OF_SERIES)]
    notes = ["The tail is the probability that a sample from the model gives more than the data."]
    if found.differenced:
        notes.append(
            f"These have a trend or a unit root, so their changes are measured: {', '.join(found.differenced)}."
        )
    header = ["statistic", "data", "model", f"{100 * fitted.probability:g}% low", "high", "tail"]
    rows = _rows(arrays.get("moments"))
    if found.prior:
        tails = [cell(found.prior[each].tail if each in found.prior else np.nan) for each in found.moments]
        rows = [[*row, tail] for row, tail in zip(rows, tails, strict=True)]
    title = f"Moments of the data and of the model's samples ({fitted.where.removeprefix('mean ')}"
    tables = [
        Table(verdict, notes=[*lines, chance]),
        Table(
            title + (f"; {cycle.name})" if cycle else ")"),
            [*header, "prior's tail"] if found.prior else header,
            rows,
            notes,
        ),
        Table("Smoothed shocks, in their standard deviations", header, _rows(arrays.get("shocks"))),
    ]
    return Result("predictive", arrays, tables, {"verdict": verdict, "misses": misses})


def _array(checks: Checks, probability: float) -> Array:
    shares = [0.5, (1 - probability) / 2, (1 + probability) / 2]
    values = [[each.observed.mean(), *np.quantile(each.replicated, shares), each.tail] for each in checks.values()]
    return Array(np.array(values), (Axis("statistic", tuple(each.label for each in checks)), Axis("column", _COLUMNS)))


def _rows(array: Array | None) -> list[list[Cell]]:
    return (
        [[label, *row] for label, row in zip(array.axes[0].labels, array.values.tolist(), strict=True)] if array else []
    )


def _misses(checks: dict[Statistic, Check], words: dict[str, tuple[str, str]]) -> Iterator[str]:
    for statistic, check in checks.items():
        if not _TAIL <= check.tail <= 1 - _TAIL:
            finding = words[statistic.kind][check.tail > 0.5].format(*(f"`{name}`" for name in statistic.names))
            yield f"{finding} ({check.observed.mean():.3g} in the data, against {np.median(check.replicated):.3g})"
