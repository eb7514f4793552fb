"""The model at draws from the prior, and priors whose density has no bound."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.diagnosis.observables import Observables
from dsgecli.errors import ModelError, Problem
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.priors.densities import SHAPE_NAMES, draw_prior, mean_and_deviation
from dsgecli.priors.estimated import Estimated, Shape
from dsgecli.solution.state_space import state_space

# What one draw costs grows as the cube of the variables; this buys some hundreds on a medium model.
_EFFORT = 2e8
_WARNED_SHARE = 0.25
FAILURES = {
    "indeterminacy": "many stable solutions",
    "no-stable-solution": "no stable solution",
    "no-steady-state": "no steady state",
    "wrong-steady-state": "no steady state",
}


@dataclass(frozen=True, eq=False)
class PriorSample:
    """`failures` has, for each position, why the model has no unique solution there, or an empty string."""

    positions: Floats
    failures: list[str]
    solved: list[Observables]

    @property
    def failed_share(self) -> float:
        return 1 - len(self.solved) / len(self.positions)

    @property
    def shares(self) -> dict[str, float]:
        return {cause: count / len(self.failures) for cause, count in Counter(self.failures).most_common() if cause}


def sample_prior(problem: EstimationProblem, most: int) -> PriorSample:
    is_slow = problem.prior.is_slow_to_solve
    count = int(np.clip(_EFFORT / len(problem.model.variables) ** 3, 10, 100 if is_slow else most))
    positions = draw_prior(problem.estimated, np.random.default_rng(0), min(count, most) if problem.estimated else 1)
    failures, solved = [], []
    for position in positions:
        try:
            with np.errstate(all="ignore"):
                solved.append(Observables(state_space(problem.solved_at(position, other_starts=False))))
            failures.append("")
        except ModelError as error:
            failures.append(FAILURES.get(error.problem.code, "no solution for another reason"))
    return PriorSample(positions, failures, solved)


def wasted_prior(problem: EstimationProblem, sample: PriorSample) -> Problem | None:
    if not problem.prior.is_bayesian or sample.failed_share < _WARNED_SHARE or not sample.solved:
        return None
    failed = np.array([bool(cause) for cause in sample.failures])
    ranks = np.argsort(np.argsort(sample.positions, axis=0), axis=0)
    gaps = ranks[failed].mean(axis=0) - ranks[~failed].mean(axis=0)
    index = int(np.argmax(np.abs(gaps)))
    quantity = problem.estimated[index]
    return Problem(
        "prior-without-solution",
        f"on {sample.failed_share:.0%} of the prior the model has no unique solution",
        quantity.place,
        details=(
            ", ".join(f"{cause}: {share:.0%}" for cause, share in sample.shares.items()),
            f"mostly where `{quantity.name}` is {'high' if gaps[index] > 0 else 'low'}",
        ),
        help="that part is cut off, so the prior in effect is not the one stated; narrow it to say what you mean",
    )


def unbounded_priors(estimated: tuple[Estimated, ...]) -> list[Problem]:
    """A density that rises without bound towards an end that the bounds do not cut off."""
    problems = []
    for quantity in estimated:
        prior, (mean, deviation) = quantity.prior, mean_and_deviation(quantity.prior)
        has_poles = prior.shape in (Shape.BETA, Shape.GAMMA, Shape.WEIBULL)
        at_low = has_poles and prior.a < 1 - 1e-9 and quantity.lower <= prior.low
        at_high = prior.shape == Shape.BETA and prior.b < 1 - 1e-9 and quantity.upper >= prior.high
        if not (at_low or at_high):
            continue
        limit = mean - prior.low
        if prior.shape == Shape.BETA:
            nearer = min(mean - prior.low, prior.high - mean) / (prior.high - prior.low)
            limit = math.sqrt((mean - prior.low) * (prior.high - mean) / (1 + 1 / nearer))
        ends = " and ".join(f"{end:g}" for end, is_pole in ((prior.low, at_low), (prior.high, at_high)) if is_pole)
        problems.append(
            Problem(
                "unbounded-prior",
                f"the {SHAPE_NAMES[prior.shape]} prior of `{quantity.name}` has an unbounded density at {ends}, "
                "which draws the mode there",
                quantity.place,
                help=f"with mean {mean:g} a standard deviation up to {limit:.4g} bounds it; this is {deviation:g}",
            )
        )
    return problems
