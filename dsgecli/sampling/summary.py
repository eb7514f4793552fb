"""Draws as the results `posterior` and `convergence`."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from dsgecli.messages import counted
from dsgecli.results.record import Draws
from dsgecli.results.result import VALUE, Array, Axis, Cell, Fact, Result, Table
from dsgecli.sampling.classic_diagnostics import (
    CHECKPOINTS,
    geweke_p_values,
    interval_ratios,
    multivariate_factor,
    thinned,
)
from dsgecli.sampling.diagnostics import Summary, summarise
from dsgecli.sampling.verdict import Verdict, judge_chains
from dsgecli.sampling.workers import available_cores


def posterior_results(
    draws: Draws,
    prior_columns: Mapping[str, Sequence[Cell]],
    probability: float = 0.9,
    jobs: int | None = None,
    geweke_shares: Sequence[float] = (0.2, 0.5),
) -> tuple[Result, Result, Verdict]:
    # Each thread needs some copies of one quantity's draws, so a few threads are enough.
    with ThreadPoolExecutor(min(jobs or available_cores(), 4)) as threads:
        columns = [draws.kept[:, :, index] for index in range(len(draws.names))]
        summaries = list(threads.map(lambda chains: summarise(chains, probability), columns))
    verdict = judge_chains(draws, summaries)
    axes = (Axis("parameter", draws.names), Axis("statistic", Summary._fields))
    table = _posterior_table(draws, summaries, prior_columns, probability)
    posterior = Result("posterior", {VALUE: Array(np.array(summaries), axes)}, [table])
    return posterior, _convergence(draws, verdict, probability, geweke_shares), verdict


def _posterior_table(
    draws: Draws, summaries: Sequence[Summary], prior_columns: Mapping[str, Sequence[Cell]], probability: float
) -> Table:
    def whole(size: float) -> Cell:
        return int(size) if np.isfinite(size) else None

    def known(value: float) -> Cell:
        return None if np.isnan(value) else value

    level = f"{100 * probability:g}%"
    header = ["parameter", *prior_columns, "mean", "sd", f"{level} HPD low", "high"]
    rows = [
        [
            name,
            *(column[index] for column in prior_columns.values()),
            *summary[:4],
            *(whole(summary.ess_bulk), whole(summary.ess_tail), known(summary.r_hat)),
            known(summary.inefficiency),
        ]
        for index, (name, summary) in enumerate(zip(draws.names, summaries, strict=True))
    ]
    return Table("Posterior", [*header, "ESS bulk", "ESS tail", "R-hat", "inefficiency"], rows)


def _convergence(draws: Draws, verdict: Verdict, probability: float, geweke_shares: Sequence[float]) -> Result:
    chains, kept, _ = draws.kept.shape
    facts: dict[str, Fact] = {
        "converged": not verdict.code,
        "verdict": verdict.line,
        "code": verdict.code or None,
        "remedy": verdict.remedy or None,
        "more_draws": verdict.more_draws,
        "sampler": draws.sampler,
        "chains": chains,
        "draws": kept,
        "warmup": draws.warmup,
        "hpd_probability": probability,
    }
    notes = [f"{draws.sampler}: {counted(chains, 'chain')} of {kept} draws after {draws.warmup} of warm-up"]
    arrays = {}
    if draws.sampler == "smc":
        notes = [f"smc: {kept} particles after {draws.facts['stages']} stages"]
    if "pareto_k" in draws.facts:
        facts |= {name: draws.facts[name] for name in ("weight_ess", "pareto_k")}
        notes.append(f"weights: worth {draws.facts['weight_ess']:.0f} draws; Pareto k {draws.facts['pareto_k']:.2f}")
    if "diverging" in draws.stats:
        facts["divergences"] = int(draws.kept_stat("diverging").sum())
        notes.append(f"divergences: {facts['divergences']}; {draws.kept_stat('n_steps').mean():.1f} gradients a draw")
    for name in {"accepted", "acceptance_rate"} & draws.stats.keys():
        rates = draws.kept_stat(name).mean(axis=1)
        arrays["acceptance"] = Array(rates, (Axis.counting("chain", chains, 0),))
        notes.append("acceptance rate: " + ", ".join(f"{rate:.3f}" for rate in rates))
    if kept >= 100 and draws.sampler not in ("smc", "importance"):
        columns, names = thinned(draws.kept), Axis("parameter", draws.names)
        p_values = geweke_p_values(columns, *geweke_shares)
        arrays["geweke_p_value"] = Array(p_values, (names, Axis.counting("chain", chains, 0)))
        notes.append(f"Geweke: {np.sum(p_values < 0.05)} of {p_values.size} tests reject at 5%")
        if chains > 1:
            lengths = Axis("draws", tuple(kept * step // CHECKPOINTS for step in range(1, CHECKPOINTS + 1)), True)
            arrays["brooks_gelman_ratio"] = Array(interval_ratios(columns), (names, lengths))
            arrays["brooks_gelman_factor"] = Array.scalar(factor := multivariate_factor(columns))
            notes[-1] += f"; Brooks-Gelman multivariate factor {factor:.3f}"
    return Result("convergence", arrays, [Table("Convergence", notes=[*notes, verdict.line])], facts)
