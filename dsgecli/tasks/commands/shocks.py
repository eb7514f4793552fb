"""`shocks`: the sizes of shocks and measurement errors, and shocks known in advance."""

import math
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.language.statements import ShockPath, ShocksBlock, ShockSize
from dsgecli.model.calibration import Covariance
from dsgecli.model.declarations import position_of
from dsgecli.tasks.options import CommandOptions
from dsgecli.tasks.plans import PlannedShock
from dsgecli.tasks.session import Session, UnknownValueError


@dataclass(frozen=True)
class Options(CommandOptions):
    REFUSED = dict.fromkeys(("surprise", "learnt_in"), "only shocks that are known from the first period are")

    overwrite: bool = False


def run(session: Session, statement: ShocksBlock) -> None:
    if session.options(Options, statement).overwrite:
        session.planned_shocks.clear()
        if statement.keyword == "shocks":
            session.shocks = Covariance.zero(len(session.model.shocks))
            session.errors = Covariance.zero(len(session.observed))
            session.unknown = {name: why for name, why in session.unknown.items() if " " not in name}
    for entry in statement.entries:
        if isinstance(entry, ShockSize):
            _set_size(session, entry)
        else:
            shock = position_of(entry.name.name, entry.name.place, session.model.shocks, "a shock")
            multiplies = statement.keyword == "mshocks"
            session.planned_shocks += [
                PlannedShock(shock, first, values, multiplies, entry.place)
                for first, values in path_values(session, entry)
            ]


def path_values(session: Session, path: ShockPath) -> list[tuple[int, Floats]]:
    """The first period of each span, and a value for each of its periods."""
    if len(path.spans) != len(path.values):
        message = f"`{path.name.name}` has {len(path.spans)} groups of periods but {len(path.values)} values"
        raise InputError("bad-shock-path", message, path.place, help="give one value for each period or range")
    spans = []
    for (first, last), expression in zip(path.spans, path.values, strict=True):
        values, length = session.evaluate_series(expression), last - first + 1
        if first < 1 or length < 1 or len(values) not in (1, length):
            message = f"periods {first}:{last} cannot take {len(values)} value(s); periods count from 1"
            raise InputError("bad-shock-path", message, path.place)
        spans.append((first, np.broadcast_to(values, length)))
    return spans


def _set_size(session: Session, entry: ShockSize) -> None:
    model, first = session.model, entry.names[0]
    if first.name in model.declared and first.name not in session.observed:
        raise InputError(
            "wrong-kind",
            f"`{first.name}` is a variable, so a variance on it is a measurement error, but it is not observed",
            first.place,
            help="add it to `varobs`, or name the shock (from `varexo`) that drives it",
        )
    is_error = first.name in session.observed
    sizes, names = (session.errors, session.observed) if is_error else (session.shocks, model.shocks)
    what = "an observed variable" if is_error else "a shock"
    i, j = (position_of(name.name, name.place, names, what) for name in (first, entry.names[-1]))
    key = f"stderr {names[i]}" if i == j else f"corr {names[i]}, {names[j]}"
    session.unknown.pop(key, None)
    try:
        value = session.evaluate(entry.value, purpose=key)
    except UnknownValueError as error:
        session.unknown[key] = error
        return
    if not math.isfinite(value) or (entry.kind == "var" and i == j and value < 0):
        raise InputError("bad-shock-size", f"{value:g} cannot be a variance", entry.value.place)
    if entry.kind == "corr" and (abs(value) > 1 or i == j):
        message = "a correlation is between two different shocks, and lies between -1 and 1"
        raise InputError("bad-shock-size", message, entry.place)
    if i == j:
        sizes.variances[i] = value**2 if entry.kind == "stderr" else value
    else:
        sizes.correlations[[i, j], [j, i]] = value * (entry.kind == "corr")
        sizes.covariances[[i, j], [j, i]] = value * (entry.kind == "var")
