"""Forecasts from each origin with a posterior that has seen no later data."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.data.observations import demeaned
from dsgecli.data.sample import Sample
from dsgecli.errors import InputError, Problem
from dsgecli.estimation.posterior import posterior_of
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.estimation.sampling_target import proper_prior
from dsgecli.estimation.updating import require_exact, updated_draws
from dsgecli.forecasting.evaluation import Prediction, model_predictions
from dsgecli.forecasting.scored_series import ScoredSeries
from dsgecli.results.record import Draws
from dsgecli.sampling.run import sample
from dsgecli.sampling.target import SamplerSettings, Target
from dsgecli.sampling.verdict import has_converged
from dsgecli.studies.fitted_model import FittedModel


def refitted_predictions(
    fitted: FittedModel,
    draws: Draws | None,
    origins: range,
    scored: ScoredSeries,
    settings: SamplerSettings,
    jobs: int | None,
) -> Iterator[Prediction]:
    """The posterior is updated from one origin to the next: back from the stored `draws`, or else on from the prior.

    Each origin's forecasts use the settings' number of draws.
    """
    problem, found, doubtful = fitted.problem, {}, 0
    require_exact(problem)
    if not problem.prior.is_bayesian:
        help = "give them in `estimated_params`, before an `estimation`"
        raise InputError("nothing-estimated", "--refit needs priors", help=help)
    if origins.start <= problem.sample.presample:
        raise InputError(
            "bad-date", "--refit needs data after the presample at the first origin", help="give a later --from"
        )
    previous = problem = problem.with_traced_steady_state()
    with messages.progress("refitting", len(origins)) as tick:
        for origin in reversed(origins) if draws else origins:
            current, own = problem.on(_as_known(problem.sample, origin)), replace(settings, seed=settings.seed + origin)
            draws = updated_draws(previous, draws, current, own, jobs) if draws else _from_prior(current, own, jobs)
            at_origin = replace(fitted, problem=current, jobs=1).over(draws, settings.draws)
            (found[origin],), previous = model_predictions(at_origin, range(origin, origin + 1), scored), current
            doubtful += not has_converged(draws.kept)
            tick(1)
    if doubtful:
        message = f"the posterior has not converged at {doubtful} of {len(origins)} origins"
        messages.warn(Problem("not-converged", message, help="raise --particles"))
    return (found[origin] for origin in origins)


def _as_known(whole: Sample, periods: int) -> Sample:
    """Under `prefilter` the means are those of the periods so far."""
    cut = whole.until(periods)
    if not whole.prefilter:
        return cut
    data = demeaned(cut.values)
    return replace(
        cut, data=data, data_means=tuple(np.nanmean(cut.values - data, axis=0).tolist()), demeaned_periods=None
    )


def _from_prior(problem: EstimationProblem, settings: SamplerSettings, jobs: int | None) -> Draws:
    start = problem.start
    target = Target(posterior_of(problem), problem.names, start, np.eye(len(start)), proper_prior(problem.estimated))
    return sample(target, replace(settings, sampler="smc", draws=None), jobs=jobs)
