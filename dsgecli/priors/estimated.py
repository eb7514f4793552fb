"""An estimated quantity, and its prior distribution."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from dsgecli.arrays import Floats
from dsgecli.errors import Place
from dsgecli.model.calibration import Calibration
from dsgecli.plain_values import stored_as


class Shape(IntEnum):
    """What a prior's `a` and `b` mean; z is x less the prior's `low`."""

    FLAT = 0  # log density 0: maximum likelihood, or an improper prior
    UNIFORM = 1  # on [low, high]
    NORMAL = 2  # mean a, standard deviation b
    BETA = 3  # shapes a and b, stretched over [low, high]
    GAMMA = 4  # z has shape a and scale b
    INVERSE_GAMMA_1 = 5  # density proportional to z^(-b - 1) exp(-a/(2 z^2))
    INVERSE_GAMMA_2 = 6  # density proportional to z^(-b/2 - 1) exp(-a/(2 z))
    WEIBULL = 7  # z has shape a and scale b


@stored_as("shape a b low high")
@dataclass(frozen=True)
class Prior:
    """`low` and `high` are the ends of the distribution's own support."""

    shape: Shape
    a: float
    b: float
    low: float
    high: float


class Role(IntEnum):
    PARAMETER = 0
    SHOCK_STDERR = 1
    SHOCK_CORRELATION = 2
    ERROR_STDERR = 3
    ERROR_CORRELATION = 4


@stored_as("name role indices prior lower upper start place has_prior jump_scale")
@dataclass(frozen=True)
class Estimated:
    """One estimated quantity. `indices` point into the parameters, the shocks or `varobs`, by its role.

    Only a correlation's two indices differ. The bounds lie within the prior's support, and cut it without
    renormalising it. A row for maximum likelihood has a flat prior and `has_prior` false. `jump_scale`
    stands in for `mh_jscale` in this quantity's proposals.
    """

    name: str
    role: Role
    indices: tuple[int, int]
    prior: Prior
    lower: float
    upper: float
    start: float
    place: Place
    has_prior: bool = True
    jump_scale: float | None = None


def calibration_with(calibration: Calibration, estimated: Sequence[Estimated], position: Floats) -> Calibration:
    parameters = calibration.parameters.copy()
    shocks, errors = calibration.shocks.copy(), calibration.errors.copy()
    for quantity, value in zip(estimated, position, strict=True):
        i, j = quantity.indices
        if quantity.role == Role.PARAMETER:
            parameters[i] = value
            continue
        sizes = shocks if quantity.role in (Role.SHOCK_STDERR, Role.SHOCK_CORRELATION) else errors
        if quantity.role in (Role.SHOCK_STDERR, Role.ERROR_STDERR):
            sizes.variances[i] = value**2
        else:
            sizes.correlations[[i, j], [j, i]] = value
            sizes.covariances[[i, j], [j, i]] = 0
    return replace(calibration, parameters=parameters, shocks=shocks, errors=errors)
