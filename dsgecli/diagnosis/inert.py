"""Estimated quantities that do not move the likelihood."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.diagnosis.observables import observables_at
from dsgecli.diagnosis.wording import quoted
from dsgecli.errors import ModelError, Problem
from dsgecli.estimation.likelihood import log_likelihood
from dsgecli.estimation.problem import Estimated, EstimationProblem, Role
from dsgecli.model.graph import Kind

_FREQUENCIES = (0.1, 0.9, 2.3)


def inert_quantities(problem: EstimationProblem, *, numerically: bool) -> list[Problem]:
    """Without `numerically`, only parameters that the equations never read are found."""
    model = problem.model
    if problem.calibration.steady_state_function:
        read = set(range(len(model.parameters)))
    else:
        read = {*model.needed_parameters.tolist()}
    suspects = [
        index
        for index, quantity in enumerate(problem.estimated)
        if numerically or (quantity.role == Role.PARAMETER and quantity.indices[0] not in read)
    ]
    reasons: dict[str, list[Estimated]] = {}
    for index in _inert_among(problem, suspects) if suspects else ():
        reasons.setdefault(_reason(problem, problem.estimated[index], read), []).append(problem.estimated[index])
    return [
        Problem(
            "inert-parameter",
            f"the likelihood does not depend on {quoted(quantity.name for quantity in found)}, "
            + ("so the posterior will be the prior" if problem.bayesian else "so there is nothing to estimate"),
            found[0].place,
            details=(reason,),
            help="take it out of `estimated_params`, or observe a variable that it moves",
        )
        for reason, found in reasons.items()
    ]


def _inert_among(problem: EstimationProblem, suspects: list[int]) -> list[int]:
    """Away from the start, where a zero may switch a parameter off by chance."""
    lower, upper = np.array([(quantity.lower, quantity.upper) for quantity in problem.estimated]).T
    reach = np.maximum(np.abs(problem.start), 0.05) * np.where(upper - problem.start < problem.start - lower, -1, 1)
    reach = np.clip(reach, (lower - problem.start) * 10, (upper - problem.start) * 10)
    centre = problem.start + 1e-3 * reach * np.random.default_rng(0).uniform(1, 2, len(reach))
    signature = _signature(problem, centre)
    if signature is None:
        return []
    inert = []
    for index in suspects:
        moved = centre.copy()
        moved[index] += 0.02 * reach[index]
        other = _signature(problem, moved)
        if (
            other is not None
            and np.allclose(other, signature, rtol=1e-8, atol=1e-11)
            and _agree(problem, centre, moved)
        ):
            inert.append(index)
    return inert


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
        return bool(np.isclose(log_likelihood(problem, one), log_likelihood(problem, other), rtol=1e-11, atol=1e-9))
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
