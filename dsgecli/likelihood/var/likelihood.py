"""The likelihood of a DSGE-VAR: the density of the data under a VAR whose prior is the model."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from dsgecli import messages
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Statement
from dsgecli.likelihood.kalman.smoother import KalmanSmoother
from dsgecli.likelihood.measured import OBSTACLES_TO_MOMENTS, MeasuredModel
from dsgecli.likelihood.protocol import Traits, require_finite
from dsgecli.likelihood.request import Request
from dsgecli.likelihood.smoothed import Smoother
from dsgecli.likelihood.var.conjugate import Conjugate, log_marginal_density
from dsgecli.likelihood.var.model_prior import VarPrior, prior_and_posterior
from dsgecli.model.calibration import Calibration
from dsgecli.model.implied import VAR_WEIGHT
from dsgecli.plain_values import from_plain, to_plain
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import Tree
from dsgecli.solution.state_space import ObservedModel, require_stationary, state_space

if TYPE_CHECKING:
    from dsgecli.likelihood.compiled.shortcuts import Shortcuts


@dataclass(frozen=True)
class Options(CommandOptions):
    OPPOSITES: ClassVar[dict[str, str]] = {"constant": "noconstant"}

    # The weight; or, bare, that it is estimated.
    dsge_var: float | bool | None = None
    dsge_varlag: int = limited(4, minimum=1, maximum=100)
    dsge_var_as_dynare: bool = False
    noconstant: bool = False

    def lags(self, statement: Statement) -> int:
        """Zero if there is no VAR. Commands that only smooth do so with the model itself."""
        return self.dsge_varlag if self.dsge_var and statement.keyword == "estimation" else 0


@dataclass(frozen=True, eq=False)
class VarLikelihood:
    """The sample's `presample` are the first period's lags."""

    measured: MeasuredModel
    var: VarPrior
    smoother: ClassVar[Smoother] = KalmanSmoother()
    traits: ClassVar[Traits] = Traits("`dsge_var`")

    def __call__(self, calibration: Calibration) -> float:
        with np.errstate(all="ignore"):
            solved = self.measured.at(calibration)
            return require_finite(log_marginal_density(*self.distributions(solved)))

    def distributions(self, solved: ObservedModel) -> tuple[Conjugate, Conjugate]:
        """The prior that the model gives the VAR, and the posterior."""
        space, weight = state_space(solved), self.var.weight_at(solved.solution.steady.parameters)
        consequence, help = "and so no variance for the prior to use", "observe growth rates, not levels."
        covariance = require_stationary(space, self.measured.model.variables, consequence, help)
        autocovariances = space.autocovariances(covariance, self.var.lags)
        return prior_and_posterior(self.var, weight, autocovariances, space.mean, self.measured.sample.data)

    def shortcuts(self, prior: JointPrior) -> "Shortcuts":
        from dsgecli.likelihood.compiled.shortcuts import gaussian_shortcuts
        from dsgecli.likelihood.var.compiled import laid_out_var

        return gaussian_shortcuts(self.measured, prior, partial(laid_out_var, self.var, self.measured.sample.data))

    def stored(self) -> Tree:
        return {"var": to_plain(self.var)}


def chosen(request: Request) -> VarLikelihood | None:
    statement, options, measured = request.statement, request.options(Options), request.measured
    is_estimated = VAR_WEIGHT in request.prior.names
    if not options.lags(statement):
        if is_estimated and statement.keyword == "estimation":
            message = f"`{VAR_WEIGHT}` is estimated, but there is no VAR"
            raise InputError("dsge-var-weight", message, statement.place, help="add the option `dsge_var`")
        return None
    request.refuse(
        "`dsge_var`", [*OBSTACLES_TO_MOMENTS, "`presample`", "`heteroskedastic_filter`", "`filter_initial_state`"]
    )
    names, is_bare = measured.model.parameters, options.dsge_var is True
    parameter = names.index(VAR_WEIGHT) if is_bare and VAR_WEIGHT in names else None
    weight = float(options.dsge_var or 0) if parameter is None else float(request.start.parameters[parameter])
    if (is_bare and parameter is None) or (is_estimated and not is_bare) or not 0 < weight < np.inf:
        message = "the weight of the model is either a positive, finite number or estimated"
        help = f"write `dsge_var = NUMBER`; or a bare `dsge_var`, and a row for `{VAR_WEIGHT}` in `estimated_params`"
        raise InputError("dsge-var-weight", message, statement.place_of("dsge_var"), help=help)
    var = VarPrior(options.dsge_varlag, not (options.noconstant or measured.sample.prefilter), weight, parameter)
    if options.dsge_var_as_dynare:
        var = replace(var, constant=True, empty_periods=var.lags)
    else:
        messages.note(
            "Dynare 5.3 counts the VAR's first lags as observations and always has a constant, so its numbers "
            "differ; `--option dsge_var_as_dynare=1` gives them"
        )
    return VarLikelihood(measured.on(replace(measured.sample, presample=var.lags)), var)


def restored(measured: MeasuredModel, stored: Tree) -> VarLikelihood | None:
    var = from_plain(VarPrior, stored.get("var"))
    return VarLikelihood(measured, var) if var else None
