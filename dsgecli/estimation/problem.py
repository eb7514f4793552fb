"""Everything that defines a posterior."""

from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.data.sample import Sample
from dsgecli.errors import InputError
from dsgecli.likelihood.kalman.likelihood import KalmanLikelihood
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.protocol import Likelihood, Noisy, Smooths
from dsgecli.likelihood.smoothed import Smoother
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.priors.estimated import Estimated
from dsgecli.priors.joint import JointPrior
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.state_space import ObservedModel


@dataclass(frozen=True, eq=False)
class EstimationProblem:
    prior: JointPrior
    likelihood: Likelihood

    @staticmethod
    def without_data(
        model: Model, prior: JointPrior, observed: Ints, *, prefilter: bool = False
    ) -> "EstimationProblem":
        sample = Sample.empty(observed, prefilter=prefilter)
        return EstimationProblem(prior, KalmanLikelihood(MeasuredModel(model, sample)))

    @property
    def model(self) -> Model:
        return self.likelihood.measured.model

    @property
    def sample(self) -> Sample:
        return self.likelihood.measured.sample

    @property
    def estimated(self) -> tuple[Estimated, ...]:
        return self.prior.estimated

    @property
    def names(self) -> tuple[str, ...]:
        return self.prior.names

    @property
    def start(self) -> Floats:
        return self.prior.start

    @property
    def exact(self) -> "EstimationProblem":
        """With the exact approximation of a likelihood that is noisy."""
        return replace(self, likelihood=self.likelihood.approximation) if isinstance(self.likelihood, Noisy) else self

    @property
    def smoother(self) -> Smoother:
        if not isinstance(self.likelihood, Smooths):
            message = f"this needs smoothed series, which {self.likelihood.traits.name} does not give"
            raise InputError("unsupported-option", message)
        return self.likelihood.smoother

    def calibration_at(self, position: Floats) -> Calibration:
        return self.prior.calibration_at(position)

    def starting_at(self, position: Floats) -> "EstimationProblem":
        return replace(self, prior=self.prior.starting_at(position))

    def anchored(self, position: Floats) -> "EstimationProblem":
        """With the steady state at this position as the start of every search for one."""
        return replace(self, prior=self.prior.anchored(self.model, position))

    def with_traced_steady_state(self) -> "EstimationProblem":
        return replace(self, prior=self.prior.with_traced_steady_state())

    def on(self, sample: Sample) -> "EstimationProblem":
        """With other data, which begin in the same period."""
        return replace(self, likelihood=replace(self.likelihood, measured=self.likelihood.measured.on(sample)))

    def solved_at(
        self, position: Floats, solution: FirstOrder | None = None, *, other_starts: bool = True
    ) -> ObservedModel:
        """To first order, unless its `solution` in levels is given."""
        return self.likelihood.measured.at(self.calibration_at(position), solution, other_starts=other_starts)

    def log_likelihood(self, position: Floats) -> float:
        """Raises ModelError, with the reason, where there is none."""
        return self.likelihood(self.calibration_at(position))

    def system_log_prior(self, position: Floats) -> float:
        """What `endogenous_prior` adds to the prior. Raises ModelError where a restriction is broken."""
        if not any(self.prior.features.values()):
            return 0.0
        with np.errstate(all="ignore"):
            solved = self.solved_at(position)
            return self.prior.system_log_density(self.model, solved, self.sample.data)
