"""The posterior on other data, from draws of the posterior on the old."""

import math
from dataclasses import replace

import numpy as np

from dsgecli.errors import InputError
from dsgecli.estimation.posterior import posterior_of
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.likelihood.protocol import Noisy
from dsgecli.results.record import Draws
from dsgecli.results.result import Array, Axis, Result, matrix_table
from dsgecli.sampling.bridge import bridged
from dsgecli.sampling.target import SamplerSettings
from dsgecli.sampling.workers import local_workers


def updated_draws(
    old: EstimationProblem, draws: Draws, new: EstimationProblem, settings: SamplerSettings, jobs: int | None
) -> Draws:
    require_exact(new)
    centre, first = draws.mean(), draws.kept[0, 0]
    plain = posterior_of(old.anchored(first), compiled=False)(first)
    if not math.isclose(plain, draws.kept_stat("lp")[0, 0], rel_tol=1e-7, abs_tol=1e-4):
        # Another version may have left a constant out of the stored values.
        values = posterior_of(old).at_each(draws.pooled()).reshape(draws.kept.shape[:2])
        draws = replace(draws, positions=draws.kept, stats={"lp": values}, warmup=0)
    density = posterior_of(new).prepared_at(centre)
    with local_workers(jobs) as workers:
        found = bridged(draws, lambda: posterior_of(old).prepared_at(centre), density, settings, workers)
    density.say_if_slow()
    return found


def require_exact(problem: EstimationProblem) -> None:
    if isinstance(problem.likelihood, Noisy):
        message = f"updating a posterior does not work with {problem.likelihood.traits.name}"
        raise InputError("unsupported-option", message, help="estimate afresh on the new data")


def update_result(old: Draws, new: Draws, what_changed: str) -> Result:
    before, after = old.pooled(), new.pooled()
    columns = {"mean_before": before.mean(axis=0), "sd_before": before.std(axis=0, ddof=1)}
    columns |= {"mean": after.mean(axis=0), "sd": after.std(axis=0, ddof=1)}
    columns["shift"] = (columns["mean"] - columns["mean_before"]) / columns["sd_before"]
    header = ["mean before", "sd before", "mean", "sd", "shift, in sd"]
    table = matrix_table(
        "What the new data changed", "parameter", new.names, header, np.column_stack([*columns.values()])
    )
    facts = {name: new.facts[name] for name in ("stages", "log_evidence_change", "log_evidence_change_error")}
    evidence = f"{facts['log_evidence_change']:.3f}, with a numerical s.e. of {facts['log_evidence_change_error']:.3f}"
    notes = [f"{what_changed}. The log marginal density changes by {evidence}."]
    arrays = {name: Array(values, (Axis("parameter", new.names),)) for name, values in columns.items()}
    return Result("update", arrays, [replace(table, notes=notes)], facts)
