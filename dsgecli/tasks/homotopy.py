"""A steady state reached by moving parameters and shocks from values at which one is easy to find."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import ModelError, Place, Problem
from dsgecli.solution.continuation import continue_to_end
from dsgecli.solution.steady_state import find_steady_state
from dsgecli.tasks import solving
from dsgecli.tasks.plans import Move
from dsgecli.tasks.session import Session


def follow_homotopy(session: Session, moves: Sequence[Move], steps: int, place: Place, *, may_stop_short: bool) -> None:
    """Leave the session at the final values, with their steady state as its guess."""
    session.require(move.name for move in moves if move.start is None)
    starts = np.array([session.value(move.name) if move.start is None else move.start for move in moves])
    ends = np.array([move.end for move in moves])

    def move_to(share: float) -> None:
        for move, value in zip(moves, (1 - share) * starts + share * ends, strict=True):
            session.assign(move.name, value)

    def solve(share: float, guess: Floats) -> Floats | None:
        move_to(share)
        try:
            calibration = replace(session.calibration(needs_shocks=False), guess=guess)
            return find_steady_state(session.model, calibration, other_starts=False).values
        except ModelError:
            return None

    move_to(0)
    reached, session.values = continue_to_end(solve, solving.steady_state(session).values, 1 / steps)
    move_to(reached)
    if reached < 1:
        where = ", ".join(f"{move.name} = {session.value(move.name):.6g}" for move in moves)
        message = f"the homotopy found steady states only {reached:.1%} of the way, up to {where}"
        problem = Problem(
            "homotopy-stopped", message, place, help="the model may have no steady state beyond these values"
        )
        if not may_stop_short:
            raise ModelError.from_problems([problem])
        messages.warn(problem)
