"""The session's `estimated_params`: reading the quantities from it, and writing estimates back."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Problem
from dsgecli.estimation.priors import mean_and_deviation
from dsgecli.estimation.problem import Estimated, Role, calibration_with
from dsgecli.estimation.quantities import estimated_quantities, locate
from dsgecli.estimation.rows import EstimatedRows
from dsgecli.language.statements import ShocksBlock, ShockSize
from dsgecli.model.calibration import Calibration
from dsgecli.tasks.session import Session


def rows_of(session: Session) -> EstimatedRows:
    if session.estimated_rows is None:
        session.estimated_rows = EstimatedRows()
    return session.estimated_rows


def lend_starts(session: Session) -> None:
    """Give what the file leaves unset its starting value, so that commands before `estimation` can run.

    Shock sizes are lent only if the file gives none at all: otherwise a missing one means zero.
    """
    table, model = rows_of(session), session.model
    sized = any(
        isinstance(entry, ShockSize) and entry.names[0].name in model.shocks
        for statement in session.source.statements
        if isinstance(statement, ShocksBlock)
        for entry in statement.entries
    )
    for row in table.rows.values():
        start = mean_and_deviation(row.distribution)[0] if row.start is None else row.start
        try:
            role, (index, _) = locate(row, model, session.observed)
        except InputError:
            continue  # it matters, and is reported, only if something is estimated
        if not math.isfinite(start):
            continue
        if role == Role.PARAMETER:
            values, unset = session.parameters, math.isnan(session.parameters[index])
        elif role == Role.SHOCK_STDERR and not sized:
            values, unset, start = session.shocks.variances, not session.shocks.variances[index], start**2
        else:
            continue
        if row.name not in session.unknown and (unset or table.lent.get(row.name) == values[index]):
            values[index] = table.lent[row.name] = start


def quantities_and_calibration(session: Session, truncation: float = 0.0) -> tuple[tuple[Estimated, ...], Calibration]:
    table = rows_of(session)
    names = {row.name for row in table.rows.values()}
    from_calibration = {
        row.name for row in table.rows.values() if row.start is None and (table.use_calibration or row.prior is None)
    }
    session.require(name for name in session.unknown if name in from_calibration)
    calibration = session.calibration(provided=names)
    estimated = estimated_quantities(table, session.model, session.observed, calibration, truncation)
    for quantity in estimated:
        if session.settings.parameters.get(quantity.name, quantity.start) != quantity.start:
            messages.note(
                f"--set does not move the start of `{quantity.name}`, which is estimated from "
                f"{quantity.start:g}; `estimated_params_init(use_calibration); end;` would let it"
            )
    _warn_of_missing_priors(estimated)
    return estimated, calibration


def _warn_of_missing_priors(estimated: Sequence[Estimated]) -> None:
    bare = [quantity for quantity in estimated if not quantity.has_prior]
    if 0 < len(bare) < len(estimated):
        names = ", ".join(f"`{quantity.name}`" for quantity in bare)
        messages.warn(
            Problem(
                "prior-missing",
                f"other rows have priors, so those without get a flat one: {names}",
                bare[0].place,
                help="give each a prior; a flat one is `uniform_pdf, , , LOW, HIGH`; an end may be inf",
            )
        )


def starting_at(estimated: Sequence[Estimated], position: Floats) -> tuple[Estimated, ...]:
    pairs = zip(estimated, position.tolist(), strict=True)
    return tuple(replace(quantity, start=value) for quantity, value in pairs)


def keep_estimates(session: Session, estimated: Sequence[Estimated], position: Floats) -> None:
    """Later commands work with these values."""
    names = [quantity.name for quantity in estimated]
    calibration = calibration_with(session.calibration(provided=names), estimated, np.asarray(position))
    session.parameters = calibration.parameters
    session.shocks, session.errors = calibration.shocks, calibration.errors
    for name in names:
        session.unknown.pop(name, None)
