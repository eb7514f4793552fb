"""`perfect_foresight_setup`: the shocks and both ends of the path, which later statements leave alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.commands.homotopy_setup import permanent_shocks
from dsgecli.commands.initval_file import tabled_path, with_paths
from dsgecli.commands.path_files import PathFileOptions
from dsgecli.commands.steady import Options as SteadyOptions
from dsgecli.commands.traits import Traits
from dsgecli.data.dates import dates_from
from dsgecli.errors import InputError, ModelError
from dsgecli.language.options import CommandOptions, limited, unsupported
from dsgecli.language.statements import Command, DefinitionsBlock
from dsgecli.memory import require_memory
from dsgecli.model.model import Model
from dsgecli.state.calendar import horizon_of
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings, PathEnds, SimulatedPath
from dsgecli.state.scenario import Scenario
from dsgecli.state.solving import after_homotopy, steady_state
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True)


@dataclass(frozen=True)
class SetupOptions(CommandOptions):
    PERSISTENT = True
    UNSHARED = frozenset({"endval_steady", "datafile", "first_simulation_period", "last_simulation_period"})

    periods: int = limited(0, minimum=0)
    endval_steady: bool = False
    datafile: str | None = None
    first_simulation_period: str | None = None
    last_simulation_period: str | None = None


def run(
    statement: Command,
    options: SetupOptions,
    values: CurrentValues,
    scenario: Scenario,
    findings: Findings,
    files: Files,
) -> Iterator[CurrentValues | Findings]:
    scenario.require_no_news("`perfect_foresight_setup`")
    yield from set_up(statement, options, values, scenario, findings, files)


def set_up(
    statement: Command,
    options: SetupOptions,
    values: CurrentValues,
    scenario: Scenario,
    findings: Findings,
    files: Files,
) -> tuple[CurrentValues, Findings]:
    """The guess is the terminal state."""
    horizon = horizon_of(statement, options.periods, files.period_one(after_start=len(values.model.states) > 0))
    model, periods = values.model, horizon.periods
    if not periods:
        message = "the number of periods is not given"
        raise InputError("bad-option-value", message, statement.place, help="add `periods = 200`")
    size = len(model.variables)
    require_memory(periods * (60 * size + 4 * len(model.graph.varies)), "this simulation", "ask for fewer periods")
    if options.datafile:
        values, scenario = with_paths(statement, PathFileOptions(options.datafile), values, scenario, files)
    if scenario.paths:
        if options.endval_steady:
            raise unsupported(statement, "endval_steady", help="the file of paths gives the terminal state")
    elif model.households:
        values = values if scenario.before_endval is None else values.at(steady_state(values))
    elif model.steady_state_block or values.numbers.steady_state_function:
        values = _with_closed_form(statement, values, is_asked=options.endval_steady)
    elif options.endval_steady:
        values = _at_terminal_steady_state(statement, values, scenario)
    numbers = values.calibration(needs_shocks=False)
    current = (numbers.guess, numbers.shock_values)
    ends = PathEnds(*(scenario.before_endval or current), scenario.history, *current)
    shocks = np.tile(numbers.shock_values, (periods + 1, 1))
    guess = np.tile(numbers.guess, (periods, 1))
    if scenario.paths:
        ends, given = tabled_path(model, scenario, periods, statement.place)
        guess, shocks[1:] = given.values, given.shocks
    for planned in scenario.planned_shocks:
        last = planned.first + len(planned.values) - 1
        if last > periods:
            message = f"this shock lasts to period {last}, but the simulation has {periods} periods"
            raise InputError("bad-shock-path", message, planned.place, help="raise `periods`")
        base = ends.first_shocks if planned.of_initval else ends.last_shocks
        shocks[planned.first : last + 1, planned.shock] = planned.values * (
            base[planned.shock] if planned.multiplies else 1
        )
        if planned.first == 0:
            ends = _with_past_shock(model, ends, planned.shock, shocks[0, planned.shock])
    if horizon.first and (options.first_simulation_period or options.last_simulation_period or not ends.dates):
        ends = replace(ends, dates=dates_from(horizon.first, periods))
    for control in (each for each in scenario.controls if each.period > periods):
        message = f"this path lasts beyond the simulation's {periods} periods"
        raise InputError("bad-shock-path", message, control.place, help="raise `periods`")
    path = SimulatedPath(guess, shocks[1:])
    return values, replace(findings, path=path, path_ends=replace(ends, controls=scenario.controls))


def _with_closed_form(statement: Command, values: CurrentValues, *, is_asked: bool) -> CurrentValues:
    """The path ends at the steady state, unless an `endval` with no `steady` after it lists all that have a lead."""
    model, steady = values.model, steady_state(values)
    setting = ("initval", "endval", "steady", "check", "stoch_simul", "simul", "perfect_foresight_solver")
    last = next((each for each in reversed(values.source.before(statement)) if each.keyword in setting), None)
    solved = values.at(steady)
    if is_asked or not isinstance(last, DefinitionsBlock):
        return solved
    listed = {line.targets[0].name for line in last.definitions} & set(model.declared)
    needed = {model.variables[at] for at in model.forward} & set(model.declared)
    moved = ", ".join(sorted(name for name in listed if not np.isclose(values.value(name), solved.value(name))))
    if last.keyword != "endval" or not listed or not needed <= listed:
        if moved:
            messages.note(f"the steady state takes the place of `{last.keyword}`'s {moved}, as in Dynare 5.3")
        return solved
    if moved:
        messages.note(f"the path ends at `endval`'s {moved}; put `steady;` after it to end at the steady state")
    for name in listed:
        solved = solved.with_value(name, values.value(name))
    return solved


def _at_terminal_steady_state(statement: Command, values: CurrentValues, scenario: Scenario) -> CurrentValues:
    try:
        return values.at(steady_state(values))
    except ModelError:
        if not scenario.before_endval:
            raise
    guess, shocks = scenario.before_endval
    return after_homotopy(
        values.with_numbers(guess=guess),
        permanent_shocks(values, shocks),
        SteadyOptions.homotopy_steps,
        statement.place,
        may_stop=False,
    )


def _with_past_shock(model: Model, ends: PathEnds, shock: int, value: float) -> PathEnds:
    """A value for period 0 alone: longer lags still see the initial one."""
    history = ends.history
    if history is None:
        resting = [*zip(model.declared, ends.first, strict=False), *zip(model.shocks, ends.first_shocks, strict=True)]
        history = {(name, -lag): float(level) for name, level in resting for lag in range(len(model.meanings) + 1)}
    return replace(ends, history={**history, (model.shocks[shock], 0): float(value)})
