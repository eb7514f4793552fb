"""The likelihood and the prior at the starting values, or the reason that there is no likelihood there."""

from dataclasses import replace

from dsgecli.arrays import Floats
from dsgecli.diagnosis.explain import explained
from dsgecli.errors import ModelError, Problem
from dsgecli.estimation.likelihood import log_likelihood
from dsgecli.estimation.priors import log_prior
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.results.result import Array, Result, Table
from dsgecli.tasks.estimation.rows import starting_at
from dsgecli.tasks.session import Session


def start_result(
    session: Session, problem: EstimationProblem, position: Floats | None = None, *, sampling: bool = False
) -> Result:
    """Under a particle filter the likelihood is its estimate, with the filter's noise beside it."""
    if position is not None:
        problem = replace(problem, estimated=starting_at(problem.estimated, position))
    try:
        with explained(problem.model, problem.calibration_at(problem.start)):
            if problem.particles:
                from dsgecli.tasks.estimation.particles import noise_result, warn_of_noise

                noise = noise_result(session, problem, problem.start, "at the starting values")
            likelihood = log_likelihood(problem, problem.start)
    except ModelError as error:
        raise ModelError.from_problems([_located(session, problem, error.problem)]) from error
    arrays, tables = {}, []
    if problem.particles:
        if not sampling:
            warn_of_noise(noise, "the estimate is rough, and probably too low")
        arrays = {"kalman_log_likelihood": Array.scalar(likelihood), "noise": noise.arrays["noise"]}
        likelihood, tables = float(noise.arrays["log_likelihood"].values), list(noise.tables)
    prior = log_prior(problem.estimated, problem.start)
    rows = [("log likelihood", likelihood)]
    if problem.bayesian:
        rows += [("log prior", prior), ("log posterior", likelihood + prior)]
    return Result(
        "start",
        {"log_likelihood": Array.scalar(likelihood), "log_prior": Array.scalar(prior), **arrays},
        [Table("At the starting values", ["", "value"], rows), *tables],
        noise.facts if problem.particles else {},
    )


def _located(session: Session, problem: EstimationProblem, verdict: Problem) -> Problem:
    from dsgecli.diagnosis.observables import observables_at
    from dsgecli.diagnosis.singularity import explain_singularity

    varobs = next((each.place for each in session.source.statements if each.keyword == "varobs"), None)
    if verdict.code == "stochastic-singularity" and (observables := observables_at(problem, problem.start)):
        return explain_singularity(problem, observables, varobs) or replace(verdict, place=varobs)
    if problem.estimated:
        where = "this is at the starting values of `estimated_params`, which take the place of the calibration"
        verdict = replace(verdict, details=(*verdict.details, where))
    return replace(verdict, place=verdict.place or varobs)
