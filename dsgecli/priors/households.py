"""Which estimated quantities move the households. Most leave their steady state and their Jacobians alone."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dsgecli.errors import InputError, ModelError
from dsgecli.model.calibration import Calibration
from dsgecli.priors.estimated import Estimated, Role, calibration_with
from dsgecli.solution.households.economy import economy_of

# How far a parameter is moved each way, as a share of itself; no round number, lest it land on a special value.
_PROBE = 0.273


def moving_quantities(calibration: Calibration, estimated: Sequence[Estimated]) -> tuple[str, ...]:
    """Those in the households' own problem, and those that are seen to change its prices or the calibration."""
    economy = replace(economy_of(calibration), calibrates=True, aside=())
    households, start = economy.model.households, np.array([quantity.start for quantity in estimated])
    assert households is not None
    parameters = {at: quantity for at, quantity in enumerate(estimated) if quantity.role == Role.PARAMETER}
    for quantity in parameters.values():
        if any(quantity.indices[0] == free.position for free in economy.setup.free):
            message = f"`{quantity.name}` cannot be estimated, because the steady state calibrates it"
            raise InputError("wrong-kind", message, quantity.place, help="estimate what it is calibrated to instead")
    base = calibration_with(calibration, estimated, start)

    def moves(chosen: Collection[int], sign: int) -> bool:
        for share in (_PROBE, _PROBE / 20):
            position = start.copy()
            for at in chosen:
                room = (start[at] - estimated[at].lower, estimated[at].upper - start[at])[sign > 0]
                position[at] += sign * min(share * max(abs(start[at]), 0.01), 0.9 * room)
            with suppress(ModelError):
                changed = calibration_with(calibration, estimated, position).parameters
                return economy.moves_households(base.parameters, base.shock_values, changed)
        return True

    others = [at for at, quantity in parameters.items() if quantity.indices[0] not in households.parameters]
    with np.errstate(all="ignore"):
        # Two moves may cancel in a ratio, or need each other in a product: each is tried alone, and then all at once.
        idle = [at for at in others if not (moves([at], 1) or moves([at], -1))]
        idle = [] if len(idle) > 1 and moves(idle, 1) else idle
    return tuple(quantity.name for at, quantity in parameters.items() if at not in idle)


def with_economy_for(calibration: Calibration, estimated: Sequence[Estimated], moving: Collection[str]) -> Calibration:
    """Every draw is calibrated as the first steady state was."""
    aside = tuple(each.indices[0] for each in estimated if each.role == Role.PARAMETER and each.name not in moving)
    return replace(calibration, households=replace(economy_of(calibration), calibrates=True, aside=aside, threads=1))
