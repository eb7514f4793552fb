"""Importance sampling. The warm-up is an independence chain, which fits the proposal.

The draws reported are resampled in order, so that uneven weights show as autocorrelation in the ESS.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from dsgecli.results.record import Draws
from dsgecli.sampling.independent import Independent, Proposals
from dsgecli.sampling.kernel import ChainState, Segment
from dsgecli.sampling.randomness import Use, stream
from dsgecli.sampling.weights import judge_weights, resample


class Importance(Independent):
    stats: ClassVar[Mapping[str, type[np.generic]]] = {"lp": np.float64, "log_weight": np.float64}

    def steps(self, state: ChainState, noise: Proposals, rows: slice) -> tuple[ChainState, Segment]:
        if state.step < self.warmup:
            state, (positions, stats) = super().steps(state, noise, rows)
            return state, Segment(positions, {"lp": stats["lp"], "log_weight": np.zeros(len(positions))})
        values, weights = self.weighed(noise, rows)
        return state, Segment(noise.positions[rows], {"lp": values, "log_weight": weights})

    def finish(self, draws: Draws) -> Draws:
        weights = draws.kept_stat("log_weight")
        positions, values = draws.positions.copy(order="K"), draws.stats["lp"].copy()
        for chain, own in enumerate(weights):
            chosen = draws.warmup + resample(own, stream(self.settings.seed, Use.RESAMPLING, chain))
            positions[chain, draws.warmup :], values[chain, draws.warmup :] = (
                positions[chain, chosen],
                values[chain, chosen],
            )
        state = {**draws.state, "proposals": draws.positions, "proposal_stats": dict(draws.stats)}
        return replace(
            draws, positions=positions, stats={"lp": values}, state=state, facts=judge_weights(weights.ravel())
        )

    @classmethod
    def unfinish(cls, draws: Draws) -> Draws:
        return replace(draws, positions=draws.state["proposals"], stats=draws.state["proposal_stats"])
