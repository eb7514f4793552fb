"""Other likelihoods than the usual Kalman filter's, and what each needs of the model and the data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsgecli import messages
from dsgecli.errors import InputError
from dsgecli.estimation.problem import EstimationProblem, FirstStates, ShockSizes, VarPrior
from dsgecli.estimation.variance_prior import sample_variances
from dsgecli.language.statements import Statement
from dsgecli.model.implied import VAR_WEIGHT
from dsgecli.state.options import CommandOptions, limited
from dsgecli.state.restrictions import bounds_before
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class VariantOptions(CommandOptions):
    endogenous_prior: bool = False
    heteroskedastic_filter: bool = False
    conditional_likelihood: bool = False
    # The weight; or, bare, that it is estimated.
    dsge_var: float | bool | None = None
    dsge_varlag: int = limited(4, minimum=1, maximum=100)
    dsge_var_as_dynare: bool = False
    noconstant: bool = False

    def var_lags(self, statement: Statement) -> int:
        """Zero if there is no VAR. Commands that only smooth do so with the model itself."""
        return self.dsge_varlag if self.dsge_var and statement.keyword == "estimation" else 0


def with_variants(
    statement: Statement, options: VariantOptions, values: CurrentValues, problem: EstimationProblem
) -> EstimationProblem:
    if values.first_states:
        states = np.array(list(values.first_states), dtype=np.int64)
        problem = replace(
            problem, first_states=FirstStates(states, problem.model.point_tape(list(values.first_states.values())))
        )
        _refuse(statement, "filter_initial_state", _other_filters(problem))
    if options.heteroskedastic_filter:
        _refuse(statement, "heteroskedastic_filter", _other_filters(problem))
        problem = replace(problem, shock_sizes=_shock_sizes(values, problem))
    elif values.unusual_sizes:
        messages.note("`heteroskedastic_shocks` has no effect without the option `heteroskedastic_filter`")
    if options.conditional_likelihood:
        problem = _conditional(statement, problem)
    if statement.keyword != "estimation":
        return problem
    if restrictions := bounds_before(statement, values):
        _refuse(statement, "irf_calibration` or `moment_calibration", _other_filters(problem))
        messages.note(
            f"{len(restrictions)} bounds on responses and moments cut the prior, which is not scaled up to make good "
            "the loss"
        )
        problem = replace(problem, restrictions=restrictions)
    if options.endogenous_prior:
        problem = _with_variance_prior(statement, problem)
    if options.dsge_var:
        return _with_var(statement, options, problem)
    if VAR_WEIGHT in problem.names:
        message = f"`{VAR_WEIGHT}` is estimated, but there is no VAR"
        raise InputError("dsge-var-weight", message, statement.place, help="add the option `dsge_var`")
    return problem


def _refuse(statement: Statement, feature: str, obstacles: Mapping[str, Any]) -> None:
    for obstacle in (name for name, is_met in obstacles.items() if is_met):
        message = f"`{feature}` does not work with {obstacle}"
        raise InputError("unsupported-option", message, statement.place_of(feature), help="do without one of the two")


def _other_filters(problem: EstimationProblem) -> dict[str, Any]:
    return {
        "a particle filter": problem.particles,
        "occasionally binding constraints": problem.piecewise or problem.piecewise_smoother,
    }


def _obstacles_to_moments(problem: EstimationProblem) -> dict[str, Any]:
    model = problem.model
    return _other_filters(problem) | {
        "missing observations": np.isnan(problem.data).any(),
        "`lik_init = 2`": problem.lik_init == 2,
        "`conditional_likelihood`": problem.lik_init == 0,
        "`observation_trends`": any(model.trend_nodes[each] != model.graph.zero for each in problem.observed),
    }


def _shock_sizes(values: CurrentValues, problem: EstimationProblem) -> ShockSizes:
    """Periods count from the first of the data file, not of the sample."""
    shape = (len(problem.data), len(problem.model.shocks))
    scales, deviations = np.ones(shape), np.zeros(shape)
    for (period, shock), size in values.unusual_sizes.items():
        if 0 <= (row := period - problem.first_obs) < len(scales):
            scales[row, shock], deviations[row, shock] = (size.number, 0.0) if size.is_scale else (0.0, size.number)
    if (scales == 1).all():
        messages.note("`heteroskedastic_shocks` changes no shock within the sample")
    return ShockSizes(scales, deviations)


def _conditional(statement: Statement, problem: EstimationProblem) -> EstimationProblem:
    """From a known state, the Kalman filter's innovations are the shocks that the data imply."""
    start = problem.calibration_at(problem.start)
    obstacles = {
        "missing observations": np.isnan(problem.data).any(),
        "measurement errors": start.errors.variances.any(),
        "more or fewer shocks than observed variables": np.count_nonzero(start.shocks.variances)
        != len(problem.observed),
    }
    _refuse(statement, "conditional_likelihood", _other_filters(problem) | obstacles)
    return replace(problem, lik_init=0)


def _with_variance_prior(statement: Statement, problem: EstimationProblem) -> EstimationProblem:
    _refuse(statement, "endogenous_prior", _obstacles_to_moments(problem))
    try:
        sample_variances(problem.data)
    except np.linalg.LinAlgError:
        message = "`endogenous_prior` needs series whose squares vary, and are not collinear"
        raise InputError("data-sample", message, statement.place_of("endogenous_prior")) from None
    return replace(problem, endogenous_prior=True)


def _with_var(statement: Statement, options: VariantOptions, problem: EstimationProblem) -> EstimationProblem:
    """The data begin with the first period's lags."""
    others = {
        "`presample`": problem.presample,
        "`heteroskedastic_filter`": problem.shock_sizes,
        "`filter_initial_state`": problem.first_states,
    }
    _refuse(statement, "dsge_var", _obstacles_to_moments(problem) | others)
    place, model, is_bare = statement.place_of("dsge_var"), problem.model, options.dsge_var is True
    parameter = model.parameters.index(VAR_WEIGHT) if is_bare and VAR_WEIGHT in model.parameters else None
    weight = (
        float(options.dsge_var or 0)
        if parameter is None
        else problem.calibration_at(problem.start).parameters[parameter]
    )
    if (is_bare and parameter is None) or (not is_bare and VAR_WEIGHT in problem.names) or not 0 < weight < np.inf:
        message = "the weight of the model is either a positive, finite number or estimated"
        help = f"write `dsge_var = NUMBER`; or a bare `dsge_var`, and a row for `{VAR_WEIGHT}` in `estimated_params`"
        raise InputError("dsge-var-weight", message, place, help=help)
    var = VarPrior(options.dsge_varlag, not (options.noconstant or problem.prefilter), float(weight), parameter)
    if options.dsge_var_as_dynare:
        var = replace(var, constant=True, empty_periods=var.lags)
    else:
        messages.note(
            "Dynare 5.3 counts the VAR's first lags as observations and always has a constant, so its numbers "
            "differ; `--option dsge_var_as_dynare=1` gives them"
        )
    return replace(problem, var=var, presample=var.lags)
