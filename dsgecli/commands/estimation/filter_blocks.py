"""The blocks before an estimation that bear on its filter or its prior, and what each needs of the data."""

from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.data.sample import Sample
from dsgecli.errors import InputError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.statements import Statement
from dsgecli.likelihood.measured import OBSTACLES_TO_MOMENTS, FirstStates, MeasuredModel, ShockSizes
from dsgecli.likelihood.request import Request, refuse_pairs
from dsgecli.priors.joint import JointPrior
from dsgecli.priors.variances import sample_variances
from dsgecli.state.restrictions import bounds_before
from dsgecli.state.scenario import Scenario
from dsgecli.state.values import CurrentValues


def first_states(values: CurrentValues) -> FirstStates | None:
    if not (given := values.first_states):
        return None
    return FirstStates(np.array(list(given), dtype=np.int64), values.model.point_tape(list(given.values())))


def shock_sizes(values: CurrentValues, sample: Sample, *, is_asked: bool) -> ShockSizes | None:
    """Periods count from the first of the data file, not of the sample."""
    if not is_asked:
        if values.unusual_sizes:
            messages.note("`heteroskedastic_shocks` has no effect without the option `heteroskedastic_filter`")
        return None
    ends = (period - sample.first_obs + 1 for period, _ in values.unusual_sizes)
    shape = (max([len(sample.data), *ends]), len(values.model.shocks))
    scales, deviations = np.ones(shape), np.zeros(shape)
    for (period, shock), size in values.unusual_sizes.items():
        if (row := period - sample.first_obs) >= 0:
            scales[row, shock], deviations[row, shock] = (size.number, 0.0) if size.is_scale else (0.0, size.number)
    if (scales[: len(sample.data)] == 1).all():
        messages.note("`heteroskedastic_shocks` changes no shock within the sample")
    return ShockSizes(scales, deviations)


def require_invertible(request: Request) -> None:
    """From a known state, the Kalman filter's innovations are then the shocks that the data imply."""
    start, observed = request.start, request.measured.sample.observed
    obstacles = {
        "measurement errors": start.errors.variances.any(),
        "more or fewer shocks than observed variables": np.count_nonzero(start.shocks.variances) != len(observed),
    }
    request.refuse("`conditional_likelihood`", ["missing observations"])
    refuse_pairs(request.statement, "`conditional_likelihood`", obstacles)


def with_system_priors(
    statement: Statement, values: CurrentValues, measured: MeasuredModel, prior: JointPrior, *, endogenous: bool
) -> JointPrior:
    if restrictions := bounds_before(statement, values):
        messages.note(
            f"{len(restrictions)} bounds on responses and moments cut the prior, which is not scaled up to make good "
            "the loss"
        )
    if endogenous:
        refuse_pairs(statement, "`endogenous_prior`", {name: measured.features[name] for name in OBSTACLES_TO_MOMENTS})
        try:
            sample_variances(measured.sample.data)
        except np.linalg.LinAlgError:
            message = "`endogenous_prior` needs series whose squares vary, and are not collinear"
            raise InputError("data-sample", message, statement.place_of("endogenous_prior")) from None
    return replace(prior, endogenous=endogenous, restrictions=restrictions)


def with_announced(problem: EstimationProblem, scenario: Scenario) -> EstimationProblem:
    """The paths of `varexo_det` shocks begin after the data."""
    announced = scenario.announced(problem.model, problem.prior.calibration.shock_values)
    return problem.on(replace(problem.sample, announced=announced))
