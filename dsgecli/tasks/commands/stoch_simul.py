"""`stoch_simul`: decision rules, moments, responses and a simulated path."""

from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.language.statements import Command
from dsgecli.memory import require_memory
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.tasks import solving
from dsgecli.tasks.plans import SimulatedPath
from dsgecli.tasks.session import Session
from dsgecli.tasks.stochastic.accuracy import global_accuracy
from dsgecli.tasks.stochastic.moments import exact_moments, has_enough_periods, simulated_moments
from dsgecli.tasks.stochastic.options import StochasticOptions
from dsgecli.tasks.stochastic.paths import path_result, random_path
from dsgecli.tasks.stochastic.responses import responses
from dsgecli.tasks.stochastic.rules import decision_rules, resting_point
from dsgecli.tasks.stochastic.solved import Solved, solve

Options = StochasticOptions


def run(session: Session, statement: Command) -> None:
    model, options = session.model, session.options(Options, statement)
    solved = solve(session, options, statement.place, session.select(statement.names))

    def report(*results: Result) -> None:
        for result in results:
            session.report(replace(result, tables=()) if options.noprint else result)

    report(solving.steady_state_result(session, solved.steady, shown=False), decision_rules(solved))
    report(*resting_point(solved), *global_accuracy(solved))
    if not options.periods:
        report(exact_moments(solved))
    else:
        path = random_path(solved, options.periods)
        report(path_result("simulation", "", model, path, np.arange(len(model.declared))))
        if has_enough_periods(solved):
            report(simulated_moments(solved, path))
        else:
            messages.note(
                f"no moments: {options.periods} periods are too few when the first {options.drop} are dropped"
            )
        if options.simul_replic > 1:
            report(_replications(solved, path))
    if options.irf:
        report(responses(solved, options.irf, options.irf_shocks, brief=True))


def _replications(solved: Solved, first: SimulatedPath) -> Result:
    count, periods = solved.options.simul_replic, len(first.values)
    require_memory(2 * count * first.values.size, "these simulations", "lower `simul_replic` or `periods`")
    paths = [first, *(random_path(solved, periods) for _ in range(count - 1))]
    solved.session.path = first
    axes = (Axis.counting("replication", count), solved.variable_axis, Axis.counting("period", periods))
    return Result("replications", {VALUE: Array(np.array([path.values.T[solved.variables] for path in paths]), axes)})
