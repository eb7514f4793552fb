"""`heterogeneity_compute_steady_state` and `heterogeneity_load_steady_state`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.commands.steady import steady_state_results
from dsgecli.commands.traits import Traits
from dsgecli.errors import COMMAND_LINE, InputError, Place, did_you_mean
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command, DefinitionsBlock
from dsgecli.model.declarations import position_of
from dsgecli.model.households.setup import FreeParameter, Setup
from dsgecli.model.model import Model
from dsgecli.results.result import Result
from dsgecli.sampling.workers import available_cores
from dsgecli.state.files import Files
from dsgecli.state.scenario import Scenario
from dsgecli.state.settings import Settings
from dsgecli.state.solving import steady_state
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True, finds_steady_state=True)
_USUAL_VARIABLE = "steady_state"


@dataclass(frozen=True)
class Options(CommandOptions):
    # The inner iterations always go on to machine precision, by methods that have no such settings.
    HARMLESS = frozenset(
        {f"{stage}_verbosity" for stage in ("calibration", "time_iteration", "forward")}
        | {f"time_iteration_solver_{name}" for name in ("tolf", "tolx", "factor", "max_iter", "stop_on_error")}
        | {"time_iteration_tol", "time_iteration_early_stopping", "forward_max_iter", "forward_tol"}
        | {"forward_check_every"}
    )
    OPPOSITES = {"print": "noprint"}

    filename: str | None = None
    variable: str | None = None
    free_parameters: tuple[str, ...] = ()
    calibration_target_equations: tuple[Any, ...] = ()
    calibration_tolf: float = limited(Setup.tolerance, minimum=0)
    calibration_max_iter: int = limited(Setup.search_iterations, minimum=1)
    time_iteration_max_iter: int = limited(Setup.time_iterations, minimum=1)
    time_iteration_learning_rate: float = limited(Setup.damping, minimum=1e-3, maximum=1)
    noprint: bool = False


def run(
    statement: Command, options: Options, values: CurrentValues, scenario: Scenario, files: Files, settings: Settings
) -> Iterator[CurrentValues | Scenario | Result]:
    from dsgecli.diagnosis.households import warn_of_steady_state
    from dsgecli.solution.households.economy import Economy

    model = values.model
    if values.numbers.steady_state_function:
        assert model.households is not None
        raise model.households.refusal("a steady state in MATLAB code", statement.place)
    # After `endval` it is the last steady state of a path, which keeps the calibration of the first.
    if not (scenario.before_endval and values.numbers.households):
        guess, shocks = scenario.before_endval or (values.numbers.guess, values.numbers.shock_values)
        setup = _setup(statement, options, values, guess, files)
        for free in setup.free:
            values = values.with_value(model.parameters[free.position], free.start)
        parameters = values.calibration(needs_shocks=False).parameters
        economy = Economy(model, setup, (parameters, shocks), threads=settings.jobs or available_cores())
        warn_of_steady_state(economy, statement.place)
        values = values.with_numbers(households=economy)
        if scenario.before_endval:
            first = economy.first.steady
            yield replace(scenario, before_endval=(first.values, shocks))
            values = values.at(first).leaving_households()
    steady = steady_state(values)
    yield (values := values.at(steady))
    yield from steady_state_results(values, steady, shown=not options.noprint)


def _setup(statement: Command, options: Options, values: CurrentValues, guess: Floats, files: Files) -> Setup:
    from dsgecli.commands.heterogeneity.guess import Field, with_guess

    model, place = values.model, statement.place
    blocks = (each for each in values.source.before(statement) if isinstance(each, DefinitionsBlock))
    given = {line.targets[0].name for block in blocks if block.keyword == "initval" for line in block.definitions}
    is_given = np.isin(model.declared, list(given)) | (guess[: len(model.declared)] != 0)
    setup = Setup(
        np.where(is_given, guess[: len(model.declared)], np.nan),
        targets=tuple(_equation(model, each, statement) for each in options.calibration_target_equations),
        is_loaded=statement.keyword == "heterogeneity_load_steady_state",
        tolerance=options.calibration_tolf,
        search_iterations=options.calibration_max_iter,
        time_iterations=options.time_iteration_max_iter,
        damping=options.time_iteration_learning_rate,
    )
    name = options.variable or _USUAL_VARIABLE
    variables = _file_variables(options.filename, files, place) if options.filename else values.workspace.variables()
    if name in variables:
        setup = with_guess(setup, Field(variables[name], name, place), model, values.numbers.parameters)
    elif options.variable or options.filename or setup.is_loaded:
        where = options.filename or "MATLAB's workspace"
        hint = did_you_mean(name, variables) or "name the struct with the option `variable`"
        raise InputError("unknown-name", f"there is no `{name}` in {where}", statement.place_of("variable"), help=hint)
    known = [each.position for each in setup.free]
    for each in dict.fromkeys(options.free_parameters):
        if (
            position := position_of(each, statement.place_of("free_parameters"), model.parameters, "a parameter")
        ) not in known:
            values.require([each])
            setup = replace(setup, free=(*setup.free, FreeParameter(position, values.value(each))))
    _check_free(setup, values, place)
    return setup


def _check_free(setup: Setup, values: CurrentValues, place: Place) -> None:
    for name in (values.model.parameters[each.position] for each in setup.free):
        if name in values.pinned:
            message = f"--set cannot change `{name}`, because the steady state calibrates it"
            raise InputError("wrong-kind", message, COMMAND_LINE, help="take it out of the free parameters first")
        if values.model.closed_form_sets(name) or setup.is_loaded:
            why = "the steady state is loaded" if setup.is_loaded else "`steady_state_model` computes it"
            raise InputError("wrong-kind", f"`{name}` cannot be free, because {why}", place)


def _equation(model: Model, given: object, statement: Command) -> int:
    place, count = statement.place_of("calibration_target_equations"), len(model.declared)
    if isinstance(given, str):
        names = [equation.tags.get("name", "") for equation in model.static_equations[:count]]
        return position_of(given, place, names, "the name of an aggregate equation")
    if given not in range(1, count + 1):
        raise InputError("bad-option-value", f"a target is an equation's name, or its number from 1 to {count}", place)
    return range(1, count + 1).index(given)  # type: ignore[arg-type]


def _file_variables(name: str, files: Files, place: Place) -> dict[str, Any]:
    from dsgecli.language.paths import find_file
    from dsgecli.matlab.matfile import read_mat

    path = files.written_data(name) or find_file(files.folder, name) or find_file(files.folder, f"{name}.mat")
    if not path:
        raise InputError("unreadable-file", f"there is no file {name} or {name}.mat", place)
    return read_mat(path, place)
