"""`smoother2histval`: later simulations and forecasts start from the smoothed values of one period."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.commands.path_files import reach
from dsgecli.data.sources import find_data_file
from dsgecli.errors import InputError, Place
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.matlab.matfile import read_mat, write_mat
from dsgecli.matlab.values import Value, column, numeric_variables
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.state.files import Files
from dsgecli.state.findings import Reported
from dsgecli.state.scenario import Scenario


@dataclass(frozen=True)
class Options(CommandOptions):
    period: int | None = limited(None, minimum=1)
    invars: tuple[str, ...] = ()
    outvars: tuple[str, ...] = ()
    infile: str | None = None
    outfile: str | None = None


def run(
    statement: Command, options: Options, model: Model, reported: Reported, scenario: Scenario, files: Files
) -> Iterator[Scenario]:
    place = statement.place
    series = _stored(options.infile, files, place) if options.infile else _smoothed(reported, model, place)
    length = min(map(len, series.values()))
    period = options.period or length
    if period > length:
        raise InputError("bad-option-value", f"the data have {length} periods, not {period}", place)
    sources = options.invars or tuple(name for name in series if options.outfile or name in model.leaves)
    targets = options.outvars or sources
    if len(sources) != len(targets):
        raise InputError("bad-option-value", "`outvars` needs one name for each of `invars`", place)
    for name in sources:
        position_of(name, place, series, "a variable or a shock")
    chosen = {target: series[source][:period] for source, target in zip(sources, targets, strict=True)}
    if options.outfile:
        lags = max(reach(model)[0], 1)
        with files.folders.writing(str(Path(options.outfile).with_suffix(".mat")), place) as path:
            write_mat(path, {name: column(values[-lags:]) for name, values in chosen.items()})
        return
    for name in targets:
        position_of(name, place, (*model.variables, *model.shocks), "a variable or a shock")
    lagged = range(min(period, len(model.meanings) + 1))
    yield replace(scenario, history={(name, -lag): float(chosen[name][-1 - lag]) for name in chosen for lag in lagged})


def _smoothed(reported: Reported, model: Model, place: Place) -> dict[str, Floats]:
    smoothed = reported.latest("smoothed")
    if not smoothed or len(smoothed.arrays["variables"].values) < len(model.declared):
        remedy = "put it after `calib_smoother` or `estimation(smoother)`, with no list of variables"
        raise InputError("out-of-order", "`smoother2histval` needs all variables smoothed", place, help=remedy)
    variables, shocks = smoothed.arrays["variables"], smoothed.arrays["shocks"]
    levels = np.exp(variables.values) if smoothed.facts.get("in_logs") else variables.values
    names = map(str, (*variables.axes[0].labels, *shocks.axes[0].labels))
    return dict(zip(names, (*levels, *shocks.values), strict=True))


def _stored(name: str, files: Files, place: Place) -> dict[str, Floats]:
    """From the `oo_` of a results file in Dynare's layout: the posterior mean, if there is one."""
    stored = read_mat(files.written_data(name) or find_data_file(name, files.folder, place), place)
    in_logs, series = _field(stored, "options_", "loglinear") in (1.0, True), {}
    for kind in ("SmoothedVariables", "SmoothedShocks"):
        group = _field(stored, "oo_", kind, "Mean") or _field(stored, "oo_", kind)
        for key, values in numeric_variables(group if isinstance(group, dict) else {}).items():
            series[key] = np.exp(values.ravel()) if in_logs and kind == "SmoothedVariables" else values.ravel()
    if not series:
        raise InputError("no-data", f"`{name}` holds no `oo_.SmoothedVariables`", place)
    return series


def _field(value: Value | None, *path: str) -> Value | None:
    for name in path:
        value = value.get(name) if isinstance(value, dict) else None
    return value
