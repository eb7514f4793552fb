"""The Metropolis-adjusted Langevin algorithm (Roberts and Tweedie 1996; Roberts and Rosenthal 1998)."""

from dsgecli.sampling.drifting import Drifting


class Langevin(Drifting):
    def first_scale(self) -> float:
        return float(1.4 / self.dimension ** (1 / 6))

    def best_acceptance(self) -> float:
        return 0.574

    def drift_and_spread(self, scale: float, uniform: float) -> tuple[float, float]:
        # Some short steps get a chain out of a steep tail, where every long one overshoots.
        step = scale * min(1.0, 0.1 + 5 * uniform)
        return step**2 / 2, step
