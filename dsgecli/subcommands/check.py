"""`dsge check`: every check that takes seconds, on the model that the file's main command would use."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from dsgecli import messages
from dsgecli.commands.check import roots_result
from dsgecli.commands.steady import steady_state_results
from dsgecli.commands.stoch_simul.backward import backward_instead
from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.commands.traits import Having
from dsgecli.diagnosis.idle_shocks import idle_shocks
from dsgecli.diagnosis.kinks import crossed_kink
from dsgecli.errors import DsgeError, ModelError, Place, Problem
from dsgecli.language.keywords import FORESIGHT
from dsgecli.language.statements import Command, ModelFile
from dsgecli.messages import counted
from dsgecli.results.result import Fact, Result, Table
from dsgecli.runner.dispatch import refused_statements, run_statement
from dsgecli.runner.loop import run_until
from dsgecli.runner.refusals import refusal
from dsgecli.runner.run import Run
from dsgecli.solution.first_order import STABILITY_LIMIT, FirstOrder, model_roots
from dsgecli.solution.steady_state import initial_guess
from dsgecli.state.files import Files
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario
from dsgecli.state.settings import Settings
from dsgecli.state.solving import first_order, steady_state
from dsgecli.state.values import CurrentValues
from dsgecli.subcommands.opening import open_run

_SOLVING = Having(lambda traits: traits.solves)


@dataclass
class Checkup:
    """`results` end with `check`, which lists the warnings and the error."""

    results: list[Result] = field(default_factory=list)
    error: DsgeError | None = None
    # The errors first.
    problems: tuple[Problem, ...] = ()
    # The numbers with which the model was solved, or with which it failed.
    values: CurrentValues | None = None


def check_file(settings: Settings) -> Checkup:
    return check_run(lambda: open_run(settings, implied=["stoch_simul", "estimation"]), thorough=True)


def check_run(opening: Callable[[], Run], *, thorough: bool) -> Checkup:
    """Only a `thorough` check searches the likelihood, and solves the model all over the prior."""
    checkup, run = Checkup(), None
    with messages.collected_warnings() as warnings:
        try:
            _check(run := opening(), checkup, thorough)
            for statement in refused_statements(run[ModelFile]):
                messages.warn(refusal(statement).problem)
        except DsgeError as error:
            checkup.error = error
    errors = checkup.error.problems if checkup.error else ()
    checkup.results.append(_verdict(warnings, errors))
    checkup.problems = (*errors, *warnings)
    checkup.values = checkup.values or (run.values if run else None)
    return checkup


def _check(run: Run, checkup: Checkup, thorough: bool) -> None:
    keywords = run[ModelFile].keywords
    if "method_of_moments" in keywords and "estimation" not in keywords:
        return _check_matching(run, run_until(run, ["method_of_moments"], "check"), checkup)
    if run[Settings].data or "estimation" in keywords:
        return _check_estimation(run, run_until(run, ["estimation"], "estimation"), checkup, thorough)
    statement = run_until(run, _SOLVING, "check")
    if statement.keyword in FORESIGHT:
        return _check_foresight(run, statement, checkup)
    options = run.options(StochasticOptions, statement) if statement.keyword == "stoch_simul" else None
    run.model.select(statement.names)
    covariance = run.values.calibration().shocks.matrix
    try:
        solution = _check_solution(run.values, checkup, options.qz_criterium if options else STABILITY_LIMIT)
    except ModelError as error:
        backward_instead(run.values, run[Scenario], error)
        return None
    if idle := idle_shocks(run.model, solution, covariance, options.order if options else 1):
        messages.warn(idle)
    if options and options.method == "perturbation" and (kink := crossed_kink(run.model, solution, covariance)):
        messages.warn(kink)


def _check_estimation(run: Run, statement: Command, checkup: Checkup, thorough: bool) -> None:
    from dsgecli.diagnosis.fit_before_estimation import data_beside_model, prior_check
    from dsgecli.state.estimation_plan import with_estimates
    from dsgecli.subcommands.loglik import at_mode_file, checked_start, problem_in

    problem = problem_in(run, statement)
    problem = (at_mode_file(run, statement, problem) or problem).with_traced_steady_state()
    start = checked_start(run, statement, problem, thorough=thorough)
    _check_solution(with_estimates(run.values, problem.estimated, problem.start), checkup)
    checkup.results += [start, data_beside_model(problem)]
    if problem.prior.is_bayesian and thorough:
        checkup.results.append(prior_check(problem))


def _check_solution(values: CurrentValues, checkup: Checkup, limit: float = STABILITY_LIMIT) -> FirstOrder:
    checkup.values = values
    model, steady = values.model, steady_state(values)
    checkup.values = values.at(steady)
    checkup.results += steady_state_results(values, steady)
    solution = first_order(values.at(steady), limit)
    checkup.results.append(roots_result(model_roots(model, steady, limit)))
    return solution


def _check_matching(run: Run, statement: Command, checkup: Checkup) -> None:
    from dsgecli.commands.method_of_moments.command import prepare
    from dsgecli.commands.method_of_moments.options import MatchingOptions
    from dsgecli.state.estimation_plan import EstimationPlan, with_estimates

    values = run.values
    if statement.keyword == "method_of_moments":
        options = run.options(MatchingOptions, statement)
        estimated = prepare(statement, options, values, run[EstimationPlan], run[Randomness], run[Files])[0].estimated
        values = with_estimates(values, estimated, np.array([quantity.start for quantity in estimated]))
    _check_solution(values, checkup)


def _check_foresight(run: Run, statement: Command, checkup: Checkup) -> None:
    """A path needs no steady state; but where there is one, a path to it must be unique and stable."""
    run_statement(run, statement)
    numbers = run.values.calibration(needs_shocks=False)
    residuals = run.model.static_residuals(initial_guess(run.model, numbers).point)
    if len(run.model.forward) and np.abs(residuals).max() < numbers.steady_tolerance:
        try:
            _check_solution(run.values, checkup)
        except ModelError as error:
            messages.warn(error.problem)
        except DsgeError:
            pass  # a model declared linear may have kinks here
    later = run[ModelFile].statements[len(run[ModelFile].before(statement)) :]
    solver = next((each for each in later[:2] if each.keyword == "perfect_foresight_solver"), None)
    if solver and solver is not statement:
        run_statement(run, solver)


def _verdict(warnings: list[Problem], errors: tuple[Problem, ...]) -> Result:
    found = [*(("warning", problem) for problem in warnings), *(("error", problem) for problem in errors)]
    counts = [counted(len(each), word) for word, each in (("error", errors), ("warning", warnings)) if each]
    table = Table("Check", notes=[" and ".join(counts) + "." if counts else "No problem was found."])
    return Result("check", {}, [table], {"ok": not errors, "problems": [_as_fact(*pair) for pair in found]})


def _as_fact(severity: str, problem: Problem) -> Fact:
    return {
        "severity": severity,
        "code": problem.code,
        "message": problem.message,
        **_located(problem.place),
        "details": [*filter(None, [problem.label]), *(line.strip() for line in problem.details)],
        "help": ": ".join(filter(None, [problem.help, "; or ".join(each.message for each in problem.remedies)]))
        or None,
        "edits": [
            {
                "message": remedy.message,
                **_located(remedy.place),
                "changes": [
                    {**_located(each.place), "length": len(each.old), "old": each.old, "new": each.new}
                    for each in remedy.changes
                ],
            }
            for remedy in problem.remedies
        ],
    }


def _located(place: Place | None) -> dict[str, Fact]:
    return {name: getattr(place, name, None) or None for name in ("file", "line", "column", "length")}
