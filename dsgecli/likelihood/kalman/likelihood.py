"""The Kalman filter's likelihood in plain NumPy: slow, but it needs no compilation and says why it fails."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.likelihood.kalman.filter import SingularForecastError, period_log_likelihoods
from dsgecli.likelihood.kalman.smoother import KalmanSmoother
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.protocol import Traits, require_finite
from dsgecli.likelihood.smoothed import Smoother
from dsgecli.model.calibration import Calibration
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import Tree
from dsgecli.solution.state_space import (
    NEGLIGIBLE_COEFFICIENT,
    WIDE_VARIANCE,
    StateSpace,
    diffuse_start,
    require_stationary,
    split_unit_roots,
    state_space,
)

if TYPE_CHECKING:
    from dsgecli.likelihood.compiled.shortcuts import Shortcuts


@dataclass(frozen=True, eq=False)
class KalmanLikelihood:
    measured: MeasuredModel
    smoother: Smoother = field(default_factory=KalmanSmoother)
    traits: ClassVar[Traits] = Traits("the Kalman filter")

    def __call__(self, calibration: Calibration) -> float:
        sample = self.measured.sample
        with np.errstate(all="ignore"):
            space = state_space(self.measured.at(calibration))
            try:
                terms = period_log_likelihoods(space, sample.data, *self.first_state(space))
            except SingularForecastError as singular:
                raise self._singular(space, singular) from None
        return require_finite(float(terms[sample.presample :].sum()))

    def shortcuts(self, prior: JointPrior) -> "Shortcuts":
        from dsgecli.likelihood.compiled.shortcuts import gaussian_shortcuts

        return gaussian_shortcuts(self.measured, prior)

    def stored(self) -> Tree:
        return self.smoother.stored()

    def first_state(self, space: StateSpace) -> tuple[Floats, Floats | None, float]:
        """The distribution of the first period's state before any observation, as `diffuse_start` gives it."""
        lik_init, flat, log_scale = self.measured.lik_init, None, 0.0
        if lik_init == 2:
            return WIDE_VARIANCE * np.eye(len(space.variables)), flat, log_scale
        if lik_init == 0:
            covariance = space.noise
        elif lik_init == 3:
            covariance, roots = split_unit_roots(space.transition, space.noise)
            # The density of a flat direction is one for each unit of the states' length, as in Dynare.
            is_state = np.abs(space.transition).max(axis=0) > NEGLIGIBLE_COEFFICIENT
            lengths = np.linalg.qr(roots[is_state], mode="r")
            covariance, flat, log_scale = diffuse_start(covariance, roots @ np.linalg.inv(lengths), space.noise)
        else:
            help = "add the option `diffuse_filter` to `estimation`, or observe growth rates, not levels."
            covariance = require_stationary(
                space, self.measured.model.variables, "so the filter has no stationary start", help
            )
        if space.shock_path is not None:
            covariance = covariance + space.impact @ (space.shock_path[0] - space.shocks) @ space.impact.T
        return covariance, flat, log_scale

    def _singular(self, space: StateSpace, singular: SingularForecastError) -> ModelError:
        name = self.measured.model.variables[self.measured.sample.observed[singular.observable]]
        shocks, errors = (np.count_nonzero(np.diag(matrix)) for matrix in (space.shocks, space.errors))
        return ModelError(
            "stochastic-singularity",
            f"the likelihood is singular: in period {singular.period + 1} the model predicts `{name}` exactly "
            "from the other observations",
            details=[
                f"observed variables: {len(space.observed)}; shocks with a variance: {shocks}; "
                f"measurement errors: {errors}"
            ],
            help=f"add a measurement error (`var {name}; stderr ...;` in `shocks`) or another shock, "
            f"or drop `{name}` from `varobs`.",
        )
