"""Predictive checks of the data's moments, and of the smoothed shocks."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.analysis.filters import Filter
from dsgecli.arrays import Floats
from dsgecli.errors import InputError, ModelError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.priors.densities import draw_prior
from dsgecli.solution.state_space import ObservedModel, state_space, stationary_covariance
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.predictive.replication import replicated
from dsgecli.studies.predictive.statistics import Statistic, filtered, measured

# Enough to resolve a tail of 1%. Smoothing a sample costs far more than drawing it.
_SAMPLES, _SMOOTHED_SAMPLES, _PRIOR_DRAWS = 1000, 300, 200
_UNSEEN = 1e-7


@dataclass(frozen=True, eq=False)
class Check:
    """A statistic in the data, which for shocks differs from draw to draw, and in the replicated samples."""

    observed: Floats
    replicated: Floats

    @property
    def tail(self) -> float:
        """The probability that a sample from the model gives more."""
        return float(np.mean(self.replicated > self.observed))


Checks = dict[Statistic, Check]


@dataclass(frozen=True, eq=False)
class FitChecks:
    """`prior` is empty if there is none. `differenced` names the series whose changes were measured."""

    moments: Checks
    prior: Checks
    shocks: Checks
    differenced: tuple[str, ...]


def fit_checks(fitted: FittedModel, cycle: Filter | None, generator: np.random.Generator) -> FitChecks:
    problem = fitted.problem
    if not problem.smoother.is_linear:
        raise InputError("unsupported-command", "checks of fit are not supported under bounds")
    sample, (models, smoothed) = problem.sample, zip(*fitted.smoothed(), strict=True)
    names, space = problem.model.names_at(sample.observed), state_space(models[0])
    has_unit_root = np.isin(np.arange(len(names)), stationary_covariance(space)[1])
    trends = (has_unit_root | (space.slope != 0)) & (cycle is None)
    kinds = ("std", "autocorr") if cycle or sample.prefilter else ("mean", "std", "autocorr")

    def moments(models: Sequence[ObservedModel]) -> Checks:
        samples = replicated(models, sample.data, -(-_SAMPLES // len(models)), generator)
        together = np.concatenate([sample.data[None], *samples])[:, sample.presample :]
        found = measured(filtered(together, cycle, trends), names, kinds)
        return {statistic: Check(values[:1], values[1:]) for statistic, values in found.items()}

    from_prior = list(_prior_models(problem, generator))
    return FitChecks(
        moments(models),
        moments(from_prior) if from_prior else {},
        _of_shocks(problem, models, np.array([each.shocks for each in smoothed]), generator),
        tuple(name for name, is_trending in zip(names, trends, strict=True) if is_trending),
    )


def _prior_models(problem: EstimationProblem, generator: np.random.Generator) -> Iterator[ObservedModel]:
    """Draws with no unique stable solution are no part of the prior."""
    if not problem.prior.is_bayesian or problem.prior.moving_households:
        return
    for position in draw_prior(problem.estimated, generator, _PRIOR_DRAWS):
        with suppress(ModelError), np.errstate(all="ignore"):
            solved = problem.solved_at(position, other_starts=False)
            if not (problem.prior.restrictions and problem.prior.broken_restrictions(solved)):
                yield solved


def _of_shocks(
    problem: EstimationProblem, models: Sequence[ObservedModel], shocks: Floats, generator: np.random.Generator
) -> Checks:
    """Smoothed shocks are not white noise even in a true model, so the model's own samples are smoothed to compare."""
    picked, data = np.linspace(0, len(models) - 1, _SMOOTHED_SAMPLES).round().astype(int), problem.sample.data
    models, positions = [models[at] for at in picked], np.zeros((len(picked), 0))
    samples = replicated(models, data, 1, generator)[:, 0]
    # Moving a model's mean by the gap between the two samples has the data smoothed as that sample would be.
    moved = (replace(model, mean=model.mean + data - own) for model, own in zip(models, samples, strict=True))
    again = problem.smoother.smoothed(problem.likelihood.measured, problem.prior, positions, moved, with_filtered=False)
    sizes = [each.shocks[None] if each.shock_path is None else each.shock_path[: len(data)] for each in models]
    deviations = np.sqrt(np.diagonal(np.array(sizes), axis1=2, axis2=3))
    replicas = np.array([smoothed.shocks for _, smoothed in again])
    # A shock that moves no observed series is smoothed to zero, which says nothing about it.
    is_seen = replicas.std(axis=(0, 1)) > _UNSEEN * deviations.mean(axis=(0, 1))
    is_live = is_seen & (deviations.min(axis=(0, 1)) > 0)
    names = [name for name, live in zip(problem.model.shocks, is_live, strict=True) if live]
    ours, theirs = (
        measured(
            (each[..., is_live] / deviations[..., is_live])[:, problem.sample.presample :],
            names,
            ("mean", "std", "autocorr", "kurtosis"),
        )
        for each in (shocks[picked], replicas)
    )
    return {statistic: Check(values, theirs[statistic]) for statistic, values in ours.items() if statistic in theirs}
