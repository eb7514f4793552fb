"""Newton Metropolis-Hastings: a random share of the Newton step to the mode (Qi and Minka 2002).

The Hessian is fixed, as in Herbst and Schorfheide (2015). The spread is the one at which a normal posterior
would accept every proposal.
"""

import math

from dsgecli.sampling.drifting import Drifting


class Newton(Drifting):
    def first_scale(self) -> float:
        return 1.0

    def best_acceptance(self) -> float:
        return 0.7

    def drift_and_spread(self, scale: float, uniform: float) -> tuple[float, float]:
        share = min(scale, 1.8) * (1 - uniform)
        return share, math.sqrt(share * (2 - share))
