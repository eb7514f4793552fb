"""Importance sampling from a Student t that is fitted to the posterior's draws, in coordinates without bounds."""

import numpy as np

from dsgecli.estimation.evidence.ellipsoid import TOO_FEW_DRAWS, Chains, Ellipsoid
from dsgecli.estimation.evidence.estimate import Evidence
from dsgecli.results.record import Tree
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.student import Student
from dsgecli.sampling.unconstrained import Unconstrained
from dsgecli.sampling.weights import LARGEST_TAIL_INDEX, judge_weights


def importance(density: LogDensity, chains: Chains, generator: np.random.Generator, simulations: int) -> Evidence:
    space = Unconstrained(density)
    fitted = Ellipsoid.fitted(space.coordinates.free(chains.thinned().pooled))
    if fitted is None:
        return Evidence(reason=TOO_FEW_DRAWS)
    points, log_densities = Student(fitted.centre, fitted.factor, 4 + fitted.dimension / 3).draw(generator, simulations)
    return from_facts(judge_weights(space.at_each(points) - log_densities))


def from_facts(facts: Tree) -> Evidence:
    """What a sampler found on its way."""
    if facts.get("pareto_k", 0) > LARGEST_TAIL_INDEX:
        return Evidence(reason=f"the weights are too uneven (Pareto k is {facts['pareto_k']:.2f})")
    return Evidence(facts["log_evidence"], facts["log_evidence_error"])
