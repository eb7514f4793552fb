"""`perfect_foresight_solver`: the path between the ends that have been set up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.commands.stoch_simul.paths import path_result
from dsgecli.commands.traits import Traits
from dsgecli.diagnosis.path_ends import forced_ends
from dsgecli.diagnosis.unused_bounds import warn_of_crossed_bounds
from dsgecli.errors import InputError, Place
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command, ModelBlock, ModelFile
from dsgecli.model.build import build_model
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.results.result import VALUE, Array, Axis, Result, periods_table
from dsgecli.solution.bounds import COMPLEMENTARITY_SOLVERS, Bound, read_bounds
from dsgecli.solution.controlled_path import controlled_path
from dsgecli.solution.foresight import ForesightMethod, solve_path
from dsgecli.solution.history import last_period
from dsgecli.solution.path_homotopy import Extrapolation
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.solution.stacked import PathConditions
from dsgecli.solution.steady_state import SteadyState
from dsgecli.state.findings import Findings, PathEnds, SimulatedPath
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True, solves=True, path=("path", "Perfect foresight path"))


@dataclass(frozen=True)
class SolverOptions(CommandOptions):
    PERSISTENT = True
    HARMLESS = frozenset(
        {"tolx", "robust_lin_solve", "markowitz", "minimal_solving_periods", "endogenous_terminal_period"}
        | {"homotopy_initial_step_size", "homotopy_min_step_size", "homotopy_step_size_increase_success_count"}
        | {"steady_solve_algo", "steady_tolf", "steady_tolx", "steady_maxit", "steady_markowitz"}
    )
    OPPOSITES = {"print": "noprint"}

    maxit: int = limited(ForesightMethod.iterations, minimum=1)
    tolf: float = limited(ForesightMethod.tolerance, minimum=0)
    no_homotopy: bool = False
    linear_approximation: bool = False
    lmmcp: bool = False
    stack_solve_algo: int = 0
    solve_algo: int = 0
    noprint: bool = False
    homotopy_linearization_fallback: bool = False
    homotopy_marginal_linearization_fallback: bool | float = False
    homotopy_max_completion_share: float = limited(1.0, minimum=1e-6, maximum=1)
    homotopy_exclude_varexo: tuple[str, ...] = ()

    @property
    def uses_bounds(self) -> bool:
        return self.lmmcp or (self.stack_solve_algo == 7 and self.solve_algo in COMPLEMENTARITY_SOLVERS)

    def method(self, model: Model, bounds: Sequence[Bound], place: Place) -> ForesightMethod:
        used = bounds if self.uses_bounds else []
        extrapolation = self.extrapolation(model, place)
        return ForesightMethod(
            self.tolf, self.maxit, not self.no_homotopy, self.linear_approximation, used, extrapolation
        )

    def extrapolation(self, model: Model, place: Place) -> Extrapolation | None:
        whole = tuple(position_of(name, place, model.shocks, "a shock") for name in self.homotopy_exclude_varexo)
        if margin := self.homotopy_marginal_linearization_fallback:
            if not margin > 0:
                raise InputError("bad-option-value", "the step of the marginal linearisation must be above 0", place)
            return Extrapolation(0.01 if margin is True else margin, self.homotopy_max_completion_share, whole)
        if self.homotopy_linearization_fallback:
            return Extrapolation(largest_share=self.homotopy_max_completion_share, whole_shocks=whole)
        return None


def run(
    statement: Command, options: SolverOptions, values: CurrentValues, findings: Findings
) -> Iterator[Findings | Result]:
    place, ends, path = statement.place, findings.path_ends, findings.path
    if not (ends and path):
        message = "`perfect_foresight_solver` has nothing to solve"
        raise InputError("out-of-order", message, place, help="put `perfect_foresight_setup(periods = ...);` before it")
    if len(path.values) != len(path.shocks):
        message = "`oo_.endo_simul` and `oo_.exo_simul` cover different numbers of periods"
        raise InputError("bad-shock-path", message, place, help="cut both to the same periods")
    if any(each.period > len(path.values) for each in ends.controls):
        raise InputError("bad-shock-path", "`oo_.endo_simul` ends before the controlled paths do", place)
    if values.model.households:
        from dsgecli.commands.heterogeneity.foresight import household_path

        bounds = read_bounds(values.model, values.calibration(needs_shocks=False).parameters)
        path = household_path(values, ends, path, options.method(values.model, bounds, place), place)
        if not options.uses_bounds:
            warn_of_crossed_bounds(values.model, bounds, path.values)
    else:
        path = solved(place, options, values, ends, path)
    yield from reported(options, values, findings, path)


def reported(
    options: SolverOptions, values: CurrentValues, findings: Findings, path: SimulatedPath
) -> Iterator[Findings | Result]:
    model = values.model
    if not (_serves_under_certainty(model) or model.households):
        path = SimulatedPath(path.values[:, : len(model.declared)], path.shocks)
    yield (findings := replace(findings, path=path))
    dates = findings.path_dates
    title = "" if options.noprint else "Perfect foresight path"
    yield path_result("path", title, model, path, model.select(), brief=True, dates=dates)
    if findings.path_ends and (controls := findings.path_ends.controls):
        shocks, last = sorted({each.shock for each in controls}), max(each.period for each in controls)
        names, found = tuple(model.shocks[each] for each in shocks), path.shocks[:last, shocks]
        dates = dates and dates[:last]
        array = Array(found.T, (Axis("shock", names), Axis.time(dates, last)))
        tables = [periods_table("Endogenized shocks", names, found, brief=True, dates=dates)] if title else []
        yield Result("endogenized_shocks", {VALUE: array}, tables)


def solved(
    place: Place,
    options: SolverOptions,
    values: CurrentValues,
    ends: PathEnds,
    path: SimulatedPath,
    initial: Floats | None = None,
) -> SimulatedPath:
    """From the guess in `path`. A row of an earlier answer, as `initial`, takes the place of the first end."""
    values.model.refuse_households("`perfect_foresight_with_expectation_errors_solver`", place)
    model, count = _model_under_certainty(values.source, values.model), len(values.model.declared)
    warn_of_ignored_constraints(model, "perfect foresight")
    parameters = values.calibration(needs_shocks=False).parameters

    def complete(levels: Floats, shock_values: Floats) -> Floats:
        return model.with_auxiliaries(parameters, levels, shock_values)

    terminal = SteadyState(parameters, complete(ends.last, ends.last_shocks), ends.last_shocks)
    if options.linear_approximation and not np.abs(model.static_residuals(terminal.point)).max() <= max(
        options.tolf, 1e-5
    ):
        message = "`linear_approximation` is taken about the terminal state, which is no steady state"
        raise InputError("out-of-order", message, place, help="put `steady;` after the last `initval` or `endval`")
    before = SteadyState(parameters, complete(ends.first, ends.first_shocks), ends.first_shocks)
    is_whole = initial is None
    if initial is None:
        initial = before.values if ends.history is None else last_period(model, ends.history, terminal)
        initial = _with_promises(model, initial, before)
    guess = np.tile(terminal.values, (len(path.values), 1))
    guess[:, :count] = path.values[:, :count]

    bounds = read_bounds(model, parameters)
    method = options.method(model, bounds, place)
    conditions = PathConditions(initial, terminal, path.shocks, _differenced(values.source, model))
    levels, shocks = solve_path(model, conditions, before, guess, method), path.shocks
    if ends.controls:
        levels, shocks = controlled_path(model, conditions, ends.controls, levels, method)
    if not options.uses_bounds:
        warn_of_crossed_bounds(model, bounds, levels)
    # A controlled path has other shocks than those that it would be solved with again.
    for problem in forced_ends(model, conditions, levels, method, place) if is_whole and not ends.controls else ():
        messages.warn(problem)
    return SimulatedPath(levels, shocks)


def _with_promises(model: Model, initial: Floats, before: SteadyState) -> Floats:
    """Those of a lead in the planner's objective are as the multipliers are: absent, or else steady."""
    if not (planner := model.commitment):
        return initial
    initial, promises = initial.copy(), list(planner.promises)
    initial[promises] = before.values[promises] if initial[planner.multipliers].any() else 0.0
    return initial


def _serves_under_certainty(model: Model) -> bool:
    has_promises = model.commitment and model.commitment.lead
    return not has_promises and all(meaning in model.graph.leaves for meaning in model.meanings)


def _model_under_certainty(source: ModelFile, model: Model) -> Model:
    """With nothing uncertain a long lead needs no expectation around it, and the terminal condition is exact."""
    return model if _serves_under_certainty(model) else build_model(source, certain=True)


def _differenced(source: ModelFile, model: Model) -> tuple[int, ...]:
    """Under `differentiate_forward_vars` it is a variable's change that ends at its steady value, zero."""
    blocks = (each for each in source.statements if isinstance(each, ModelBlock))
    for option in (each for block in blocks for each in block.options if each.name == "differentiate_forward_vars"):
        if option.value is True:
            return tuple(model.forward.tolist())
        names = option.value if isinstance(option.value, tuple) else (option.value,)
        return tuple(position_of(str(name), option.place, model.declared, "a variable") for name in names)
    return ()
