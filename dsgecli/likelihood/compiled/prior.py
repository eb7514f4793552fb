"""The log prior as a tape, which gives it a compiled value and gradient at no further cost."""

import math
from collections.abc import Sequence

from dsgecli.likelihood.compiled.assembler import Assembler, Formula
from dsgecli.model.graph import Node
from dsgecli.priors.estimated import Estimated, Prior, Shape


def log_prior_node(assembler: Assembler, estimated: Sequence[Estimated], position: Sequence[Node]) -> Node:
    """Valid within the bounds, wherever it is finite."""
    total = nothing = Formula(assembler, assembler.graph.zero)
    constant = nothing
    for quantity, node in zip(estimated, position, strict=True):
        varying, fixed = _log_density(quantity.prior, Formula(assembler, node))
        total, constant = total + varying, constant + fixed
    return (total + constant).node


def _log_density(prior: Prior, x: Formula) -> tuple[Formula | float, float]:
    """The part that depends on x, and the constant."""
    a, b, z, width = prior.a, prior.b, x - prior.low, prior.high - prior.low
    match prior.shape:
        case Shape.FLAT:
            return 0.0, 0.0
        case Shape.UNIFORM:
            return 0.0, -math.log(width)
        case Shape.NORMAL:
            return (x - a) ** 2 * (-0.5 / b**2), -math.log(b * math.sqrt(2 * math.pi))
        case Shape.BETA:
            log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
            varying = z.log() * (a - 1) + (x * -1 + prior.high).log() * (b - 1)
            return varying, -log_beta - (a + b - 1) * math.log(width)
        case Shape.GAMMA:
            return z.log() * (a - 1) - z * (1 / b), -math.lgamma(a) - a * math.log(b)
        case Shape.INVERSE_GAMMA_1 | Shape.INVERSE_GAMMA_2:
            power = 2 if prior.shape == Shape.INVERSE_GAMMA_1 else 1
            varying = z.log() * (-power * b / 2 - 1) - z**-power * (a / 2)
            return varying, b / 2 * math.log(a / 2) - math.lgamma(b / 2) + math.log(power)
        case Shape.WEIBULL:
            return z.log() * (a - 1) - (z * (1 / b)) ** a, math.log(a) - a * math.log(b)
