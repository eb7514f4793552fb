"""The likelihood of the pruned solution, as a particle filter estimates it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.language.options import CommandOptions, limited
from dsgecli.likelihood.kalman.likelihood import KalmanLikelihood
from dsgecli.likelihood.kalman.smoother import KalmanSmoother
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.protocol import Likelihood, Traits
from dsgecli.likelihood.request import Request, refuse_pairs
from dsgecli.likelihood.smoothed import Smoother
from dsgecli.model.calibration import Calibration
from dsgecli.plain_values import from_plain, stored_as, to_plain
from dsgecli.results.record import Tree
from dsgecli.solution.perturbation import perturb


@dataclass(frozen=True)
class Options(CommandOptions):
    # These change how noisy a particle filter is, not what it estimates. Its solution is always pruned.
    HARMLESS = frozenset(
        {
            *("pruning", "resampling", "resampling_threshold", "resampling_method"),
            *("proposal_approximation", "distribution_approximation", "cpf_weights", "particle_filter_options"),
        }
    )

    number_of_particles: int = limited(5000, minimum=2)
    filter_algorithm: str = limited("sis", choices=("sis", "tempered", "apf", "gf", "gmf", "cpf", "nlkf"))
    nonlinear_filter_initialization: int = limited(1, choices=(1, 2, 3))


@stored_as("order count tempered")
@dataclass(frozen=True)
class ParticleFilter:
    """On the pruned solution of this order."""

    order: int
    count: int
    tempered: bool


@dataclass(frozen=True, eq=False)
class ParticleLikelihood:
    measured: MeasuredModel
    filter: ParticleFilter
    smoother: ClassVar[Smoother] = KalmanSmoother()

    @property
    def traits(self) -> Traits:
        return Traits("a particle filter", self.filter.order)

    @property
    def particles(self) -> int:
        return self.filter.count

    @property
    def filter_name(self) -> str:
        return "tempered" if self.filter.tempered else "bootstrap"

    @property
    def approximation(self) -> Likelihood:
        return KalmanLikelihood(self.measured)

    def __call__(self, calibration: Calibration) -> float:
        return self.estimate(calibration, 0)

    def estimate(self, calibration: Calibration, seed: int) -> float:
        from dsgecli.likelihood.particles.filter import particle_terms
        from dsgecli.likelihood.particles.polynomial_space import polynomial_space

        model, sample, method = self.measured.model, self.measured.sample, self.filter
        with np.errstate(all="ignore"):
            solved = self.measured.at(calibration)
            _require_errors(names := model.names_at(sample.observed), solved.errors)
            space = polynomial_space(perturb(model, solved.solution, solved.shocks, method.order), sample.observed)
            if not space.stationary.all():
                name = names[np.argmin(space.stationary)]
                message = (
                    f"the model gives the observed `{name}` a unit root, so the particles have no stationary start"
                )
                raise ModelError("unit-root", message, help="observe growth rates, not levels")
            trends = np.outer(np.arange(len(sample.data)), solved.trends[sample.observed])
            deviations = sample.data - solved.mean - trends
            terms = particle_terms(space, solved.errors, deviations, method.count, tempered=method.tempered, seed=seed)
        total = float(terms[sample.presample :].sum())
        if not np.isfinite(total):
            help = "check the sizes of the shocks and the units of the data"
            raise ModelError("likelihood-overflow", "no particle gives the data a finite density", help=help)
        return total

    def stored(self) -> Tree:
        return {"particles": to_plain(self.filter)}


def chosen(request: Request) -> ParticleLikelihood | None:
    """Above order 1, unless another filter is named."""
    is_named = request.filter in ("bootstrap", "tempered")
    if not (is_named or (request.order > 1 and request.filter is None)):
        return None
    options, name = request.options(Options), "a particle filter"
    help = "particles start from the stationary distribution, and meet the data as they are: drop it"
    request.refuse(name, ["`diffuse_filter`", "`lik_init = 2`", "`conditional_likelihood`"], help)
    request.refuse(name, ["`filter_initial_state`", "`heteroskedastic_filter`"])
    request.refuse(name, ["`loglinear`", "`prefilter`"] if request.order > 1 else [], help)
    other_start = {"`nonlinear_filter_initialization`": options.nonlinear_filter_initialization != 1}
    refuse_pairs(request.statement, name, other_start, help)
    refuse_pairs(request.statement, name, request.prior.features)
    if not is_named and options.filter_algorithm not in ("sis", "tempered"):
        messages.note(f"the tempered particle filter stands in for `filter_algorithm = {options.filter_algorithm}`")
    tempered = request.filter == "tempered" if is_named else options.filter_algorithm != "sis"
    count = request.particles or options.number_of_particles
    return ParticleLikelihood(request.measured, ParticleFilter(request.order, count, tempered))


def restored(measured: MeasuredModel, stored: Tree) -> ParticleLikelihood | None:
    method = from_plain(ParticleFilter, stored.get("particles"))
    return ParticleLikelihood(measured, method) if method else None


def _require_errors(names: Sequence[str], errors: Floats) -> None:
    bare = [name for name, variance in zip(names, np.diag(errors), strict=True) if variance == 0]
    if bare:
        raise ModelError(
            "no-measurement-error",
            f"a particle filter needs a measurement error on every series, and there is none on {', '.join(bare)}",
            details=["no particle hits an observation exactly, so without an error every weight would be zero"],
            help=f"add `var {bare[0]}; stderr ...;` to `shocks`; a fifth of the series' standard deviation is usual",
        )
    deviations = np.sqrt(np.diag(errors))
    if np.linalg.eigvalsh(errors / np.outer(deviations, deviations))[0] < 1e-10:
        message = "a particle filter needs measurement errors that are not perfectly correlated"
        raise ModelError("no-measurement-error", message, help="make their correlations smaller")
