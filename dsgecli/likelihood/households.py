"""The likelihood of a model with heterogeneous households: the Kalman filter's, on their small state space.

It is compiled if no estimated quantity moves the households. Otherwise each draw solves them again, from one start.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

from dsgecli import messages
from dsgecli.errors import DsgeError, Problem
from dsgecli.language.options import CommandOptions
from dsgecli.likelihood.kalman.likelihood import KalmanLikelihood
from dsgecli.likelihood.kalman.smoother import KalmanSmoother
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.protocol import Traits
from dsgecli.likelihood.request import Request
from dsgecli.likelihood.smoothed import Smoother
from dsgecli.model.calibration import Calibration
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import Tree

if TYPE_CHECKING:
    from dsgecli.likelihood.compiled.shortcuts import Shortcuts

_NAME = "a model with heterogeneous households"
_KEY = "household_likelihood"
# A log likelihood that moves by more than this with a longer horizon is worth a warning.
_NOTICEABLE = 0.1


@dataclass(frozen=True)
class Options(CommandOptions):
    pass


@dataclass(frozen=True, eq=False)
class HouseholdLikelihood:
    measured: MeasuredModel
    smoother: ClassVar[Smoother] = KalmanSmoother()
    traits: ClassVar[Traits] = Traits(_NAME)

    def __call__(self, calibration: Calibration) -> float:
        return KalmanLikelihood(self.measured)(calibration)

    def shortcuts(self, prior: JointPrior) -> "Shortcuts":
        return KalmanLikelihood(self.measured).shortcuts(prior)

    def stored(self) -> Tree:
        return {_KEY: True}

    def doubts(self, calibration: Calibration) -> Iterator[Problem]:
        from dsgecli.solution.households.economy import economy_of

        economy = economy_of(calibration)
        try:
            longer = economy.with_horizon(2 * economy.setup.horizon)
            moved = self(replace(calibration, households=longer)) - self(calibration)
        except DsgeError:
            return
        if abs(moved) > _NOTICEABLE:
            message = f"the truncation horizon of {economy.setup.horizon} periods is too short"
            details = (f"with twice as many, the log likelihood moves by {moved:.2g}",)
            remedy = "raise `truncation_horizon` in `heterogeneity_solve`"
            yield Problem("horizon-too-short", message, details=details, help=remedy)


def chosen(request: Request) -> HouseholdLikelihood | None:
    if not (households := request.measured.model.households):
        return None
    if request.order > 1:
        raise households.refusal(f"order {request.order}", request.statement.place_of("order"))
    if request.filter in ("bootstrap", "tempered"):
        raise households.refusal("a particle filter", request.statement.place)
    request.refuse(
        _NAME, ["`lik_init = 2`", "`filter_initial_state`"], "the distribution starts from its own stationary one"
    )
    if moving := request.prior.moving_households:
        names = ", ".join(f"`{name}`" for name in moving)
        messages.note(
            f"each new value of {names} needs a new steady state of the households, which is hundreds of times slower"
        )
    is_another = request.filter == "whittle" or any(
        option.name in ("whittle_band", "dsge_var") for option in request.given
    )
    return None if is_another else HouseholdLikelihood(request.measured)


def restored(measured: MeasuredModel, stored: Tree) -> HouseholdLikelihood | None:
    return HouseholdLikelihood(measured) if _KEY in stored else None
