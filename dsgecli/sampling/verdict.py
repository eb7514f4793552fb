"""Whether draws can be trusted, in one line, and what to do if not."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.results.record import Draws
from dsgecli.sampling.diagnostics import Summary, effective_size, summarise
from dsgecli.sampling.weights import LARGEST_TAIL_INDEX

LEAST_ESS = 400
GREATEST_R_HAT = 1.01
# Of the kept draws. A divergence marks a region that the chain cannot enter, and so leaves out.
MOST_DIVERGING = 0.001


class Verdict(NamedTuple):
    """`code` names the failure for programs, and is empty if there is none."""

    line: str
    code: str = ""
    remedy: str = ""
    more_draws: int | None = None


def has_converged(kept: Floats) -> bool:
    summaries = (summarise(chains) for chains in kept.transpose(2, 0, 1))
    return all(each.r_hat <= GREATEST_R_HAT and min(each.ess_bulk, each.ess_tail) >= LEAST_ESS for each in summaries)


def judge_chains(draws: Draws, summaries: Sequence[Summary]) -> Verdict:
    if draws.facts.get("pareto_k", 0) > LARGEST_TAIL_INDEX:
        line = f"not converged: the importance weights are too uneven (Pareto k is {draws.facts['pareto_k']:.2f})"
        return Verdict(line, "uneven-weights", "the posterior is far from a Student t: use `--sampler nuts` or `smc`")
    r_hats = np.array([summary.r_hat for summary in summaries])
    sizes = np.array([min(summary.ess_bulk, summary.ess_tail) for summary in summaries])
    moved = np.ptp(draws.kept[:, :, 0], axis=1) > 0
    if draws.kept.shape[1] < 20:
        return Verdict("not converged: there are too few draws to judge", "not-converged", "ask for more draws")
    if not moved.all() or np.isnan(r_hats).any():
        remedy = "leave out `mh_jscale`, so that it is tuned" if draws.settings.get("scale") else ""
        return Verdict("not converged: a chain never moved", "chain-never-moved", remedy or "try a longer warm-up")
    worst, least = int(r_hats.argmax()), int(sizes.argmin())
    figures = (
        f"largest R-hat {r_hats[worst]:.3f} ({draws.names[worst]}), "
        f"least ESS {math.floor(sizes[least])} ({draws.names[least]})"
    )
    if diverging := _divergences(draws, figures):
        return diverging
    if r_hats[worst] <= GREATEST_R_HAT and sizes[least] >= LEAST_ESS:
        return Verdict(f"converged: {figures}")
    line = f"not converged: {figures}; the limits are {GREATEST_R_HAT} and {LEAST_ESS}"
    if r_hats[worst] > 1.1 and _settled_apart(draws, worst):
        means = ", ".join(f"{mean:.4g}" for mean in draws.kept[:, :, worst].mean(axis=1))
        return Verdict(
            line,
            "chains-in-different-modes",
            f"the chains sit in different modes (their means of {draws.names[worst]} are {means}), and more "
            "draws will not join them; `--sampler smc` weighs separate modes",
        )
    # Both the missing ESS and the excess of R-hat squared over 1 fall about as one over the draws.
    growth = 1.25 * max(LEAST_ESS / sizes[least], (min(r_hats[worst], 3) ** 2 - 1) / (GREATEST_R_HAT**2 - 1))
    more = _rounded_up((growth - 1) * draws.kept.shape[1])
    remedy = f"about {more} more draws for each chain should do: `dsge resume FILE --draws {more}`"
    if draws.sampler == "smc":
        return Verdict(line, "not-converged", f"run again with `--particles {more + draws.kept.shape[1]}`")
    if draws.sampler != "nuts" and growth > 10 and not draws.facts.get("pseudo_marginal"):
        remedy += "; `--sampler nuts` is likely to be quicker"
    return Verdict(line, "not-converged", remedy, more)


def _divergences(draws: Draws, figures: str) -> Verdict | None:
    if "diverging" not in draws.stats:
        return None
    flags = draws.kept_stat("diverging")
    if (count := int(flags.sum())) <= (most := int(MOST_DIVERGING * flags.size)):
        return None
    line = (
        f"not converged: {count} of {flags.size} trajectories diverged, and more than {most} bias the draws; {figures}"
    )
    if (draws.settings.get("target_acceptance") or 0) < 0.99:
        wanted = 0.99 if (draws.settings.get("target_acceptance") or 0) >= 0.95 else 0.95
        remedy = f"run again with shorter steps: --option \"posterior_sampler_options=('target_acceptance', {wanted})\""
    else:
        remedy = "the posterior has a sharp edge or a funnel: use `--sampler smc` or `rwmh`, or a tighter prior"
    return Verdict(line, "divergences", remedy)


def _settled_apart(draws: Draws, column: int) -> bool:
    """Whether each chain mixes well by itself, although they disagree."""
    chains = draws.kept[:, :, column]
    return len(chains) > 1 and all(effective_size(chain[None]) > 50 for chain in chains)


def _rounded_up(count: float) -> int:
    unit = 10 ** max(int(math.log10(max(count, 1))) - 1, 0)
    return int(math.ceil(count / unit) * unit)
