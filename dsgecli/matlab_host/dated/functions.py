"""The functions that make `dates` and `dseries`, and those that are only their methods."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli.data.dates import DAILY, Period
from dsgecli.data.observations import read_observations
from dsgecli.errors import InputError
from dsgecli.matlab.failures import MatlabError, UnsupportedError
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.frames import Call, Callee
from dsgecli.matlab.library.registry import adapted
from dsgecli.matlab.values import Value, as_reals, as_texts, shape_of
from dsgecli.matlab_host.dated.periods import Periods, dates
from dsgecli.matlab_host.dated.series import UNDATED, DatedSeries

_METHODS = "ydiff qdiff mdiff ygrowth qgrowth mgrowth firstdate lastdate subperiod lag lead center hptrend hpcycle"


def _dseries(call: Call, *arguments: Value) -> DatedSeries:
    if not arguments:
        return DatedSeries(np.zeros((0, 0)), UNDATED, ())
    given, (start, names) = arguments[0], (*arguments[1:], None, None)[:2]
    if isinstance(given, str):
        return _from_file(call, given, _first(start) if start is not None else None)
    data = np.array(as_reals(given), dtype=np.float64)
    if names is None or 0 in shape_of(names):
        labels = [f"Variable_{at + 1}" for at in range(data.shape[1])]
    else:
        labels = [name.strip() for name in as_texts(names)]
    if isinstance(start, Periods) and len(start.ordinals) > 1:
        data = np.broadcast_to(data, (len(start.ordinals), len(labels))).copy()
    if data.ndim != 2 or len(labels) != data.shape[1]:
        raise MatlabError("a `dseries` needs one name for each column")
    return DatedSeries(data, UNDATED if start is None or 0 in shape_of(start) else _first(start), tuple(labels))


def _first(start: Value) -> Period:
    periods = dates(start)
    return Period(periods.frequency, int(periods.ordinals[0]))


def _from_file(call: Call, name: str, first: Period | None) -> DatedSeries:
    path = call.frame.interpreter.folders.require(name)
    try:
        table = read_observations(str(path), path.parent, None)
    except InputError as error:
        raise UnsupportedError(error.problem.message) from error
    first = first or (table.dates and Period.from_label(table.dates[0])) or UNDATED
    if first.frequency == DAILY:
        raise UnsupportedError("a `dseries` of days is not supported")
    return DatedSeries(table.values, first, table.names)


def _only_a_method(call: Call, *arguments: Value) -> None:
    raise UnsupportedError(f"`{call.name}` is known only for `dates` and `dseries`")


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "dates": lambda call, *arguments: dates(*arguments),
    "dseries": _dseries,
    "isdates": lambda call, value: isinstance(value, Periods),
    "isdseries": lambda call, value: isinstance(value, DatedSeries),
    **dict.fromkeys(_METHODS.split(), _only_a_method),
}


def dated_function(name: str, folders: Folders) -> Callee | None:
    """They need no model. An author's own lag.m comes first."""
    return adapted(_FUNCTIONS[name], takes_call=True) if name in _FUNCTIONS and not folders.code_file(name) else None
