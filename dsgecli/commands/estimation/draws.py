"""An estimation's draws: made anew, taken up from checkpoints, or added to earlier ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.commands.estimation.sampling_options import SamplingOptions, sampler_settings
from dsgecli.errors import InputError, Place, Problem
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.estimation.tables import prior_columns
from dsgecli.files import as_argument
from dsgecli.results.record import Draws
from dsgecli.results.result import Result
from dsgecli.sampling.pseudo_marginal import NoisyDensity
from dsgecli.sampling.target import Target
from dsgecli.solution.traced_steady_state import TracedSteadyState
from dsgecli.state.settings import Settings
from dsgecli.storage.earlier_chains import claim_checkpoints, earlier_draws, is_drawn_from
from dsgecli.storage.recording import Recording


def posterior_draws(
    problem: EstimationProblem,
    target: Target,
    options: SamplingOptions,
    settings: Settings,
    seed: int,
    recording: Recording,
    place: Place,
) -> Draws:
    from dsgecli.sampling.run import sample

    row_scales = [quantity.jump_scale for quantity in problem.estimated]
    chosen = sampler_settings(settings, options, target.names, place, seed, row_scales=any(row_scales))
    if chosen.particles and chosen.sampler != "smc" and not isinstance(target.density, NoisyDensity):
        messages.note("the number of particles has no effect without `smc` or a particle filter")
    if chosen.scale and any(row_scales):
        ratios = np.array([(scale or chosen.scale) / chosen.scale for scale in row_scales])
        target = replace(target, covariance=target.covariance * np.outer(ratios, ratios))

    earlier, chosen = earlier_draws(recording, chosen, place, load_mh_file=options.load_mh_file)
    if earlier and not is_drawn_from(earlier, target):
        raise InputError(
            "changed-since-run",
            "the model, the priors or the data have changed, so the earlier chains cannot be extended",
            place,
            help="restore them, or start new chains: use `dsge run`, without `load_mh_file`",
        )
    if earlier and chosen.draws == 0:
        return earlier
    function = problem.prior.calibration.steady_state_function
    if settings.scheduler and function and not (isinstance(function, TracedSteadyState) and function.is_complete):
        message = "a steady state from MATLAB that is not wholly compiled cannot be sent to a cluster's workers"
        raise InputError("unsupported-option", message, place, help="drop --scheduler, or write `steady_state_model`")
    checkpoints, chosen = claim_checkpoints(recording, target, chosen, earlier, place)
    return sample(
        target, chosen, jobs=settings.jobs, scheduler=settings.scheduler, checkpoints=checkpoints, earlier=earlier
    )


def summary_of_draws(
    problem: EstimationProblem, draws: Draws, options: SamplingOptions, jobs: int | None, recording: Recording
) -> Iterator[Result]:
    """`posterior` and `convergence`, with warnings after them."""
    from dsgecli.sampling.summary import posterior_results

    columns = prior_columns(problem.estimated)
    posterior, convergence, verdict = posterior_results(
        draws, columns, options.mh_conf_sig, jobs, options.geweke_interval
    )
    yield from (posterior, convergence)
    if verdict.code:
        remedy = verdict.remedy.replace("FILE", as_argument(recording.output or "FILE"))
        later = recording.source.statements[recording.estimations[-1].statement + 1 :]
        if verdict.more_draws and any(each.keyword == "estimation" for each in later):
            remedy = f"raise this estimation's `mh_replic` by about {2 * verdict.more_draws}"
        messages.warn(Problem(verdict.code, verdict.line, help=remedy))
