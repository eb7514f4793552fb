"""What is to be estimated and matched, and how its estimates and the current values bear on one another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place, Problem
from dsgecli.language.expressions import Expression
from dsgecli.language.statements import MatchedResponse, ShockGroupsBlock, ShocksBlock, ShockSize
from dsgecli.model.calibration import Calibration
from dsgecli.priors.densities import mean_and_deviation
from dsgecli.priors.estimated import Estimated, Role, calibration_with
from dsgecli.priors.quantities import estimated_quantities, locate
from dsgecli.priors.rows import EstimatedRows
from dsgecli.solution.steady_state import find_steady_state
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class ResponseWeight:
    """Each of the two `responses` is a shock, a variable and a period."""

    responses: tuple[tuple[str, str, int], tuple[str, str, int]]
    weight: Expression
    place: Place


@dataclass(frozen=True, eq=False)
class EstimationPlan:
    rows: EstimatedRows = field(default_factory=EstimatedRows)
    matched_moments: tuple[Expression, ...] = ()
    matched_responses: tuple[MatchedResponse, ...] = ()
    response_weights: tuple[ResponseWeight, ...] = ()
    shock_groups: tuple[ShockGroupsBlock, ...] = ()


def with_starts_lent(values: CurrentValues, table: EstimatedRows) -> CurrentValues:
    """Give what the file leaves unset its starting value, so that commands before `estimation` can run.

    Shock sizes are lent only if the file gives none at all: otherwise a missing one means zero. The table
    notes what it has lent.
    """
    model, parameters, shocks = values.model, values.numbers.parameters.copy(), values.numbers.shocks.copy()
    sized = any(
        isinstance(entry, ShockSize) and entry.names[0].name in model.shocks
        for statement in values.source.statements
        if isinstance(statement, ShocksBlock)
        for entry in statement.entries
    )
    for row in table.rows.values():
        start = mean_and_deviation(row.distribution)[0] if row.start is None else row.start
        try:
            role, (index, _) = locate(row, model, values.model.observed)
        except InputError:
            continue  # it matters, and is reported, only if something is estimated
        if not math.isfinite(start):
            continue
        if role == Role.PARAMETER:
            array, unset = parameters, math.isnan(parameters[index])
        elif role == Role.SHOCK_STDERR and not sized:
            array, unset, start = shocks.variances, not shocks.variances[index], start**2
        else:
            continue
        if row.name not in values.unknown and (unset or table.lent.get(row.name) == array[index]):
            array[index] = table.lent[row.name] = start
    return values.with_numbers(parameters=parameters, shocks=shocks)


def quantities_and_calibration(
    plan: EstimationPlan, values: CurrentValues, truncation: float = 0.0
) -> tuple[tuple[Estimated, ...], Calibration]:
    table = plan.rows
    names = {row.name for row in table.rows.values()}
    from_calibration = {
        row.name for row in table.rows.values() if row.start is None and (table.use_calibration or row.prior is None)
    }
    values.require(name for name in values.unknown if name in from_calibration)
    calibration = values.calibration(provided=names)
    estimated = estimated_quantities(table, values.model, values.model.observed, calibration, truncation)
    for quantity in estimated:
        if values.pinned.get(quantity.name, quantity.start) != quantity.start:
            messages.note(
                f"--set does not move the start of `{quantity.name}`, which is estimated from "
                f"{quantity.start:g}; `estimated_params_init(use_calibration); end;` would let it"
            )
    _warn_of_missing_priors(estimated)
    return estimated, _with_targets(values, calibration, estimated)


def _with_targets(values: CurrentValues, calibration: Calibration, estimated: Sequence[Estimated]) -> Calibration:
    if not (values.calibrated and estimated):
        return calibration
    for quantity in (each for each in estimated if each.name in values.calibrated):
        message = f"`{quantity.name}` is both estimated and free to meet a target"
        raise InputError("bad-target", message, quantity.place, help="take it out of one or the other")
    if not values.targets:
        message = "these targets cannot hold at every draw of an estimation"
        help = "only steady-state targets can, with parameters free, and with neither households nor commitment"
        raise InputError("bad-target", message, estimated[0].place, help=help)
    return replace(calibration, targets=values.targets)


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


def with_estimates(values: CurrentValues, estimated: Sequence[Estimated], position: Floats) -> CurrentValues:
    names = [quantity.name for quantity in estimated]
    found = calibration_with(values.calibration(provided=names), estimated, np.asarray(position))
    parameters = found.parameters
    if targets := values.targets or found.targets:
        parameters = find_steady_state(values.model, replace(found, targets=targets)).parameters
    return values.with_numbers(*names, parameters=parameters, shocks=found.shocks, errors=found.errors)
