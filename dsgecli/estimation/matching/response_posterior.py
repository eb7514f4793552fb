"""The posterior when the data are estimated responses with normal errors (Christiano, Trabandt and Walentin 2010)."""

import math

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.estimation.matching.distance import Matching
from dsgecli.estimation.matching.economy import Economy
from dsgecli.priors.densities import log_prior
from dsgecli.sampling.density import LogDensity


class ResponsePosterior(LogDensity):
    """The errors' precision is `root`' `root`. One thread at a time, since the model may run MATLAB code."""

    def __init__(self, economy: Economy, matching: Matching, root: Floats) -> None:
        self.economy, self.matching, self.root = economy, matching, root
        self.lower, self.upper = np.array([(quantity.lower, quantity.upper) for quantity in economy.estimated]).T.copy()
        singular = np.linalg.svd(root, compute_uv=False)
        self.peak = float(np.log(singular[singular > 1e-12 * singular[0]] / math.sqrt(2 * math.pi)).sum())

    def __call__(self, position: Floats) -> float:
        program = self.economy.program
        prior = program.log_prior(position) if program else log_prior(self.economy.estimated, position)
        if not math.isfinite(prior):
            return -math.inf
        try:
            with np.errstate(all="ignore"):
                gaps = self.root @ (self.matching.model(position) - self.matching.target)
                value = prior + self.peak - float(gaps @ gaps) / 2
        except ModelError:
            return -math.inf
        return value if math.isfinite(value) else -math.inf
