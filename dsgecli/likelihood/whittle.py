"""Whittle's (1953) likelihood, which takes the data's Fourier coefficients to be independent and normal.

It may be confined to a band of periods, such as those of the business cycle (Christiano and Vigfusson 2003).
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.errors import InputError, ModelError
from dsgecli.language.options import CommandOptions, limited
from dsgecli.likelihood.kalman.smoother import KalmanSmoother
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.protocol import Traits, require_finite
from dsgecli.likelihood.request import Request
from dsgecli.likelihood.smoothed import Smoother
from dsgecli.model.calibration import Calibration
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import Tree
from dsgecli.solution.state_space import SINGULAR_SHARE, ObservedModel, StateSpace, require_stationary, state_space

if TYPE_CHECKING:
    from dsgecli.likelihood.compiled.shortcuts import Shortcuts

_NAME = "Whittle's likelihood"


@dataclass(frozen=True)
class Options(CommandOptions):
    # The shortest and the longest cycle, in periods.
    whittle_band: tuple[float, ...] = limited((), minimum=2)


@dataclass(frozen=True, eq=False)
class WhittleLikelihood:
    measured: MeasuredModel
    band: tuple[float, ...] = (2.0, math.inf)
    smoother: ClassVar[Smoother] = KalmanSmoother()

    @property
    def traits(self) -> Traits:
        return Traits(_NAME, density_of="the cycles of {:g} to {:g} periods".format(*self.band))

    @property
    def cycles(self) -> Ints:
        """How often each cycle within the band fits into the sample."""
        periods = len(self.measured.sample.data) - self.measured.sample.presample
        counts = np.arange(1, periods // 2 + 1)
        return counts[(self.band[0] <= periods / counts) & (periods / counts <= self.band[1])]

    def __call__(self, calibration: Calibration) -> float:
        return self._of_solved(self.measured.at(calibration))

    def shortcuts(self, prior: JointPrior) -> "Shortcuts":
        from dsgecli.likelihood.compiled.shortcuts import solver_shortcuts

        return solver_shortcuts(self.measured, prior, self._of_solved)

    def stored(self) -> Tree:
        return {"whittle": list(self.band)}

    def _of_solved(self, solved: ObservedModel) -> float:
        space, sample, cycles = state_space(solved), self.measured.sample, self.cycles
        help = "observe growth rates, not levels"
        covariance = require_stationary(space, self.measured.model.variables, "so it has no spectrum", help)
        deviations = space.deviations(sample.data)[sample.presample :]
        periods = len(deviations)
        coefficients = np.fft.rfft(deviations, axis=0, norm="ortho")
        # Each frequency stands for its negative too, but for the highest of an even sample.
        counts = np.where(2 * cycles == periods, 1, 2)
        total = counts @ _log_densities(coefficients[cycles], space.spectra(2 * np.pi * cycles / periods))
        if self.band[1] == math.inf and not sample.prefilter:
            total += _log_densities(coefficients[:1], _variance_at_zero(space, covariance, periods)[None])[0]
        return require_finite(float(total))


def _log_densities(coefficients: NDArray[Any], variances: NDArray[Any]) -> Floats:
    """Of (frequencies, observables), each with its own covariance matrix."""
    with suppress(np.linalg.LinAlgError):
        factors = np.linalg.cholesky(variances)
        left = np.diagonal(factors, axis1=1, axis2=2).real ** 2
        if (left > SINGULAR_SHARE * np.diagonal(variances, axis1=1, axis2=2).real).all():
            whitened = np.linalg.solve(factors, coefficients[:, :, None])[:, :, 0]
            return np.asarray(-(np.log(2 * np.pi * left) + np.abs(whitened) ** 2).sum(axis=1) / 2)
    message = "the likelihood is singular: at some frequency a combination of the observed variables has no variance"
    raise ModelError("stochastic-singularity", message, help="add a shock or a measurement error, or drop a series")


def _variance_at_zero(space: StateSpace, covariance: Floats, periods: int) -> Floats:
    """The exact variance of the sum over the root of `periods`: a differenced series has no spectrum at zero."""
    step, identity = space.transition, np.eye(len(space.transition))
    summed = np.linalg.inv(identity - step)
    # The sum over lags h of (1 - h/periods) step^h.
    weighted = step @ summed @ (identity - (identity - np.linalg.matrix_power(step, periods)) @ summed / periods)
    whole = covariance + weighted @ covariance + covariance @ weighted.T
    return np.asarray(whole[np.ix_(space.observed, space.observed)] + space.errors)


def chosen(request: Request) -> WhittleLikelihood | None:
    band, place = request.options(Options).whittle_band, request.statement.place_of("whittle_band")
    if request.filter != "whittle" and (request.filter or not band):
        if band:
            messages.note(f"`whittle_band` has no effect with `--filter {request.filter}`")
        return None
    starts = ["`diffuse_filter`", "`lik_init = 2`", "`conditional_likelihood`", "`filter_initial_state`"]
    request.refuse(_NAME, [*starts, "`heteroskedastic_filter`", "missing observations"], "use the Kalman filter")
    if band and not (len(band) == 2 and band[0] <= band[1]):
        message = "`whittle_band` takes the shortest and the longest cycle, in periods"
        raise InputError("bad-option-value", message, place, help="write, for example, `whittle_band = [6 32]`")
    likelihood = WhittleLikelihood(request.measured, band or WhittleLikelihood.band)
    if not len(likelihood.cycles):
        raise InputError("data-sample", "no cycle of this sample lies within the band", place, help="widen the band")
    messages.note(f"{_NAME} is an approximation for long samples; it uses {len(likelihood.cycles)} frequencies")
    return likelihood


def restored(measured: MeasuredModel, stored: Tree) -> WhittleLikelihood | None:
    return WhittleLikelihood(measured, tuple(stored["whittle"])) if "whittle" in stored else None
