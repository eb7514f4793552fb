"""The single-purpose subcommands: run the file silently up to their own kind of command, and give one result."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dsgecli import messages
from dsgecli.arrays import Ints
from dsgecli.language.expressions import Name
from dsgecli.results.result import Result
from dsgecli.tasks import solving
from dsgecli.tasks.options import COMMAND_LINE
from dsgecli.tasks.runner import COMPUTING, open_session, run_statement, run_until
from dsgecli.tasks.session import Session
from dsgecli.tasks.settings import Settings
from dsgecli.tasks.stochastic.accuracy import global_accuracy
from dsgecli.tasks.stochastic.moments import exact_moments, simulated_moments
from dsgecli.tasks.stochastic.options import StochasticOptions
from dsgecli.tasks.stochastic.paths import given_path, path_result, random_path
from dsgecli.tasks.stochastic.responses import responses
from dsgecli.tasks.stochastic.solved import Solved, solve

DEFAULT_PERIODS = 200
_FORESIGHT = frozenset({"simul", "perfect_foresight_solver"})


def is_results_file(path: Path | None) -> bool:
    """By its first bytes; a pipe is left unread."""
    if path is None or not path.is_file():
        return path is not None and path.suffix == ".h5"
    with path.open("rb") as stream:
        return stream.read(8) == b"\x89HDF\r\n\x1a\n"


def chosen_variables(session: Session, names: Sequence[str]) -> Ints:
    return session.select([Name(name, 0, COMMAND_LINE) for name in names])


def steady_state_alone(settings: Settings, variables: Sequence[str]) -> Result:
    session = open_session(settings, implied=["steady"], stop_at=COMPUTING)
    chosen = chosen_variables(session, variables)
    statement = run_until(session, COMPUTING, "steady")
    if statement.keyword != "steady":
        statement = replace(statement, keyword="steady", options=())
    run_statement(session, statement)
    return solving.steady_state_result(session, solving.steady_state(session), variables=chosen)


def solved_alone(settings: Settings, variables: Sequence[str]) -> Solved:
    return _solved(_opened(settings), variables)


def note_no_bands(settings: Settings, probability: float | None = None) -> None:
    for flag in (flag for flag, value in (("--draws", settings.draws), ("--probability", probability)) if value):
        messages.note(f"{flag} has no effect on a model file; a results file gives bands")


def _opened(settings: Settings) -> Session:
    return open_session(settings, implied=["stoch_simul"], stop_at=["stoch_simul"])


def _solved(session: Session, variables: Sequence[str], *, draws_shocks: bool = True) -> Solved:
    """The options that only thin out a whole run's tables do not apply."""
    chosen = chosen_variables(session, variables)
    statement = run_until(session, ["stoch_simul"], "stoch_simul")
    options = replace(session.options(StochasticOptions, statement), noprint=False, nofunctions=False, nomoments=False)
    return solve(session, options, statement.place, chosen, draws_shocks=draws_shocks)


def context_of(solved: Solved) -> list[Result]:
    """What JSON shows beside a result: the steady state, and a global solution's accuracy."""
    return [steady_state_of(solved), *global_accuracy(solved)]


def steady_state_of(solved: Solved) -> Result:
    return solving.steady_state_result(solved.session, solved.steady, variables=solved.variables)


def responses_alone(solved: Solved, impulses: Sequence[str]) -> Result:
    # The file's own `irf_shocks` narrows nothing here, but the command line's does.
    impulses = impulses or solved.options.irf_shocks * ("irf_shocks" in solved.session.settings.options)
    return responses(replace(solved, place=COMMAND_LINE), solved.options.irf or StochasticOptions.irf, impulses)


def moments_alone(solved: Solved) -> Result:
    periods = solved.options.periods
    return simulated_moments(solved, random_path(solved, periods)) if periods else exact_moments(solved)


def simulation_alone(settings: Settings, variables: Sequence[str], shocks: str | None) -> list[Result]:
    """The path, and the steady state beside it. A file with no `stoch_simul` may give its perfect foresight path."""
    session = _opened(settings)
    keywords = {statement.keyword for statement in session.source.statements}
    if "stoch_simul" not in keywords and keywords & _FORESIGHT and not (shocks or "method" in settings.options):
        chosen = chosen_variables(session, variables)
        run_statement(session, run_until(session, _FORESIGHT, "simul"))
        assert session.path is not None
        return [path_result("path", "Perfect foresight path", session.model, session.path, chosen)]
    solved = _solved(session, variables, draws_shocks=not shocks)
    if shocks:
        if keywords & _FORESIGHT:
            messages.note("the given shocks come as surprises; the file's perfect foresight is not used")
        path = given_path(solved, shocks, solved.options.periods if "periods" in settings.options else None)
    else:
        path = random_path(solved, solved.options.periods or DEFAULT_PERIODS)
    return [path_result("simulation", "Simulated path", solved.model, path, solved.variables), *context_of(solved)]
