"""Checks on either side of the search, which warn of what would make its numbers misleading."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial

from dsgecli import messages
from dsgecli.arrays import Bools
from dsgecli.diagnosis.data_fit import data_mismatches
from dsgecli.diagnosis.data_units import misfitting_series
from dsgecli.diagnosis.frozen import frozen_values
from dsgecli.diagnosis.inert import inert_quantities
from dsgecli.diagnosis.linearity import require_declared_linearity
from dsgecli.diagnosis.observables import observables_at
from dsgecli.diagnosis.prior_sample import sample_prior, unbounded_priors
from dsgecli.errors import ModelError, Problem
from dsgecli.estimation.curvature import Neighbourhood
from dsgecli.estimation.evidence.laplace import LARGEST_GAIN
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.statements import Statement
from dsgecli.likelihood.protocol import Doubts
from dsgecli.priors.estimated import Estimated
from dsgecli.priors.quantities import check_inside

# Up to this product of estimated quantities and variables cubed, solving once for each takes no time.
_CHEAP = 2e8
_PRIOR_DRAWS = 100


def check_before(
    problem: EstimationProblem, earlier: Sequence[Statement], *, thorough: bool = False, searching: bool = False
) -> None:
    """Runs before the first likelihood. What needs a search of its own waits for `check`, or a run that searches."""
    require_declared_linearity(problem.model)
    check_inside(problem.estimated, problem.start)
    found = [*frozen_values(problem, earlier), *unbounded_priors(problem.estimated)]
    if isinstance(problem.likelihood, Doubts):
        found += problem.likelihood.doubts(problem.calibration_at(problem.start))
    with suppress(ModelError):  # The first likelihood explains it.
        problem = problem.anchored(problem.start)
    if start := observables_at(problem, problem.start):
        is_cheap = len(problem.estimated) * len(problem.model.variables) ** 3 < _CHEAP
        # What moves nothing at first order, such as risk aversion, may do so at a higher one.
        is_linear = problem.likelihood.traits.order == 1
        found += inert_quantities(problem, numerically=is_linear and (thorough or is_cheap))
        places = [symbol.place for symbol in problem.model.observed_symbols.values()]
        over_prior = cache(lambda: sample_prior(problem, _PRIOR_DRAWS).solved)
        is_quick = is_cheap and not problem.prior.is_slow_to_solve
        search = partial(misfitting_series, problem, start, places) if is_quick and (thorough or searching) else dict
        found += data_mismatches(problem, start, over_prior, places, search)
    for warning in found:
        messages.warn(warning)


def warn_of(estimated: Sequence[Estimated], code: str, marked: Bools, message: str, help: str) -> None:
    """The names of the marked quantities, if there are any, fill the message's braces."""
    if found := [quantity for quantity, mark in zip(estimated, marked, strict=True) if mark]:
        names = ", ".join(f"`{quantity.name}`" for quantity in found)
        messages.warn(Problem(code, message.format(names), found[0].place, help=help))


def check_mode(estimated: tuple[Estimated, ...], mode: Neighbourhood, *, searched: bool) -> None:
    warn = partial(warn_of, estimated)
    if not searched and mode.remaining_gain > LARGEST_GAIN:
        message = f"the stored mode is not the peak: a step from it would gain about {mode.remaining_gain:.2g}"
        help = "if the model, priors or data have changed since, search on from it with `mode_compute = 4`"
        messages.warn(Problem("mode-stale", message, help=help))
        return
    if mode.remaining_gain > LARGEST_GAIN:
        help = "try `mode_compute = 6`, which searches more widely, or other starting values"
        messages.warn(Problem("mode-not-found", "the search stopped where the objective still rises", help=help))
    warn(
        "mode-on-bound",
        mode.on_bound,
        "the mode is on a bound of {}",
        "draws remain valid, but a standard error there is not; widen the bound if it is not meant to bind",
    )
    warn(
        "mode-on-edge",
        mode.on_edge,
        "the mode is at the edge of the region where the model has a likelihood, in {}",
        "the data pull towards indeterminacy, a unit root or no steady state; `dsge check` says which",
    )
    warn(
        "flat-direction",
        mode.flat,
        "the objective does not fall away from the mode along {}",
        "the data cannot tell these values apart: fix one, give it a prior, or observe another series",
    )
