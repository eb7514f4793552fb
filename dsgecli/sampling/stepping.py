"""A worker's task: move one chain on for a short while."""

import time
from dataclasses import replace

import numpy as np

from dsgecli.sampling.kernel import ChainState, Kernel, Segment
from dsgecli.sampling.randomness import Use, stream
from dsgecli.sampling.tuning import tuned_scale


def advance(kernel: Kernel, state: ChainState, until: int, tuning: bool, seconds: float) -> tuple[ChainState, Segment]:
    """Step towards draw number `until` for about `seconds`. Where the clock cuts the work changes no draw."""
    began, first = time.monotonic(), state.step
    wanted = kernel.settings.target_acceptance or kernel.best_acceptance()
    tuned_on = list(kernel.stats)[1]
    segments, noise, affordable = [], None, 1
    with np.errstate(all="ignore"):
        while state.step < until and affordable:
            batch, row = divmod(state.step, kernel.batch)
            if noise is None or row == 0:
                noise = kernel.noise(stream(kernel.settings.seed, Use.STEPS, state.chain, batch), state)
            count = min(affordable, kernel.batch - row, until - state.step)
            interval = kernel.tuning_interval(state.step)
            if tuning:
                count = min(count, interval - state.step % interval)
            state, segment = kernel.steps(state, noise, slice(row, row + count))
            segments.append(segment)
            state = replace(state, step=state.step + count)
            if tuning and wanted:
                # A running sum rounds the same however the steps are grouped.
                accepted = float(np.cumsum(np.append(state.accepted, segment.stats[tuned_on]))[-1])
                if state.step % interval:
                    state = replace(state, accepted=accepted)
                else:
                    state = tuned_scale(state, accepted / interval, wanted)
            spent, done = time.monotonic() - began, state.step - first
            # Rejections at a bound cost nothing, so a few quick steps say little about the next.
            affordable = max(0, min(4 * done, int(done * (seconds - spent) / max(spent, 1e-9))))
    stats = {name: np.concatenate([segment.stats[name] for segment in segments]) for name in kernel.stats}
    return state, Segment(np.concatenate([segment.positions for segment in segments]), stats)
