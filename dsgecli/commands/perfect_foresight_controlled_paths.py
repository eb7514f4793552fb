"""`perfect_foresight_controlled_paths`: `exogenize c; periods 1:4; values 1.6; endogenize e;`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli.commands.shocks import path_values, start_of
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import ShockPath, ShocksBlock
from dsgecli.model.declarations import position_of
from dsgecli.solution.controlled_path import Control
from dsgecli.state.files import Files
from dsgecli.state.scenario import Scenario
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    REFUSED = {"learnt_in": ""}


def run(
    statement: ShocksBlock, options: Options, values: CurrentValues, scenario: Scenario, files: Files
) -> Iterator[Scenario]:
    model, controls = values.model, list(scenario.controls)
    for entry in statement.entries:
        assert isinstance(entry, ShockPath)
        assert entry.instrument
        variable = position_of(entry.name.name, entry.name.place, model.declared, "a variable")
        shock = position_of(entry.instrument.name, entry.instrument.place, model.shocks, "a shock")
        for first, levels in path_values(values, entry, start=start_of(statement, entry, values, scenario, files)):
            taken = {each.period for each in controls if each.variable == variable or each.shock == shock}
            for period, level in enumerate(levels.tolist(), first):
                if period in taken:
                    message = f"`{entry.name.name}` or `{entry.instrument.name}` is already taken in period {period}"
                    raise InputError("bad-shock-path", message, entry.place, help="one shock holds one variable")
                controls.append(Control(period, variable, level, shock, entry.place))
    yield replace(scenario, controls=tuple(controls))
