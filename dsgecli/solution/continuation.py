"""Homotopy: reach a hard problem by way of easier ones."""

from collections.abc import Callable
from typing import TypeVar

Solution = TypeVar("Solution")

_SMALLEST_STEP = 1e-3
_MOST_ATTEMPTS = 200


def continue_to_end(
    solve: Callable[[float, Solution], Solution | None], start: Solution, first_step: float = 0.5
) -> tuple[float, Solution]:
    """`solve(share, guess)` tries the problem that share of the way from 0 to 1, and gives None if it fails.

    Returns the largest share solved and its solution. Steps double after two successes and halve after a failure.
    """
    reached, solution, step, successes = 0.0, start, first_step, 0
    for _ in range(_MOST_ATTEMPTS):
        if reached == 1 or step < min(_SMALLEST_STEP, first_step / 4):
            break
        share = 1.0 if reached + step > 1 - 1e-9 else reached + step
        if (found := solve(share, solution)) is None:
            step, successes = (share - reached) / 2, 0
        else:
            reached, solution, successes = share, found, successes + 1
            step *= 2 if successes >= 2 else 1
    return reached, solution
