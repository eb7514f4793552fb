"""The mode, the draws and the marginal density, as far as the options ask for each."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.commands.estimation.draws import posterior_draws, summary_of_draws
from dsgecli.commands.estimation.options import EstimationOptions
from dsgecli.commands.estimation.proposals import given_covariance
from dsgecli.commands.estimation.sampling_options import chosen_sampler, wants_draws
from dsgecli.diagnosis.estimation_checks import check_mode
from dsgecli.errors import InputError
from dsgecli.estimation.curvature import Neighbourhood, survey
from dsgecli.estimation.evidence.summary import evidence_result, routine_evidence
from dsgecli.estimation.fit import Fit
from dsgecli.estimation.mode import SETTLED, find_mode
from dsgecli.estimation.mode_slices import mode_check_result
from dsgecli.estimation.noisy_mode import noisy_mode
from dsgecli.estimation.posterior import NoisyPosterior, posterior_of
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.estimation.sampling_target import sampling_target
from dsgecli.estimation.tables import mode_result
from dsgecli.language.statements import Command
from dsgecli.likelihood.protocol import Likelihood, Noisy
from dsgecli.priors.densities import draw_prior
from dsgecli.results.result import Result
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.pseudo_marginal import Scrambled
from dsgecli.sampling.target import Target
from dsgecli.state.settings import Settings
from dsgecli.storage.mode_files import StoredMode
from dsgecli.storage.recording import Recording

# Up to this many quantities times periods, `mode_check` is done before compiled code would have loaded.
_PLAIN_CHECK = 300
_CANDIDATES_EACH = 100
_WITH_GRADIENTS = ("mala", "newton", "nuts")
_WITHOUT_GRADIENTS = "use --sampler rwmh, block, independent, importance or smc"

Steps = Generator[Result, None, Fit]


@dataclass(frozen=True)
class Fitting:
    """Its steps yield their results as they come, and return the fit."""

    statement: Command
    options: EstimationOptions
    settings: Settings
    seed: int
    recording: Recording
    stored: StoredMode | None
    sampling: bool

    def require_suited(self, likelihood: Likelihood) -> None:
        options, place, sampler = self.options, self.statement.place, chosen_sampler(self.settings, self.options)
        is_noisy, name = isinstance(likelihood, Noisy), likelihood.traits.name
        if is_noisy and self._needs_gradient:
            message = f"the sampler `{sampler}` needs an exact likelihood, and {name} gives an estimate"
            raise InputError("unsupported-option", message, place, help=f"{_WITHOUT_GRADIENTS}; or `--order 1`")
        if is_noisy and options.mode_check:
            message = f"{name}'s likelihood is too noisy for `mode_check`"
            raise InputError("unsupported-option", message, place, help="drop it, or estimate at `order = 1`")
        if likelihood.traits.is_rough and self._needs_gradient:
            message = f"the sampler `{sampler}` needs a gradient, and the likelihood of {name} has jumps"
            raise InputError("unsupported-option", message, place, help=_WITHOUT_GRADIENTS)

    @property
    def _needs_gradient(self) -> bool:
        return self.sampling and chosen_sampler(self.settings, self.options) in _WITH_GRADIENTS

    def fitted(self, fit: Fit) -> Steps:
        statement, options, settings, problem = self.statement, self.options, self.settings, fit.problem
        is_asked = statement.has_option("mh_replic") or settings.draws or settings.sampler
        if is_asked and wants_draws(settings, options) and not problem.prior.is_bayesian:
            messages.note("no row of `estimated_params` has a prior, so this is maximum likelihood, with no draws")
        covariance = None
        if self.sampling:
            folder = self.recording.source.folder
            covariance = given_covariance(statement, options.mcmc_jumping_covariance, problem.estimated, folder)
        if isinstance(problem.likelihood, Noisy):
            return (yield from self._by_particles(fit, problem.likelihood, covariance))
        return (yield from self._exactly(fit, covariance))

    def _exactly(self, fit: Fit, covariance: Floats | None) -> Steps:
        options, problem = self.options, fit.problem
        checks_long = options.mode_check and len(problem.estimated) * len(problem.sample.data) > _PLAIN_CHECK
        density = posterior_of(problem, compiled=self.sampling or options.searches or checks_long)
        if self._needs_gradient and not density.has_gradient:
            messages.note("the gradient is found by differences here, which is far slower; `rwmh` needs none")
        if self.sampling and chosen_sampler(self.settings, options) == "smc":
            covariance = np.eye(len(problem.estimated))
        else:
            if mode := self._mode(problem, density):
                fit, density = replace(fit, mode=mode), density.prepared_at(mode.position)
                yield mode_result(problem, mode)
                check_mode(problem.estimated, mode, searched=options.searches)
            if options.mode_check:
                yield mode_check_result(problem, density, fit.estimate, options.window)
        if self.sampling:
            fit = yield from self._sampled(fit, sampling_target(problem, density, fit.mode, covariance))
        if problem.prior.is_bayesian and (found := routine_evidence(fit, density, self.seed)):
            yield evidence_result(found)
        density.say_if_slow()
        return fit

    def _by_particles(self, fit: Fit, likelihood: Noisy, covariance: Floats | None) -> Steps:
        """The first-order posterior places the chains and shapes their first proposals; its mode is no result."""
        from dsgecli.estimation.particle_noise import noise_result, warn_of_noise

        if not (self.sampling or self.options.searches):
            return fit
        problem = fit.problem
        linear = posterior_of(problem.exact)
        scrambled = Scrambled(NoisyPosterior(problem.prior, likelihood), self.seed)
        if not self.sampling:
            start = self._mode(problem, linear)
            assert start is not None
            messages.note("the likelihood is noisy, so the mode is approximate: the peak of a quadratic fitted to it")
            yield mode_result(problem, mode := noisy_mode(scrambled, start))
            check_mode(problem.estimated, mode, searched=True)
            return replace(fit, mode=mode)
        target = sampling_target(problem, linear, self._mode(problem, linear), covariance)
        if self.options.searches:
            messages.note("the chains start about the mode of the first-order posterior")
        yield (noise := noise_result(problem, target.mode, "where the chains start", self.seed, self.settings.jobs))
        warn_of_noise(noise, "the chains will stick")
        if chosen_sampler(self.settings, self.options) == "rwmh":
            target = replace(target, density=scrambled.density, free_start=None)
        else:
            target = replace(target, density=scrambled)
        fit = yield from self._sampled(fit, target)
        # A harmonic mean of the chain's own estimates is still right.
        yield evidence_result(routine_evidence(fit, linear, self.seed, is_exact=False))
        return fit

    def _mode(self, problem: EstimationProblem, density: LogDensity) -> Neighbourhood | None:
        if not self.options.searches:
            return survey(density, *self.stored) if self.stored else None
        generator, candidates = np.random.default_rng([self.seed, *b"mode"]), None
        if self.options.searches_globally:
            candidates = draw_prior(problem.estimated, generator, _CANDIDATES_EACH * len(problem.estimated))
        return _solvable(problem, density, find_mode(density, problem.start, generator, candidates))

    def _sampled(self, fit: Fit, target: Target) -> Steps:
        problem, options, settings, recording = fit.problem, self.options, self.settings, self.recording
        draws = posterior_draws(problem, target, options, settings, self.seed, recording, self.statement.place)
        recording.keep_draws(draws)
        yield from summary_of_draws(problem, draws, options, settings.jobs, recording)
        return replace(fit, draws=draws)


def _solvable(problem: EstimationProblem, density: LogDensity, mode: Neighbourhood) -> Neighbourhood:
    """A search may come so near a singular model that the plain solver, which later commands use, gives up."""
    if not mode.on_edge.any() or density.is_rough:
        return mode
    plain, inward = (posterior_of(problem.exact, compiled=False), (problem.start - mode.position) * mode.on_edge)
    for share in (0.0, *np.geomspace(1e-10, 1e-3, 8)):
        position = mode.position + share * inward
        if plain(position) > mode.log_density - SETTLED * 10:
            return replace(mode, position=position, log_density=density(position)) if share else mode
    return mode
