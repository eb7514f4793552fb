"""`occbin_setup`: take the surprises so far, and have later commands heed the constraints."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.commands.occbin.options import SimulationOptions
from dsgecli.errors import InputError
from dsgecli.language.options import RememberedOptions
from dsgecli.language.statements import Command
from dsgecli.likelihood.piecewise.likelihood import Options as FilterOptions
from dsgecli.model.model import Model
from dsgecli.state.scenario import Scenario, shock_path


@dataclass(frozen=True)
class Options(SimulationOptions, FilterOptions):
    HARMLESS = SimulationOptions.HARMLESS | FilterOptions.HARMLESS


def run(
    statement: Command, options: Options, model: Model, scenario: Scenario, remembered: RememberedOptions
) -> Iterator[Scenario | RememberedOptions]:
    require_constraints(statement, model)
    if scenario.surprises:
        path = shock_path(scenario.surprises, np.zeros(len(model.shocks)))
        used = np.flatnonzero(path.any(axis=0) | (not path.any()))
        yield replace(scenario, surprise_path=path[:, used], surprise_columns=tuple(used.tolist()))
    for name in {"likelihood_status", "smoother_status"} - remembered.by_name.keys():
        remembered = remembered.with_option(name, True, statement.place)
    yield remembered


def require_constraints(statement: Command, model: Model) -> None:
    if not model.constraints:
        help = "name them in an `occbin_constraints` block, and tag the equations that they change"
        raise InputError("bad-constraint", f"`{statement.keyword}` finds no constraint", statement.place, help=help)
