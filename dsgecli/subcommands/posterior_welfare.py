"""`dsge welfare` on a results file: the same change at each draw."""

from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import COMMAND_LINE, InputError, ModelError, Place
from dsgecli.language.scenario_file import NewValue
from dsgecli.model.calibration import Calibration
from dsgecli.policy.equivalents import Economy
from dsgecli.policy.welfare_results import posterior_welfare, welfare_result
from dsgecli.results.answer import Answer
from dsgecli.solution.first_order import solve_first_order
from dsgecli.solution.steady_state import SteadyState, find_steady_state
from dsgecli.state.settings import Settings
from dsgecli.studies.other_values import require_solved, with_values
from dsgecli.subcommands import fitting
from dsgecli.subcommands.welfare import (
    Request,
    compared,
    economy_at,
    model_with_utility,
    tell_what_else_moves,
    warn_of_doubts,
)


def welfare_of_results(request: Request, settings: Settings) -> Answer:
    if request.bounds:
        help = "find the best values on the model file, and give them here with --change"
        raise InputError("unsupported-option", "--best needs a model file", COMMAND_LINE, help=help)
    found, place = fitting.fitting_of(fitting.Request(settings, probability=request.probability)), Place("--change")
    fitted, model = found.fitted, model_with_utility(found.source, request)
    changed = with_values(fitted, [NewValue(*pair, place) for pair in request.changes.items()], found.source)
    solved_at, draws, is_solved = fitted.solver(), list[list[Floats]](), []

    def economy(calibration: Calibration, known: SteadyState, start: SteadyState | None = None) -> Economy:
        """What met the targets before the change keeps its value."""
        parameters, free = calibration.parameters.copy(), list(calibration.targets.free if calibration.targets else ())
        parameters[free] = known.parameters[free]
        guess = model.with_auxiliaries(known.parameters, known.values, known.shock_values)
        steady = find_steady_state(model, replace(calibration, parameters=parameters, guess=guess, targets=None))
        return economy_at(request, model, solve_first_order(model, steady), calibration.shocks.matrix, start)

    with messages.progress("welfare at each draw", len(fitted.positions)) as tick:
        for old, new in zip(fitted.positions, changed.positions, strict=True):
            solved = solved_at(old)
            known = (solved.in_levels or solved.solution).steady
            before = economy(fitted.problem.calibration_at(old), known)
            tick(1)
            try:
                after = economy(changed.problem.calibration_at(new), known, before.start) if request.changes else before
            except ModelError:
                is_solved.append(False)
                continue
            if not draws:
                warn_of_doubts(model, after)
                tell_what_else_moves(model, before, after, request.changes)
            draws.append(compared(before, after) if request.changes else [before.both])
            is_solved.append(True)
    require_solved(changed, np.array(is_solved), place)
    if not fitted.has_draws:
        return Answer([welfare_result(draws[0])])
    return Answer(posterior_welfare(np.array(draws), fitted.probability))
