"""Shocks that have a variance and move nothing."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.diagnosis.wording import names_of, place_of_use, quoted
from dsgecli.errors import Problem
from dsgecli.model.graph import Kind
from dsgecli.model.model import Model
from dsgecli.solution.first_order import FirstOrder


def idle_shocks(model: Model, solution: FirstOrder, covariance: Floats, order: int) -> Problem | None:
    """Beyond first order, a shock that any equation holds may matter, as one to a volatility does."""
    held = {
        leaf.position
        for leaf in model.graph.leaves_in([*model.residual_nodes, *model.price_nodes])
        if leaf.kind == Kind.SHOCK
    }
    moving = np.count_nonzero(solution.impact, axis=0)
    idle = [
        at for at in np.flatnonzero(np.diag(covariance)).tolist() if at not in held or not (order > 1 or moving[at])
    ]
    if not idle:
        return None
    name, reasons = model.shocks[idle[0]], []
    uses = (place_of_use(each, name) for each in model.equations if any(use.name == name for use in names_of(each)))
    if absent := [model.shocks[at] for at in idle if at not in held]:
        reasons.append(f"no equation holds {quoted(absent)}")
    if muted := [model.shocks[at] for at in idle if at in held]:
        reasons.append(f"every coefficient on {quoted(muted)} is zero at the steady state")
    has = "has a variance, but moves" if len(idle) == 1 else "have variances, but move"
    return Problem(
        "idle-shock",
        f"{quoted(model.shocks[at] for at in idle)} {has} nothing",
        next(uses, model.symbols[name].place),
        details=tuple(reasons),
        help="put it in its equation, or look for a parameter or a level of zero that multiplies it",
    )
