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


def start_result(session: Session, problem: EstimationProblem, position: Floats | None = None) -> Result:
    if position is not None:
        problem = replace(problem, estimated=starting_at(problem.estimated, position))
    try:
        with explained(problem.model, problem.calibration_at(problem.start)):
            likelihood = log_likelihood(problem, problem.start)
    except ModelError as error:
        raise ModelError.from_problems([_located(session, problem, error.problem)]) from error
    prior = log_prior(problem.estimated, problem.start)
    rows = [("log likelihood", likelihood)]
    if problem.bayesian:
        rows += [("log prior", prior), ("log posterior", likelihood + prior)]
    return Result(
        "start",
        {"log_likelihood": Array.scalar(likelihood), "log_prior": Array.scalar(prior)},
        [Table("At the starting values", ["", "value"], rows)],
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
