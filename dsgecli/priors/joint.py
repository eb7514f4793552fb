"""The prior of all the estimated quantities together."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dsgecli.analysis.restrictions import Bound, bounds_met
from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.model.calibration import Calibration, Traceable
from dsgecli.model.model import Model
from dsgecli.priors.estimated import Estimated, Role, calibration_with
from dsgecli.priors.variances import sample_variances
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.state_space import ObservedModel, require_stationary, state_space
from dsgecli.solution.steady_state import find_steady_state
from dsgecli.solution.traced_steady_state import TracedSteadyState


@dataclass(frozen=True, eq=False)
class JointPrior:
    """Independent priors, and a `calibration` for all that is not estimated. A position has a value for each.

    Two further terms are beliefs about the solved model, which Andrle and Beneš (2013) call system priors. If the prior
    is `endogenous`, the data's variances update it. It has no weight where one of the `restrictions` is broken.
    """

    calibration: Calibration
    estimated: tuple[Estimated, ...] = ()
    endogenous: bool = False
    restrictions: tuple[Bound, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(quantity.name for quantity in self.estimated)

    @property
    def start(self) -> Floats:
        return np.array([quantity.start for quantity in self.estimated], dtype=np.float64)

    @property
    def lower(self) -> Floats:
        return np.array([quantity.lower for quantity in self.estimated], dtype=np.float64)

    @property
    def upper(self) -> Floats:
        return np.array([quantity.upper for quantity in self.estimated], dtype=np.float64)

    @property
    def is_bayesian(self) -> bool:
        return any(quantity.has_prior for quantity in self.estimated)

    @property
    def features(self) -> dict[str, bool]:
        """Its system terms, by the words that a refusal uses."""
        return {
            "`endogenous_prior`": self.endogenous,
            "`irf_calibration` or `moment_calibration`": bool(self.restrictions),
        }

    @property
    def interprets_matlab(self) -> bool:
        return not isinstance(self.calibration.steady_state_function, TracedSteadyState | None)

    @cached_property
    def moving_households(self) -> tuple[str, ...]:
        """The quantities whose every new value needs a new steady state of the households."""
        if not self.calibration.households:
            return ()
        from dsgecli.priors.households import moving_quantities

        return moving_quantities(self.calibration, self.estimated)

    @property
    def is_slow_to_solve(self) -> bool:
        return self.interprets_matlab or bool(self.moving_households)

    def calibration_at(self, position: Floats) -> Calibration:
        calibration = self.calibration
        if calibration.households:
            from dsgecli.priors.households import with_economy_for

            calibration = with_economy_for(calibration, self.estimated, self.moving_households)
        return calibration_with(calibration, self.estimated, position)

    def starting_at(self, position: Floats) -> "JointPrior":
        pairs = zip(self.estimated, position.tolist(), strict=True)
        return replace(self, estimated=tuple(replace(quantity, start=value) for quantity, value in pairs))

    def with_guess(self, guess: Floats) -> "JointPrior":
        """Every search for a steady state starts from these values."""
        return replace(self, calibration=replace(self.calibration, guess=guess))

    def anchored(self, model: Model, position: Floats) -> "JointPrior":
        """With the steady state at this position as the guess, if there is a search."""
        if model.closed_form_nodes or model.households or self.calibration.steady_state_function:
            return self
        return self.with_guess(find_steady_state(model, self.calibration_at(position)).values)

    def with_traced_steady_state(self) -> "JointPrior":
        function = self.calibration.steady_state_function
        if not (self.estimated and isinstance(function, Traceable)):
            return self
        moving = [each.indices[0] for each in self.estimated if each.role == Role.PARAMETER]
        free = np.array([*moving, *(self.calibration.targets.free if self.calibration.targets else ())], dtype=np.int64)
        traced = function.traced(self.calibration_at(self.start), free)
        return replace(self, calibration=replace(self.calibration, steady_state_function=traced))

    def broken_restrictions(self, solved: ObservedModel) -> list[str]:
        met = bounds_met(self.restrictions, solved.solution, shock_factor(solved.shocks))
        return [bound.label for bound, is_met in zip(self.restrictions, met, strict=True) if not is_met]

    def system_log_density(self, model: Model, solved: ObservedModel, data: Floats) -> float:
        """What the beliefs about the solved model add. Raises ModelError where they give it no weight."""
        if self.restrictions and (broken := self.broken_restrictions(solved)):
            message = "the solution breaks restrictions of `irf_calibration` or `moment_calibration`"
            help = "start from values that meet them, or widen them"
            raise ModelError("restriction-broken", message, details=broken, help=help)
        if not self.endogenous:
            return 0.0
        space = state_space(solved)
        covariance = require_stationary(
            space, model.variables, "and so no variance for the prior to use", "observe growth rates, not levels."
        )
        return sample_variances(data).log_density(np.diag(space.autocovariances(covariance, 0)[0]))
