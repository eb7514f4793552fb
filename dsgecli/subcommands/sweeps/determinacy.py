"""Whether a model has a unique stable solution at each point of a grid, by the compiled solver where that repays."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import COMMAND_LINE, DsgeError
from dsgecli.priors.estimated import Estimated, Prior, Role, Shape
from dsgecli.priors.joint import JointPrior
from dsgecli.results.answer import Answer
from dsgecli.results.swept import is_numeric
from dsgecli.sampling.workers import available_cores
from dsgecli.solution.first_order import STABILITY_LIMIT, Roots, determinacy_error
from dsgecli.state.settings import Reused, Settings
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues
from dsgecli.subcommands.solving import values_to_solve
from dsgecli.subcommands.sweeps.grid import Grid
from dsgecli.subcommands.sweeps.running import Outcome, outcomes_at

if TYPE_CHECKING:
    from dsgecli.likelihood.compiled.model import CompiledModel

REPAYS_COMPILED = 400
_SOLVED = Outcome(Answer(()))


def determinacy_at_each(settings: Settings, grid: Grid) -> list[Outcome]:
    points = grid.points
    found: list[Outcome | None] = [None] * len(points)
    if len(points) >= REPAYS_COMPILED and all(map(is_numeric, grid.axes)) and (solver := _solver(settings, grid)):
        parts = np.array_split(np.array(points, dtype=np.float64), len(points) // 100)
        with ThreadPoolExecutor(settings.jobs or available_cores()) as pool:
            found = [outcome for part in pool.map(partial(_verdicts, solver), parts) for outcome in part]
    doubtful = [point for point, outcome in zip(points, found, strict=True) if outcome is None]
    settled = iter(outcomes_at(_is_solved, settings, grid, doubtful) if doubtful else ())
    return [outcome or next(settled) for outcome in found]


def _is_solved(settings: Settings) -> Answer:
    values, options = values_to_solve(settings)
    first_order(values, options.qz_criterium)
    return Answer(())


def _solver(settings: Settings, grid: Grid) -> "CompiledModel | None":
    """None unless the swept parameters change nothing but the equations: the file's other statements do not run."""
    from dsgecli.likelihood.compiled.model import compiled_solver

    names, points, reused = [axis.name for axis in grid.axes], grid.points, Reused()
    with suppress(DsgeError):
        with messages.held():
            at = [replace(grid.settings_at(points[index], settings), reused=reused) for index in (0, -1)]
            (first, options), (last, _) = map(values_to_solve, at)
        if obstacle := _obstacle(first, last, names):
            messages.note(f"each point is solved by far slower code, since {obstacle}")
        elif options.qz_criterium == STABILITY_LIMIT:
            flat, middle = Prior(Shape.FLAT, 0, 0, -np.inf, np.inf), np.array(points, dtype=np.float64).mean(axis=0)
            swept = [
                Estimated(name, Role.PARAMETER, (at, at), flat, -np.inf, np.inf, start, COMMAND_LINE)
                for name, at, start in zip(names, map(first.model.parameters.index, names), middle, strict=True)
            ]
            calibration = replace(first.calibration(), targets=first.targets)
            prior = JointPrior(calibration, tuple(swept)).with_traced_steady_state()
            return None if prior.is_slow_to_solve else compiled_solver(first.model, prior)
    return None


def _obstacle(first: CurrentValues, last: CurrentValues, names: Sequence[str]) -> str:
    model, code = first.model, first.source.matlab_text
    if model.households or (first.calibrated and not first.targets):
        return "the model has households" if model.households else "these targets are not compiled"
    for name in (name for name in names if name not in model.parameters or re.search(rf"\b{name}\b", code)):
        return f"`{name}` is not a parameter, or MATLAB code uses it"
    differ = ~np.isclose(first.numbers.parameters, last.numbers.parameters, 0, 0, equal_nan=True)
    own = (*names, *first.calibrated)
    for name in (name for name, moved in zip(model.parameters, differ, strict=True) if moved and name not in own):
        return f"the file computes `{name}` from a swept parameter; a `#` definition in the model would avoid that"
    starts = [np.append(each.numbers.guess, each.numbers.shock_values) for each in (first, last)]
    is_given = model.steady_state_block and np.array_equal(first.numbers.shock_values, last.numbers.shock_values)
    return "" if is_given or np.array_equal(starts[0], starts[1]) else "the initial values depend on a swept parameter"


def _verdicts(solver: "CompiledModel", positions: Floats) -> list[Outcome | None]:
    """None where only the plain code can tell."""
    from dsgecli.kernels import density
    from dsgecli.kernels.solution import FOUND, NONE_EXISTS

    work, forward, found = solver.workspace, len(solver.measured.model.forward), list[Outcome | None]()
    roots = work.solution.root_count.roots
    for position in positions:
        roots[:] = 0
        solver.log_prior(position)
        if (verdict := density.solve_model(work)) == NONE_EXISTS and roots.any():
            unstable = int(np.sum(np.hypot(roots[0], roots[1]) >= STABILITY_LIMIT * np.abs(roots[2])))
            problem = determinacy_error(Roots(np.zeros(0, dtype=np.complex128), unstable, forward, None)).problem
            found.append(Outcome(None, problem.code, problem.message))
        else:
            found.append(_SOLVED if verdict == FOUND else None)
    return found
