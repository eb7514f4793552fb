"""The marginal data densities that an estimation reports."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dsgecli.estimation.evidence.ellipsoid import Chains
from dsgecli.estimation.evidence.estimate import Evidence
from dsgecli.estimation.evidence.harmonic import geweke
from dsgecli.estimation.evidence.importance import from_facts, importance
from dsgecli.estimation.evidence.laplace import laplace
from dsgecli.estimation.fit import Fit
from dsgecli.priors.densities import improper
from dsgecli.results.result import Array, Result, Table, cell
from dsgecli.sampling.density import LogDensity

_CHECKS_EACH = 3
METHODS = {
    "laplace": "Laplace",
    "geweke": "Geweke",
    "sims_waggoner_zha": "Sims-Waggoner-Zha",
    "chib_jeliazkov": "Chib-Jeliazkov",
    "importance": "importance sampling",
    "smc": "sequential Monte Carlo",
}


def routine_evidence(fit: Fit, density: LogDensity, seed: int, *, is_exact: bool = True) -> dict[str, Evidence]:
    """Those that cost next to nothing once the mode and the draws are there.

    A `density` that is not exact only says where the model solves.
    """
    found = {}
    if fit.mode:
        found["laplace"] = laplace(fit.mode, fit.problem.names)
    if draws := fit.draws:
        chains = Chains(draws.kept, draws.kept_stat("lp"))
        found["geweke"] = geweke(density, chains, np.random.default_rng([seed, *b"geweke"]))
        if "log_evidence" in draws.facts:
            found[draws.sampler] = from_facts(draws.facts)
        if draws.sampler == "smc" and is_exact:
            check = importance(
                density, chains, np.random.default_rng([seed, *b"smc"]), _CHECKS_EACH * chains.pooled.shape[0]
            )
            found["smc"] = _widened(found["smc"], check)
    if names := improper(fit.problem.estimated):
        return dict.fromkeys(found, Evidence(reason=f"the prior of {', '.join(names)} is improper"))
    return found


def _widened(smc: Evidence, check: Evidence) -> Evidence:
    """The particles' own error does not see the bias of moves that are fitted to them. An independent estimate does."""
    if smc.reason or check.reason:
        return smc
    return replace(smc, std_error=math.sqrt(max(smc.std_error**2, (smc.value - check.value) ** 2 - check.std_error**2)))


def evidence_result(found: Mapping[str, Evidence]) -> Result:
    reasons = {method: evidence.reason for method, evidence in found.items() if evidence.reason}
    rows = [
        (METHODS[method], evidence.value, cell(evidence.std_error) or None)
        for method, evidence in found.items()
        if not evidence.reason
    ]
    notes = [f"{METHODS[method]}: withheld, since {reason}." for method, reason in reasons.items()]
    notes += _disagreement(found)
    return Result(
        "log_marginal_density",
        {
            **{method: Array.scalar(evidence.value) for method, evidence in found.items()},
            **{f"std_errors/{method}": Array.scalar(evidence.std_error) for method, evidence in found.items()},
        },
        [Table("Log marginal data density", ["method", "value", "numerical s.e."], rows, notes)],
        {"withheld": reasons},
    )


def _disagreement(found: Mapping[str, Evidence]) -> list[str]:
    """For when no importance sampling could check the error of `smc`."""
    smc, harmonic = found.get("smc"), found.get("geweke")
    if smc is None or harmonic is None or smc.reason or harmonic.reason:
        return []
    if not (gap := abs(smc.value - harmonic.value)) > 4 * np.hypot(smc.std_error, harmonic.std_error):
        return []
    return [f"Sequential Monte Carlo and Geweke differ by {gap:.2f}, more than their errors allow: raise --particles."]
