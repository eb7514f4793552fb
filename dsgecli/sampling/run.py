"""The one way to get draws, whatever the sampler."""

from collections.abc import Mapping
from dataclasses import replace

from dsgecli.errors import InputError
from dsgecli.plain_values import from_plain
from dsgecli.results.record import Draws
from dsgecli.sampling.block import Blocks
from dsgecli.sampling.chains import run_chains
from dsgecli.sampling.checkpoints import Checkpoints
from dsgecli.sampling.cluster import cluster_workers
from dsgecli.sampling.importance import Importance
from dsgecli.sampling.independent import Independent
from dsgecli.sampling.kernel import Kernel
from dsgecli.sampling.mala import Langevin
from dsgecli.sampling.newton import Newton
from dsgecli.sampling.nuts import NoUTurn
from dsgecli.sampling.pseudo_marginal import NoisyDensity, PseudoMarginal
from dsgecli.sampling.rwmh import RandomWalk
from dsgecli.sampling.smc import run_smc
from dsgecli.sampling.target import SamplerSettings, Target
from dsgecli.sampling.workers import local_workers

KERNELS: Mapping[str, type[Kernel]] = {
    "rwmh": RandomWalk,
    "block": Blocks,
    "independent": Independent,
    "mala": Langevin,
    "newton": Newton,
    "nuts": NoUTurn,
    "importance": Importance,
}


def sample(
    target: Target,
    settings: SamplerSettings,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoints: Checkpoints | None = None,
    earlier: Draws | None = None,
) -> Draws:
    """Draw from the target. The draws depend on the target and the settings alone.

    The run carries on from what `checkpoints` hold, which the caller has made sure are its own.
    A signal to stop raises KeyboardInterrupt, once the draws so far are there. With `earlier`, those chains
    grow by `settings.draws`, and keep all their other settings.
    """
    if earlier and earlier.sampler == "smc":
        raise InputError("no-chains", "draws cannot be added to a run of `smc`", help="run again with more --particles")
    if earlier:
        settings = replace(from_plain(SamplerSettings, earlier.settings), draws=settings.draws)
    checkpoints = checkpoints or Checkpoints()
    with cluster_workers(scheduler) if scheduler else local_workers(jobs) as workers:
        if settings.sampler == "smc":
            return run_smc(target, settings, workers, checkpoints)
        is_noisy_walk = settings.sampler == "rwmh" and isinstance(target.density, NoisyDensity)
        kind = PseudoMarginal if is_noisy_walk else KERNELS[settings.sampler]
        return run_chains(kind, target, settings, workers, checkpoints, earlier)
