"""Estimated quantities that do not move the likelihood, or only move it together."""

from functools import cache
from itertools import combinations

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.diagnosis.observables import observables_at
from dsgecli.diagnosis.wording import quoted
from dsgecli.errors import ModelError, Problem
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.model.graph import Kind
from dsgecli.priors.estimated import Estimated, Role

_FREQUENCIES = (0.1, 0.9, 2.3)


def inert_quantities(problem: EstimationProblem, *, numerically: bool) -> list[Problem]:
    """Without `numerically`, only parameters that the equations never read are found."""
    model = problem.model
    if problem.prior.calibration.steady_state_function:
        read = set(range(len(model.parameters)))
    else:
        read = {*model.needed_parameters.tolist()}
    suspects = [
        index
        for index, quantity in enumerate(problem.estimated)
        if numerically or (quantity.role == Role.PARAMETER and quantity.indices[0] not in read)
    ]
    reasons: dict[str, list[Estimated]] = {}
    inert, pairs = _examine(problem, suspects) if suspects else ([], [])
    for index in inert:
        reasons.setdefault(_reason(problem, problem.estimated[index], read), []).append(problem.estimated[index])
    together = [
        Problem(
            "parameters-together",
            f"{quoted(problem.names[index] for index in pair)} enter the likelihood only together",
            problem.estimated[pair[1]].place,
            details=("a change in one is undone exactly by a change in the other, so the data cannot tell them apart",),
            help="fix one of them, or estimate their combination; otherwise only the priors separate them",
        )
        for pair in pairs
    ]
    return together + [
        Problem(
            "inert-parameter",
            f"the likelihood does not depend on {quoted(quantity.name for quantity in found)}, "
            + (
                "so the posterior will be the prior" if problem.prior.is_bayesian else "so there is nothing to estimate"
            ),
            found[0].place,
            details=(reason,),
            help="take it out of `estimated_params`, or observe a variable that it moves",
        )
        for reason, found in reasons.items()
    ]


def _examine(problem: EstimationProblem, suspects: list[int]) -> tuple[list[int], list[tuple[int, int]]]:
    """The inert ones and the pairs. Away from the start, where a zero may switch a parameter off by chance."""
    lower, upper = np.array([(quantity.lower, quantity.upper) for quantity in problem.estimated]).T
    reach = np.maximum(np.abs(problem.start), 0.05) * np.where(upper - problem.start < problem.start - lower, -1, 1)
    reach = np.clip(reach, (lower - problem.start) * 10, (upper - problem.start) * 10)
    centre = problem.start + 1e-3 * reach * np.random.default_rng(0).uniform(1, 2, len(reach))
    signature = _signature(problem, centre)
    if signature is None:
        return [], []

    def moved(index: int, share: float) -> Floats:
        return np.asarray(np.where(np.arange(len(reach)) == index, centre + share * reach, centre))

    @cache
    def change(index: int, share: float) -> Floats:
        other = _signature(problem, moved(index, share))
        return signature * np.nan if other is None else other - signature

    def angle(one: Floats, other: Floats) -> float:
        one, other = one / np.linalg.norm(one), other / np.linalg.norm(other)
        return float(np.linalg.norm(one - other * (one @ other)))

    still = [index for index in suspects if (np.abs(change(index, 0.02)) <= 1e-8 * np.abs(signature) + 1e-11).all()]
    pairs = [
        pair
        for pair in combinations([index for index in suspects if index not in still], 2)
        if angle(*(change(index, 0.02) for index in pair)) < 0.05
        and angle(*(change(index, 1e-4) - change(index, -1e-4) for index in pair)) < 1e-6
    ]
    return [index for index in still if _agree(problem, centre, moved(index, 0.02))], pairs


def _signature(problem: EstimationProblem, position: Floats) -> Floats | None:
    """The mean and a few points of the spectrum, free of units: far cheaper than the likelihood."""
    observables = observables_at(problem, position)
    if observables is None:
        return None
    parts = [observables.space.mean, observables.space.slope]
    for spectrum in map(observables.spectrum, _FREQUENCIES):
        sizes = np.sqrt(np.abs(np.diag(spectrum))) + 1e-150
        parts += [np.log(sizes), (spectrum / np.outer(sizes, sizes)).view(np.float64).ravel()]
    return np.concatenate(parts)


def _agree(problem: EstimationProblem, one: Floats, other: Floats) -> bool:
    try:
        return bool(
            np.isclose(problem.exact.log_likelihood(one), problem.exact.log_likelihood(other), rtol=1e-11, atol=1e-9)
        )
    except ModelError:
        return False


def _reason(problem: EstimationProblem, quantity: Estimated, read: set[int]) -> str:
    model, position = problem.model, quantity.indices[0]
    if quantity.role == Role.PARAMETER and position not in read:
        nodes = model.closed_form_nodes
        if nodes and nodes[position] != model.graph.leaf(Kind.PARAMETER, position):
            return "`steady_state_model` overwrites the value that is drawn"
        return "no equation of the model reads it"
    return "it moves neither the means nor the covariances of the observed variables"
