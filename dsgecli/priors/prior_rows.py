"""A prior from the numbers of its row: mean, standard deviation and the ends of its support."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from scipy import special

from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.priors.estimated import Prior, Shape

SHAPES = {
    "uniform_pdf": Shape.UNIFORM,
    "normal_pdf": Shape.NORMAL,
    "beta_pdf": Shape.BETA,
    "gamma_pdf": Shape.GAMMA,
    "inv_gamma_pdf": Shape.INVERSE_GAMMA_1,
    "inv_gamma1_pdf": Shape.INVERSE_GAMMA_1,
    "inv_gamma2_pdf": Shape.INVERSE_GAMMA_2,
    "weibull_pdf": Shape.WEIBULL,
}
FLAT = Prior(Shape.FLAT, 0.0, 0.0, -math.inf, math.inf)


@dataclass(frozen=True)
class PriorRow:
    """What follows the shape's keyword; None is an empty field. `low` and `high` are the third and fourth."""

    name: str
    keyword: str
    place: Place
    mean: float | None = None
    deviation: float | None = None
    low: float | None = None
    high: float | None = None

    def refusal(self, cause: str, help: str = "") -> InputError:
        message = f"the {self.keyword.removesuffix('_pdf')} prior of `{self.name}` does not exist: {cause}"
        return InputError("impossible-prior", message, self.place, help=help)


def make_prior(row: PriorRow) -> Prior:
    if row.keyword not in SHAPES:
        hint = did_you_mean(row.keyword, SHAPES) or f"the shapes are {', '.join(SHAPES)}"
        raise InputError("unknown-prior", f"`{row.keyword}` is not a prior shape", row.place, help=hint)
    shape = SHAPES[row.keyword]
    if shape == Shape.UNIFORM:
        return _uniform(row)
    mean, deviation = _moments(row, infinite=shape in (Shape.INVERSE_GAMMA_1, Shape.INVERSE_GAMMA_2))
    if shape == Shape.NORMAL:
        return Prior(shape, mean, deviation, -math.inf, math.inf)
    if shape == Shape.BETA:
        return _beta(row, mean, deviation)
    low = row.low or 0.0
    if not math.isfinite(low) or mean <= low:
        help = "the third number after the shape is the lower end of the support, 0 by default"
        raise row.refusal(f"its mean, {mean:g}, must be above a finite lower end, here {low:g}", help)
    a, b = _POSITIVE_SHAPES[shape](mean - low, deviation / (mean - low))
    return Prior(shape, a, b, low, math.inf)


def _moments(row: PriorRow, *, infinite: bool = False) -> tuple[float, float]:
    if row.mean is None or row.deviation is None:
        help = f"write `{row.name}, {row.keyword}, MEAN, STANDARD_DEVIATION;`"
        raise row.refusal("it needs a mean and a standard deviation", help)
    if not math.isfinite(row.mean):
        raise row.refusal(f"its mean is {row.mean:g}")
    if not row.deviation > 0:
        help = "to hold a parameter fixed, take its row out of the block"
        raise row.refusal(f"its standard deviation, {row.deviation:g}, must be above 0", help)
    if math.isinf(row.deviation) and not infinite:
        help = "only an inverse gamma may have `inf`; a flat prior is `uniform_pdf, , , -inf, inf`"
        raise row.refusal("its standard deviation must be finite", help)
    return row.mean, row.deviation


def _ends(row: PriorRow) -> tuple[float, float]:
    low, high = row.low or 0.0, 1.0 if row.high is None else row.high
    if not low < high:
        raise row.refusal(f"its lower end, {low:g}, must be below its upper end, {high:g}")
    return low, high


def _uniform(row: PriorRow) -> Prior:
    """An infinite end makes it an improper flat prior."""
    if row.mean is None and row.deviation is None:
        low, high = _ends(row)
        return Prior(Shape.UNIFORM if math.isfinite(high - low) else Shape.FLAT, 0.0, 0.0, low, high)
    # Where both ends are given too, they decide, and Dynare does not look at the deviation's sign.
    has_ends = row.low is not None and row.high is not None
    mean, deviation = _moments(replace(row, deviation=abs(row.deviation)) if has_ends and row.deviation else row)
    low, high = mean - math.sqrt(3) * deviation, mean + math.sqrt(3) * deviation
    if row.low is not None or row.high is not None:
        given = _ends(row)
        if not max(abs(given[0] - low), abs(given[1] - high)) <= 0.01 * (high - low):
            raise row.refusal(
                f"its mean and standard deviation give [{low:g}, {high:g}], "
                f"but its ends are [{given[0]:g}, {given[1]:g}]",
                f"give the ends alone: `uniform_pdf, , , {given[0]:g}, {given[1]:g}`",
            )
        low, high = given
    return Prior(Shape.UNIFORM, 0.0, 0.0, low, high)


def _beta(row: PriorRow, mean: float, deviation: float) -> Prior:
    low, high = _ends(row)
    if math.isinf(high - low):
        raise row.refusal("both ends of its support must be finite")
    if not low < mean < high:
        help = "the third and fourth numbers after the shape set the ends: `beta_pdf, MEAN, SD, LOW, HIGH`"
        raise row.refusal(f"its mean, {mean:g}, must lie strictly between {low:g} and {high:g}", help)
    limit = math.sqrt((mean - low) * (high - mean))
    share = (mean - low) / (high - low)
    if deviation >= limit * (1 - 1e-12):
        bounded = limit / math.sqrt(1 + 1 / min(share, 1 - share))
        raise row.refusal(
            f"with mean {mean:g} on [{low:g}, {high:g}] its standard deviation must be below {limit:.5g}, "
            f"and it is {deviation:g}",
            f"below {bounded:.4g} the density is also bounded at both ends",
        )
    size = (limit / deviation) ** 2 - 1
    return Prior(Shape.BETA, share * size, (1 - share) * size, low, high)


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Bisect on a log scale, to the last digit."""
    for _ in range(80):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return low


# Each takes the mean and the coefficient of variation, and gives the prior's a and b.


def _gamma(mean: float, variation: float) -> tuple[float, float]:
    return variation**-2, mean * variation**2


def _inverse_gamma_1(mean: float, variation: float) -> tuple[float, float]:
    """With v degrees of freedom, E z^2 = a/(v - 2) and E z = sqrt(a/2) G((v - 1)/2) / G(v/2)."""

    def ratio(excess: float) -> float:
        return 2 * float(special.poch((excess + 1) / 2, 0.5)) ** 2

    excess = 0.0
    if math.isfinite(variation):
        excess = _root(lambda excess: ratio(excess) / excess - 1 - variation**2, 1e-30, 1e15)
    return mean**2 * ratio(excess), 2 + excess


def _inverse_gamma_2(mean: float, variation: float) -> tuple[float, float]:
    degrees = 4 + 2 / variation**2
    return mean * (degrees - 2), degrees


def _weibull(mean: float, variation: float) -> tuple[float, float]:
    goal = math.log1p(variation**2)
    shape = _root(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - goal, 0.02, 1e8)
    return shape, mean / math.gamma(1 + 1 / shape)


_POSITIVE_SHAPES = {
    Shape.GAMMA: _gamma,
    Shape.INVERSE_GAMMA_1: _inverse_gamma_1,
    Shape.INVERSE_GAMMA_2: _inverse_gamma_2,
    Shape.WEIBULL: _weibull,
}
