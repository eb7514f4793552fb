"""From the command to a converged posterior of the medium model."""

from benchmarks.cases import MEDIUM
from benchmarks.samplers import estimate
from benchmarks.timing import show

_SEEDS = (1, 2, 3)


def run() -> None:
    # This compiles the kernels.
    estimate(MEDIUM, "nuts", "--draws", 20)
    for seed in _SEEDS:
        baseline, (seconds, ess, r_hat) = MEDIUM.baseline_seconds(), estimate(MEDIUM, "nuts", "--seed", seed)
        likelihoods = seconds / baseline if ess >= 400 and r_hat <= 1.01 else float("inf")
        detail = f"{seconds:.1f} s, ESS {ess:.0f}, R-hat {r_hat:.3f}"
        show(f"{MEDIUM.name} converged, seed {seed}: baseline likelihoods", likelihoods, detail, most=1800)
