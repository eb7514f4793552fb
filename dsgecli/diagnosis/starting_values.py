"""The likelihood and the prior at the starting values, or the reason that there is no likelihood there."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from dsgecli.diagnosis.explain import explained
from dsgecli.errors import ModelError, Problem
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.statements import ModelFile
from dsgecli.likelihood.protocol import Noisy
from dsgecli.priors.densities import log_prior
from dsgecli.results.result import Array, Result, Table


def likelihood_at_start(problem: EstimationProblem, source: ModelFile) -> float:
    """Of a noisy likelihood, its exact approximation."""
    with _failure_located(problem, source):
        return problem.exact.log_likelihood(problem.start)


def start_result(
    problem: EstimationProblem, source: ModelFile, seed: int, jobs: int | None, *, sampling: bool = False
) -> Result:
    """Under a particle filter the likelihood is its estimate, with the filter's noise beside it."""
    if not isinstance(problem.likelihood, Noisy):
        return _start_result(problem, source, likelihood_at_start(problem, source))
    from dsgecli.estimation.particle_noise import noise_result, warn_of_noise

    with _failure_located(problem, source):
        noise = noise_result(problem, problem.start, "at the starting values", seed, jobs)
    beside = {
        "kalman_log_likelihood": Array.scalar(likelihood_at_start(problem, source)),
        "noise": noise.arrays["noise"],
    }
    if not sampling:
        warn_of_noise(noise, "the estimate is rough, and probably too low")
    start = _start_result(problem, source, float(noise.arrays["log_likelihood"].values))
    return Result("start", {**start.arrays, **beside}, [*start.tables, *noise.tables], noise.facts)


def _start_result(problem: EstimationProblem, source: ModelFile, likelihood: float) -> Result:
    with _failure_located(problem, source):
        prior = log_prior(problem.estimated, problem.start) + problem.system_log_prior(problem.start)
    rows = [("log likelihood", likelihood)]
    if problem.prior.is_bayesian:
        rows += [("log prior", prior), ("log posterior", likelihood + prior)]
    arrays = {"log_likelihood": Array.scalar(likelihood), "log_prior": Array.scalar(prior)}
    return Result("start", arrays, [Table("At the starting values", ["", "value"], rows)])


@contextmanager
def _failure_located(problem: EstimationProblem, source: ModelFile) -> Iterator[None]:
    try:
        with explained(problem.model, problem.calibration_at(problem.start)):
            yield
    except ModelError as error:
        raise ModelError.from_problems([_located(source, problem, error.problem)]) from error


def _located(source: ModelFile, problem: EstimationProblem, verdict: Problem) -> Problem:
    from dsgecli.diagnosis.observables import observables_at
    from dsgecli.diagnosis.singularity import explain_singularity

    varobs = next((each.place for each in source.statements if each.keyword == "varobs"), None)
    if verdict.code == "stochastic-singularity" and (observables := observables_at(problem, problem.start)):
        return explain_singularity(problem, observables, varobs) or replace(verdict, place=varobs)
    if problem.estimated:
        where = "this is at the starting values of `estimated_params`, which take the place of the calibration"
        verdict = replace(verdict, details=(*verdict.details, where))
    return replace(verdict, place=verdict.place or varobs)
