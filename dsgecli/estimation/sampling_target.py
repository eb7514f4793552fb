"""What the samplers are given: the posterior, where to start, and a covariance for their proposals."""

from functools import partial

from dsgecli.arrays import Floats
from dsgecli.estimation.curvature import Neighbourhood, survey
from dsgecli.estimation.mode import free_start, proposal_covariance
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.priors.densities import draw_prior, improper, log_prior_mass, log_priors
from dsgecli.priors.estimated import Estimated
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.target import ProperPrior, Target


def proper_prior(estimated: tuple[Estimated, ...]) -> ProperPrior | None:
    if improper(estimated):
        return None
    return ProperPrior(partial(draw_prior, estimated), partial(log_priors, estimated), log_prior_mass(estimated))


def sampling_target(
    problem: EstimationProblem, density: LogDensity, mode: Neighbourhood | None, covariance: Floats | None
) -> Target:
    """A `covariance` that is given stands in place of the curvature at the mode."""
    is_given = covariance is not None
    if covariance is None:
        covariance = proposal_covariance(density, mode or survey(density, problem.start))
    centre = mode.position if mode else problem.start
    start = partial(free_start, density, centre, covariance, keeps_covariance=is_given)
    return Target(density, problem.names, centre, covariance, proper_prior(problem.estimated), start)
