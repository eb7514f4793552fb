"""The one way to get draws, whatever the sampler."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from dsgecli.results.record import Draws
from dsgecli.sampling.chains import run_chains
from dsgecli.sampling.checkpoints import Checkpoints
from dsgecli.sampling.kernel import Kernel
from dsgecli.sampling.rwmh import RandomWalk
from dsgecli.sampling.target import SamplerSettings, Target
from dsgecli.sampling.workers import local_workers

KERNELS: Mapping[str, type[Kernel]] = {"rwmh": RandomWalk}


def sample(
    target: Target,
    settings: SamplerSettings,
    *,
    jobs: int | None = None,
    checkpoints: Path | None = None,
    earlier: Draws | None = None,
) -> Draws:
    """Draw from the target. The draws depend on the target and the settings alone.

    The run carries on from what the folder `checkpoints` holds, which the caller has made sure is its own.
    A signal to stop raises KeyboardInterrupt, once the draws so far are there. With `earlier`, those chains
    grow by `settings.draws`, and keep all their other settings.
    """
    if earlier:
        settings = replace(SamplerSettings(**earlier.settings), draws=settings.draws)
    with local_workers(jobs) as workers:
        return run_chains(KERNELS[settings.sampler], target, settings, workers, Checkpoints(checkpoints), earlier)
