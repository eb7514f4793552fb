"""`dsge check`: every check that takes seconds, on the model that the file's main command would use."""

from dataclasses import asdict, dataclass, field

import numpy as np

from dsgecli import messages
from dsgecli.diagnosis.kinks import crossed_kink
from dsgecli.diagnosis.wording import counted
from dsgecli.errors import DsgeError, ModelError, Problem
from dsgecli.language.statements import Command
from dsgecli.results.result import Fact, Result, Table
from dsgecli.solution.first_order import STABILITY_LIMIT, FirstOrder, find_roots, linearise
from dsgecli.tasks import solving
from dsgecli.tasks.commands.check import roots_result
from dsgecli.tasks.lacking import refusal
from dsgecli.tasks.runner import open_session, refused_statements, run_statement, run_until
from dsgecli.tasks.session import Session
from dsgecli.tasks.settings import Settings
from dsgecli.tasks.stochastic.options import StochasticOptions

_FORESIGHT = ("simul", "perfect_foresight_solver")
_SOLVING = ("stoch_simul", "identification", "calib_smoother", *_FORESIGHT)


@dataclass
class Checkup:
    """`results` end with `check`, which lists the warnings and the error."""

    results: list[Result] = field(default_factory=list)
    error: DsgeError | None = None


def check_file(settings: Settings) -> Checkup:
    checkup = Checkup()
    with messages.collected_warnings() as warnings:
        try:
            session = open_session(settings, implied=["stoch_simul", "estimation"])
            _check(session, checkup.results)
            for statement in refused_statements(session):
                messages.warn(refusal(statement).problem)
        except DsgeError as error:
            checkup.error = error
    checkup.results.append(_verdict(warnings, checkup.error.problems if checkup.error else ()))
    return checkup


def _check(session: Session, results: list[Result]) -> None:
    keywords = {each.keyword for each in session.source.statements}
    if "method_of_moments" in keywords and "estimation" not in keywords:
        _check_matching(session, run_until(session, ["method_of_moments"], "check"), results)
        return
    estimates = session.settings.data or "estimation" in keywords
    statement = run_until(session, ["estimation"] if estimates else _SOLVING, "estimation" if estimates else "check")
    if estimates:
        from dsgecli.tasks.estimation.checkup import check_estimation

        check_estimation(session, statement, results, lambda: _check_solution(session, results))
    elif statement.keyword in _FORESIGHT:
        _check_foresight(session, statement, results)
    else:
        options = session.options(StochasticOptions, statement) if statement.keyword == "stoch_simul" else None
        limit = options.qz_criterium if options else STABILITY_LIMIT
        session.select(statement.names)
        covariance = session.calibration().shocks.matrix
        solution = _check_solution(session, results, limit)
        if options and options.method == "perturbation" and (kink := crossed_kink(session.model, solution, covariance)):
            messages.warn(kink)


def _check_solution(session: Session, results: list[Result], limit: float = STABILITY_LIMIT) -> FirstOrder:
    model, steady = session.model, solving.steady_state(session)
    results.append(solving.steady_state_result(session, steady))
    solution = solving.first_order(session, limit)
    roots = find_roots(linearise(model, steady), model.states, model.forward, limit)
    results.append(roots_result(roots))
    return solution


def _check_matching(session: Session, statement: Command, results: list[Result]) -> None:
    from dsgecli.tasks.estimation.rows import keep_estimates
    from dsgecli.tasks.matching.options import MatchingOptions
    from dsgecli.tasks.matching.steps import prepare

    if statement.keyword == "method_of_moments":
        estimated, *_ = prepare(session, statement, session.options(MatchingOptions, statement))
        keep_estimates(session, estimated, np.array([quantity.start for quantity in estimated]))
    _check_solution(session, results)


def _check_foresight(session: Session, statement: Command, results: list[Result]) -> None:
    """A path needs no steady state; but where there is one, a path to it must be unique and stable."""
    run_statement(session, statement)
    if np.abs(session.model.static_residuals(solving.current_point(session))).max() < session.steady_tolerance:
        try:
            _check_solution(session, results)
        except ModelError as error:
            messages.warn(error.problem)
        except DsgeError:
            pass  # a model declared linear may have kinks here


def _verdict(warnings: list[Problem], errors: tuple[Problem, ...]) -> Result:
    found = [*(("warning", problem) for problem in warnings), *(("error", problem) for problem in errors)]
    counts = [counted(len(each), word) for word, each in (("error", errors), ("warning", warnings)) if each]
    table = Table("Check", notes=[" and ".join(counts) + "." if counts else "No problem was found."])
    return Result("check", {}, [table], {"ok": not errors, "problems": [_as_fact(*pair) for pair in found]})


def _as_fact(severity: str, problem: Problem) -> Fact:
    place = asdict(problem.place) if problem.place else {}
    return {
        "severity": severity,
        "code": problem.code,
        "message": problem.message,
        **{name: place.get(name) or None for name in ("file", "line", "column", "length")},
        "details": [*filter(None, [problem.label]), *(line.strip() for line in problem.details)],
        "help": problem.help or None,
    }
