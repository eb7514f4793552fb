"""All that a results file holds, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsgecli.arrays import Floats
from dsgecli.plain_values import stored_as
from dsgecli.results.result import Array, Result
from dsgecli.version import __version__

# Text, numbers, None and NumPy arrays, in any nest of lists and of dictionaries keyed by text.
Tree = Mapping[str, Any]


def empty_positions(chains: int, draws: int, dimension: int) -> Floats:
    """Room for (chains, draws, dimension), laid out so that one quantity's draws lie together."""
    return np.empty((dimension, chains, draws)).transpose(1, 2, 0)


@dataclass(frozen=True, eq=False)
class Draws:
    """A sample of the posterior. All draws have equal weight: weighted samplers resample theirs.

    `positions` is (chains, draws, names) and each of `stats` is (chains, draws); both begin with the `warmup`
    draws. `stats["lp"]` is the log density. `state` is what the sampler needs to carry on, and `facts` is
    what it found on the way, such as `log_evidence` and `log_evidence_error`.
    """

    sampler: str
    names: tuple[str, ...]
    positions: Floats
    stats: Mapping[str, NDArray[Any]]
    warmup: int = 0
    settings: Tree = field(default_factory=dict)
    state: Tree = field(default_factory=dict)
    facts: Tree = field(default_factory=dict)

    @property
    def kept(self) -> Floats:
        """(chains, draws, names), less the warm-up."""
        return self.positions[:, self.warmup :]

    def kept_stat(self, name: str) -> NDArray[Any]:
        return self.stats[name][:, self.warmup :]

    def pooled(self) -> Floats:
        """A copy of the kept draws, chain after chain: (draws, names)."""
        return self.kept.reshape(-1, len(self.names))

    def mean(self) -> Floats:
        mean: Floats = self.kept.mean(axis=(0, 1))
        return mean


@stored_as("statement first_result data problem", left_out="draws")
@dataclass(frozen=True, eq=False)
class EstimationRecord:
    """One estimation. `statement` counts the file's statements from 0; `first_result` the run's results.

    `data` is (periods or dates, observables), as the likelihood saw it. `problem` holds the calibration,
    the priors and the filter's options as numbers, so that no MATLAB line need be run again.
    """

    statement: int
    first_result: int
    data: Array
    problem: Tree
    draws: Draws | None = None


@dataclass(frozen=True, eq=False)
class RunRecord:
    """`command` is `run` or `estimate`, and `settings` is what its command line said."""

    command: str
    model_name: str
    model_text: str
    seed: int
    settings: Tree
    results: tuple[Result, ...] = ()
    estimations: tuple[EstimationRecord, ...] = ()
    version: str = __version__
    # Those that MATLAB code drew.
    figures: tuple[Tree, ...] = ()

    @property
    def estimation(self) -> EstimationRecord | None:
        """The one that the file speaks for: the last that made draws, or else the last."""
        # Response matching has no data: its record serves only to resume its chains.
        fitted = [each for each in self.estimations if each.data.values.size]
        sampled = [each for each in fitted if each.draws] or fitted
        return sampled[-1] if sampled else None

    @property
    def draws(self) -> Draws | None:
        return self.estimation.draws if self.estimation else None

    def results_of(self, estimation: EstimationRecord) -> tuple[Result, ...]:
        """Those reported from this estimation's start until the next one's."""
        later = self.estimations[self.estimations.index(estimation) + 1 :]
        return self.results[estimation.first_result : later[0].first_result if later else None]
