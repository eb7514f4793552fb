"""`conditional_forecast_paths`: the levels that variables are held to."""

from collections.abc import Iterator
from dataclasses import replace

from dsgecli.commands.shocks import path_values
from dsgecli.data.dates import Period
from dsgecli.errors import InputError
from dsgecli.language.statements import ShockPath, ShocksBlock
from dsgecli.model.declarations import position_of
from dsgecli.state.calendar import date_of
from dsgecli.state.scenario import Scenario
from dsgecli.state.values import CurrentValues


def run(statement: ShocksBlock, values: CurrentValues, scenario: Scenario) -> Iterator[Scenario]:
    conditions: dict[tuple[int | Period, int], float] = {}
    for entry in statement.entries:
        if not isinstance(entry, ShockPath):
            raise InputError("syntax", "write `var NAME; periods ...; values ...;` here", entry.place)
        variable = position_of(entry.name.name, entry.name.place, values.model.declared, "a variable")
        dates = [date_of(span[0], entry.place) for span in entry.spans if isinstance(span[0], str)]
        if 0 < len(dates) < len(entry.spans):
            raise InputError(
                "bad-shock-path", "give all of a variable's periods by date, or all by number", entry.place
            )
        start = min(dates, key=lambda date: date.ordinal, default=None)
        for first, levels in path_values(values, entry, start=start):
            for period, level in enumerate(levels.tolist(), first):
                conditions[start.later(period - 1) if start else period, variable] = level
    yield replace(scenario, forecast_conditions=conditions)
