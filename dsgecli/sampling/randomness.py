"""Random streams named by where they are used, so that no draw depends on who made it, or when."""

from enum import IntEnum

import numpy as np

from dsgecli.arrays import Floats


class Use(IntEnum):
    """Changing these numbers would change every seeded result, and break the resuming of old runs."""

    START = 101
    STEPS = 102
    RESAMPLING = 103


def stream(seed: int, use: Use, *place: int) -> np.random.Generator:
    """A generator spawned from the seed, independent of that of any other use or place."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(int(use), *place))))


def log_uniforms(generator: np.random.Generator, shape: int | tuple[int, ...]) -> Floats:
    return -generator.standard_exponential(shape)


def standard_moves(generator: np.random.Generator, count: int, dimension: int, degrees: float | None) -> Floats:
    """Rows of a standard normal, or of a multivariate Student t with these degrees of freedom."""
    moves = generator.standard_normal((count, dimension))
    if degrees is not None and np.isfinite(degrees):
        moves *= np.sqrt(degrees / generator.chisquare(degrees, (count, 1)))
    return moves
