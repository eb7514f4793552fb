"""`identification`."""

from dsgecli.language.statements import Command
from dsgecli.tasks.findings.identification import (
    IdentificationOptions,
    chosen_point,
    identification_result,
    problem_to_identify,
)
from dsgecli.tasks.session import Session

Options = IdentificationOptions


def run(session: Session, statement: Command) -> None:
    options = session.options(Options, statement)
    problem = problem_to_identify(session, statement.place)
    choice = options.parameter_set or ("prior_mean" if problem.bayesian else None)
    session.report(
        identification_result(problem, *chosen_point(session, statement, problem, choice), options, session.seed)
    )
