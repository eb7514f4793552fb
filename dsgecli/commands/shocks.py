"""`shocks`: the sizes of shocks and measurement errors, and shocks known in advance; under `mshocks`, as multiples."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.data.dates import Period
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import ShockPath, ShocksBlock, ShockSize
from dsgecli.model.calibration import Covariance
from dsgecli.model.declarations import position_of
from dsgecli.state.calendar import first_date_for, numbered_spans
from dsgecli.state.evaluation import NoValueError, evaluate, evaluate_series
from dsgecli.state.files import Files
from dsgecli.state.scenario import PlannedShock, Scenario
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    overwrite: bool = False
    relative_to_initval: bool = False
    surprise: bool = False
    learnt_in: int = limited(1, minimum=1)


def run(
    statement: ShocksBlock, options: Options, values: CurrentValues, scenario: Scenario, files: Files
) -> Iterator[CurrentValues | Scenario]:
    model, multiplies = values.model, statement.keyword == "mshocks"
    kind = "surprises" if options.surprise else "learnt_shocks" if options.learnt_in > 1 else "planned_shocks"
    if options.surprise and (multiplies or options.learnt_in > 1):
        message = "`surprise` goes with neither `mshocks` nor `learnt_in`"
        raise InputError("bad-option-value", message, statement.place_of("surprise"))
    planned = [each for each in getattr(scenario, kind) if not options.overwrite or each.learnt_in != options.learnt_in]
    if options.overwrite and not multiplies and kind == "planned_shocks":
        sizes = (name for name in values.unknown if " " in name)
        shocks, errors = Covariance.zero(len(model.shocks)), Covariance.zero(len(model.observed))
        values = values.with_numbers(*sizes, shocks=shocks, errors=errors)
    for entry in statement.entries:
        if isinstance(entry, ShockSize):
            values = _with_size(values, entry)
        else:
            shock = position_of(entry.name.name, entry.name.place, model.shocks, "a shock")
            earliest = 0 if kind == "planned_shocks" else options.learnt_in
            of_initval, learnt_in = options.relative_to_initval, options.learnt_in
            start = start_of(statement, entry, values, scenario, files)
            revises = learnt_in > 1 and not multiplies
            planned += [
                PlannedShock(shock, first, levels, multiplies, entry.place, of_initval, learnt_in, entry.operation)
                for first, levels in path_values(values, entry, earliest, revises=revises, start=start)
            ]
    yield values.with_pinned({})
    changes: dict[str, Any] = {kind: tuple(planned)}
    yield replace(scenario, **changes)


def start_of(
    block: ShocksBlock, path: ShockPath, values: CurrentValues, scenario: Scenario, files: Files
) -> Period | None:
    """The date of period 1, if the path needs it. A table of paths may have dates of its own."""
    if not any(isinstance(span[0], str) for span in path.spans):
        return None
    if any(option.name == "surprise" for option in block.options):
        return files.first_date
    default = None if scenario.paths else files.period_one(after_start=len(values.model.states) > 0)
    return first_date_for(block, values.source, default)


def path_values(
    values: CurrentValues, path: ShockPath, earliest: int = 1, *, revises: bool = False, start: Period | None = None
) -> list[tuple[int, Floats]]:
    """The first period of each span, and a value for each of its periods. `start` is the date of period 1."""
    if path.operation == "scales":
        message = "`scales` belongs in `heteroskedastic_shocks`"
        raise InputError("bad-shock-path", message, path.place, help="write `values`")
    if path.operation != "values" and not revises:
        message = f"`{path.operation}` revises what was expected, so it needs `shocks(learnt_in = 2)` or later"
        raise InputError("bad-shock-path", message, path.place, help="write `values`")
    if len(path.spans) != len(path.values):
        message = f"`{path.name.name}` has {len(path.spans)} groups of periods but {len(path.values)} values"
        raise InputError("bad-shock-path", message, path.place, help="give one value for each period or range")
    spans, earliest = [], max(earliest, 1) if start else earliest
    for (first, last), expression in zip(numbered_spans(path, start), path.values, strict=True):
        levels, length = evaluate_series(values, expression), last - first + 1
        if first < earliest or length < 1 or len(levels) not in (1, length):
            message = f"periods {first}:{last} cannot take {len(levels)} value(s); periods count from {earliest}"
            raise InputError(
                "bad-shock-path", message + (f", and period 1 is {start.label}" if start else ""), path.place
            )
        spans.append((first, np.broadcast_to(levels, length)))
    return spans


def _with_size(values: CurrentValues, entry: ShockSize) -> CurrentValues:
    model, first = values.model, entry.names[0]
    if first.name in model.declared and first.name not in model.observed:
        raise InputError(
            "wrong-kind",
            f"`{first.name}` is a variable, so a variance on it is a measurement error, but it is not observed",
            first.place,
            help="add it to `varobs`, or name the shock (from `varexo`) that drives it",
        )
    is_error = first.name in model.observed
    sizes, names = (values.numbers.errors, model.observed) if is_error else (values.numbers.shocks, model.shocks)
    what = "an observed variable" if is_error else "a shock"
    i, j = (position_of(name.name, name.place, names, what) for name in (first, entry.names[-1]))
    key = f"stderr {names[i]}" if i == j else f"corr {names[i]}, {names[j]}"
    try:
        value = evaluate(values, entry.value, purpose=key)
    except NoValueError as error:
        return replace(values, unknown={**values.unknown, key: error})
    if not math.isfinite(value) or (entry.kind == "var" and i == j and value < 0):
        raise InputError("bad-shock-size", f"{value:g} cannot be a variance", entry.value.place)
    if entry.kind == "corr" and (abs(value) > 1 or i == j):
        message = "a correlation is between two different shocks, and lies between -1 and 1"
        raise InputError("bad-shock-size", message, entry.place)
    sizes = sizes.copy()
    if i == j:
        sizes.variances[i] = value**2 if entry.kind == "stderr" else value
    else:
        sizes.correlations[[i, j], [j, i]] = value * (entry.kind == "corr")
        sizes.covariances[[i, j], [j, i]] = value * (entry.kind == "var")
    return values.with_numbers(key, **{"errors" if is_error else "shocks": sizes})
