"""Samples from a solved model that are as long as the data, and have the same gaps."""

from collections.abc import Sequence

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.solution.state_space import ObservedModel, split_unit_roots, state_space


def replicated(models: Sequence[ObservedModel], data: Floats, each: int, generator: np.random.Generator) -> Floats:
    """(models, each, periods, series). A stationary state starts from its distribution, and a unit root from zero."""
    spaces, periods = [state_space(model) for model in models], len(data)

    def draws(covariances: Floats) -> Floats:
        """(models, each, periods, size), from covariances (models, periods or 1, size, size)."""
        variances, axes = np.linalg.eigh(covariances)
        factors = axes * np.sqrt(variances.clip(0))[..., None, :]
        standard = generator.normal(size=(len(spaces), each, periods, axes.shape[-1], 1))
        return np.asarray(factors[:, None] @ standard)[..., 0]

    sizes = [space.shocks[None] if space.shock_path is None else space.shock_path[:periods] for space in spaces]
    shocks, samples = draws(np.array(sizes)), draws(np.array([space.errors[None] for space in spaces]))
    transitions, impacts = np.array([s.transition.T for s in spaces]), np.array([s.impact.T for s in spaces])
    variances, axes = np.linalg.eigh([split_unit_roots(space.transition, space.noise)[0] for space in spaces])
    state = (
        generator.normal(size=(len(spaces), each, axes.shape[-1]))
        * np.sqrt(variances.clip(0))[:, None]
        @ axes.swapaxes(1, 2)
    )
    if spaces[0].start is not None:
        state += np.array([space.start for space in spaces])[:, None]
    for period in range(periods):
        state = state @ transitions + shocks[:, :, period] @ impacts
        samples[:, :, period] += state[..., spaces[0].observed]
    levels = np.array([data - space.deviations(data) for space in spaces])
    return np.asarray(samples + levels[:, None])
