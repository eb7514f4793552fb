"""Whether a model has a unique stable solution at each point of a grid, by the compiled solver where that repays."""

import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.errors import COMMAND_LINE, DsgeError, ModelError
from dsgecli.language.expressions import names_in
from dsgecli.language.statements import Assignment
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
_SCATTERED, _FEWEST_PROBES = 8, 3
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

    names, points = [axis.name for axis in grid.axes], grid.points
    with suppress(DsgeError):
        if not (obstacle := _obstacle(probes := list(_probes(settings, grid)), names)):
            first = probes[0][0]
            flat, middle = Prior(Shape.FLAT, 0, 0, -np.inf, np.inf), np.array(points, dtype=np.float64).mean(axis=0)
            swept = [
                Estimated(name, Role.PARAMETER, (at, at), flat, -np.inf, np.inf, start, COMMAND_LINE)
                for name, at, start in zip(names, map(first.model.parameters.index, names), middle, strict=True)
            ]
            calibration = replace(first.calibration(), targets=first.targets)
            prior = JointPrior(calibration, tuple(swept)).with_traced_steady_state()
            if not prior.is_slow_to_solve:
                return compiled_solver(first.model, prior)
            obstacle = "the steady state is not compiled"
        messages.note(f"each point is solved by far slower code, since {obstacle}")
    return None


def _probes(settings: Settings, grid: Grid) -> Iterator[tuple[CurrentValues, StochasticOptions]]:
    """What the file gives at both ends and at scattered points. The ends alone would not show `a - b` to move."""
    points, reused = grid.points, Reused()
    for index in (0, -1, *np.random.default_rng(0).choice(len(points), _SCATTERED, replace=False)):
        with suppress(ModelError):
            with messages.held():
                found = values_to_solve(replace(grid.settings_at(points[index], settings), reused=reused))
            yield found


def _obstacle(probes: Sequence[tuple[CurrentValues, StochasticOptions]], names: Sequence[str]) -> str:
    if len(probes) < _FEWEST_PROBES:
        return "the file's earlier commands fail at most points"
    (first, options), *others = probes
    model, code = first.model, first.source.matlab_text
    if options.qz_criterium != STABILITY_LIMIT:
        return "the file sets `qz_criterium`"
    if model.households or (first.calibrated and not first.targets):
        return "the model has households" if model.households else "these targets are not compiled"
    for name in (name for name in names if name not in model.parameters or re.search(rf"\b{name}\b", code)):
        return f"`{name}` is not a parameter, or MATLAB code uses it"
    own, start, numbers = {*first.pinned}, first.numbers, [values.numbers for values, _ in others]
    differ = ~np.isclose(start.parameters, [each.parameters for each in numbers], 0, 0, equal_nan=True).all(axis=0)
    derived = [model.parameters[at] for at in np.flatnonzero(differ)]
    for assignment in (each for each in first.source.statements if isinstance(each, Assignment)):
        if any(read.name in names for read in names_in(assignment.value)):
            derived.append(assignment.name)
    for name in (name for name in derived if name not in own):
        return f"the file computes `{name}` from a swept parameter; a `#` definition in the model would avoid that"
    has_one_guess = model.steady_state_block or all(np.array_equal(start.guess, each.guess) for each in numbers)
    if has_one_guess and all(np.array_equal(start.shock_values, each.shock_values) for each in numbers):
        return ""
    return "the initial values depend on a swept parameter"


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
