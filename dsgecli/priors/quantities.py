"""From rows to estimated quantities: what each one is, its bounds and where its search starts."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place, Problem, did_you_mean
from dsgecli.model.calibration import Calibration
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.priors.densities import SHAPE_NAMES, log_density, mean_and_deviation, probability_below, quantile
from dsgecli.priors.estimated import Estimated, Role, Shape
from dsgecli.priors.rows import EstimatedRows, Row

_STDERRS = (Role.SHOCK_STDERR, Role.ERROR_STDERR)
# Dynare's vectors list the quantities by role, in this order, and within a role as the file does.
_DYNARE_ROLES = (Role.SHOCK_STDERR, Role.ERROR_STDERR, Role.SHOCK_CORRELATION, Role.ERROR_CORRELATION, Role.PARAMETER)


def estimated_quantities(
    table: EstimatedRows, model: Model, observed: Sequence[str], calibration: Calibration, truncation: float = 0.0
) -> tuple[Estimated, ...]:
    """In the file's order. The starts are not checked, since a mode file may replace them."""
    quantities: list[Estimated] = []
    problems: list[Problem] = []
    for row in table.rows.values():
        try:
            role, indices = locate(row, model, observed)
            quantity = Estimated(
                row.name,
                role,
                indices,
                row.distribution,
                *_bounds(row, role, truncation),
                start=math.nan,
                place=row.source.place,
                has_prior=row.prior is not None,
                jump_scale=row.jump_scale,
            )
            quantities.append(replace(quantity, start=_start(row, quantity, calibration, table.use_calibration)))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError.from_problems(problems)
    return tuple(quantities)


def locate(row: Row, model: Model, observed: Sequence[str]) -> tuple[Role, tuple[int, int]]:
    first, last = row.source.names[0], row.source.names[-1]
    if row.source.kind == "parameter":
        if first.name in (*model.shocks, *observed):
            help = f"to estimate its size, write `stderr {first.name}, ...`"
            raise InputError("unknown-name", f"`{first.name}` is not a parameter", first.place, help=help)
        index = position_of(first.name, first.place, model.parameters, "a parameter")
        return Role.PARAMETER, (index, index)
    for name in (first, last):
        if name.name not in (*model.shocks, *observed):
            help = did_you_mean(name.name, (*model.shocks, *observed))
            if name.name in model.declared:
                help = f"only a variable in `varobs` has a measurement error: add `{name.name}` there"
            message = f"`{name.name}` is neither a shock nor an observed variable"
            raise InputError("unknown-name", message, name.place, help=help)
    is_shock = first.name in model.shocks
    names = list(model.shocks if is_shock else observed)
    if row.source.kind == "stderr":
        role = Role.SHOCK_STDERR if is_shock else Role.ERROR_STDERR
    elif last.name in names and last.name != first.name:
        role = Role.SHOCK_CORRELATION if is_shock else Role.ERROR_CORRELATION
    else:
        message = "a correlation is between two different shocks, or two different observed variables"
        raise InputError("estimated-row", message, row.source.place)
    return role, (names.index(first.name), names.index(last.name))


def _bounds(row: Row, role: Role, truncation: float) -> tuple[float, float]:
    prior = row.distribution
    low, high = prior.low, prior.high
    if prior.shape not in (Shape.FLAT, Shape.UNIFORM) and truncation > 0:
        # Very far out a quantile may fail to compute; what it would cut is then beyond the digits of any result.
        tails = quantile(prior, np.array([truncation, 1 - truncation]))
        low, high = np.where(np.isnan(tails), (low, high), tails).tolist()
    if role in _STDERRS:
        low = max(low, 0.0)
    elif role != Role.PARAMETER:
        low, high = max(low, -1.0), min(high, 1.0)
    low, high = max(low, row.ends[0]), min(high, row.ends[1])
    lower, upper = max(low, row.lower), min(high, row.upper)
    if not lower < upper:
        raise InputError(
            "empty-bounds",
            f"the bounds of `{row.name}`, {row.lower:g} and {row.upper:g}, leave it no room",
            row.source.place,
            details=[f"without them it could lie between {low:g} and {high:g}"],
            help="the lower bound comes first; to hold a parameter fixed, take its row out of the block",
        )
    return lower, upper


def calibrated_value(quantity: Estimated, calibration: Calibration) -> float:
    i, j = quantity.indices
    if quantity.role == Role.PARAMETER:
        return float(calibration.parameters[i])
    is_shock = quantity.role in (Role.SHOCK_STDERR, Role.SHOCK_CORRELATION)
    matrix = (calibration.shocks if is_shock else calibration.errors).matrix
    size = math.sqrt(matrix[i, i] * matrix[j, j])
    if not size:
        return math.nan
    return math.sqrt(size) if i == j else float(matrix[i, j]) / size


def _start(row: Row, quantity: Estimated, calibration: Calibration, use_calibration: bool) -> float:
    """The given value, else the calibrated one if asked for, else the prior mean."""
    flat = quantity.prior.shape == Shape.FLAT
    if row.start is not None:
        # Only the square of a standard error matters to the likelihood.
        return abs(row.start) if flat and quantity.role in _STDERRS else row.start
    calibrated = calibrated_value(quantity, calibration)
    usable = quantity.role == Role.PARAMETER or is_inside(quantity, calibrated)
    if (use_calibration or flat) and usable and not math.isnan(calibrated):
        return calibrated
    if not flat:
        return mean_and_deviation(quantity.prior)[0]
    if math.isfinite(quantity.upper - quantity.lower):
        return (quantity.lower + quantity.upper) / 2
    message = f"`{row.name}` has no starting value, no calibrated value and no prior mean"
    raise InputError("no-start", message, row.source.place, help=f"write `{row.name}, START, ...`")


def is_inside(quantity: Estimated, value: float) -> bool:
    within = math.isfinite(value) and quantity.lower <= value <= quantity.upper
    return within and bool(np.isfinite(log_density(quantity.prior, np.array(value))))


def check_inside(estimated: Sequence[Estimated], position: Floats, source: Place | None = None) -> None:
    """Refuse a start with no prior density. `source` is the option that gave it, if the rows did not."""
    problems = [
        _outside(quantity, value, source)
        for quantity, value in zip(estimated, position.tolist(), strict=True)
        if not is_inside(quantity, value)
    ]
    if problems:
        raise InputError.from_problems(problems)


def _outside(quantity: Estimated, value: float, source: Place | None) -> Problem:
    prior = quantity.prior
    region = "its bounds"
    help = "give it a start within them, in its row or in `estimated_params_init`"
    if source:
        help = "the file may come from another model or other priors: drop `mode_file`, or widen the bounds"
    if quantity.has_prior and not prior.low < value < prior.high:
        region = f"the support of its {SHAPE_NAMES[prior.shape]} prior"
    elif prior.shape != Shape.FLAT and min(below := probability_below(prior, value), 1 - below) < 1e-6:
        region = f"the range where its {SHAPE_NAMES[prior.shape]} prior has weight"
        help += "; `prior_trunc = 0` keeps the prior's far tails"
    return Problem(
        "start-outside-support",
        f"`{quantity.name}` starts at {value:g}, outside {region}",
        source or quantity.place,
        details=(f"it must lie between {quantity.lower:.6g} and {quantity.upper:.6g}",),
        help=help,
    )


def dynare_order(estimated: Sequence[Estimated]) -> list[int]:
    """Where each quantity stands in Dynare's vectors."""
    ranked = sorted(range(len(estimated)), key=lambda index: _DYNARE_ROLES.index(estimated[index].role))
    return [ranked.index(index) for index in range(len(estimated))]
