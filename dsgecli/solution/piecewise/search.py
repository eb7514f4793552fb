"""Guess the regimes to come, and mend the guess until the path that it implies bears it out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.errors import ModelError
from dsgecli.model.model import Model
from dsgecli.plain_values import stored_as
from dsgecli.solution.piecewise.rules import PiecewiseRules


@stored_as("horizon longest myopic iterations curbed periodic")
@dataclass(frozen=True)
class RegimeSearch:
    """Agents look `horizon` periods ahead. If a constraint binds in the last, that is doubled, up to `longest`.

    There, `myopic` agents take it to end. A `curbed` search frees only a constraint's last period at each step;
    any search becomes so once it cycles. If it cycles again, a `periodic` one takes the guess that was least wrong.
    """

    horizon: int = 200
    longest: int = 200
    myopic: bool = False
    iterations: int = 300
    curbed: bool = False
    periodic: bool = False


class Expected(NamedTuple):
    """The regimes and deviations that are foreseen from this period on. Only a periodic search is ever not `exact`."""

    regimes: Bools
    path: Floats
    exact: bool = True


def find_regimes(
    rules: PiecewiseRules, search: RegimeSearch, states: Floats, shocks: Floats, guess: Bools, period: int
) -> Expected:
    """`period` counts from 1, and only words the errors."""
    tried: list[Bools] = []
    curbed, least, best = search.curbed, np.inf, None
    for _ in range(search.iterations):
        path = rules.foreseen(guess, states, shocks)
        objections = rules.objections(guess, path)
        if search.myopic and len(guess) >= search.longest:
            objections[-1] = 0
        wrong = objections > 0
        if not wrong.any():
            if not guess[-1].any():
                return Expected(guess, path)
            if len(guess) >= search.longest:
                raise _endless(rules.model, guess, period)
            guess = np.pad(guess, ((0, min(len(guess), search.longest - len(guess))), (0, 0)))
            tried, least, best = [], np.inf, None
            continue
        if objections.max() < least and not guess[-1].any():
            least, best = objections.max(), Expected(guess, path, exact=False)
        tried.append(guess)
        freed = wrong & guess
        if curbed:
            freed &= np.cumsum(freed[::-1], axis=0)[::-1] == 1
        guess = (guess | wrong) & ~freed
        if repeats := [at for at, earlier in enumerate(tried) if np.array_equal(earlier, guess)]:
            if curbed:
                tried = tried[repeats[0] :]
                break
            tried, curbed = [], True
    else:
        tried = tried[-1:]
    if search.periodic and best:
        return best
    raise _unsettled(rules.model, [*tried, guess], period)


def period_ranges(marked: Bools, first: int) -> str:
    """As `periods 3-5, 9`, where the first element is that of period `first`."""
    edges = np.flatnonzero(np.diff(np.pad(marked, 1))).reshape(-1, 2) + first
    spans = [f"{start}" if end == start + 1 else f"{start}-{end - 1}" for start, end in edges.tolist()]
    return f"period{'s' if marked.sum() > 1 else ''} {', '.join(spans[:8])}{', ...' if len(spans) > 8 else ''}"


def _endless(model: Model, guess: Bools, period: int) -> ModelError:
    at = int(np.argmax(guess[-1]))
    constraint = model.constraints[at]
    return ModelError(
        "endless-regime",
        f"`{constraint.name}` never stops binding: as seen from period {period}, it binds in "
        f"{period_ranges(guess[:, at], period)}, which is as far as the search looks",
        constraint.place,
        help="the economy must return to the regime of its steady state: try smaller or less persistent shocks, "
        "or leave a little room between the steady state and the bound",
    )


def _unsettled(model: Model, tried: list[Bools], period: int) -> ModelError:
    changing = np.any([each != tried[-1] for each in tried], axis=0)
    found = [(each, marked) for each, marked in zip(model.constraints, changing.T, strict=True) if marked.any()]
    words = "; ".join(f"`{each.name}` in {period_ranges(marked, period)}" for each, marked in found)
    first = found[0][0] if found else model.constraints[0]
    if not (len(tried) > 1 and np.array_equal(tried[0], tried[-1])):
        message = f"the regimes expected in period {period} have not settled; still changing: {words}"
        return ModelError("regimes-cycle", message, first.place, help="try smaller shocks, or raise `simul_maxit`")
    help = "`relax` must hold only where the slack regime would not bind again: check both, or try smaller shocks"
    if not first.has_relax:
        help = "if `bind` tests what the constraint holds fixed, add `relax` on a multiplier or a shadow value"
    message = f"the regimes expected in period {period} cycle between binding and slack: {words}"
    return ModelError("regimes-cycle", message, first.place, help=help)
