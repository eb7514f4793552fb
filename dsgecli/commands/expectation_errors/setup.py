"""`perfect_foresight_with_expectation_errors_setup`: what is expected of the shocks in each period."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.commands.expectation_errors.belief_file import read_beliefs
from dsgecli.commands.perfect_foresight_setup import SetupOptions, set_up
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.statements import Command
from dsgecli.state.files import Files
from dsgecli.state.findings import Beliefs, Findings, PathEnds
from dsgecli.state.scenario import LearntEnd, PlannedShock, Scenario
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True)


@dataclass(frozen=True)
class Options(SetupOptions):
    UNSHARED = SetupOptions.UNSHARED | {"datafile"}

    datafile: str | None = None


def run(
    statement: Command, options: Options, values: CurrentValues, scenario: Scenario, findings: Findings, files: Files
) -> Iterator[CurrentValues | Findings]:
    for control in scenario.controls[:1]:
        raise InputError("unsupported-command", "controlled paths do not go with expectation errors", control.place)
    values, findings = set_up(statement, replace(options, datafile=None), values, scenario, findings, files)
    ends, path = findings.path_ends, findings.path
    assert ends and path
    first = np.vstack([path.shocks, ends.last_shocks])
    if options.datafile:
        name = str(files.written_data(options.datafile) or options.datafile)
        by_period = read_beliefs(files.folder / name, values.model.shocks, first, statement.place_of("datafile"))
    else:
        by_period = _from_blocks(scenario, first, ends)
    yield values
    yield replace(findings, beliefs=Beliefs(by_period, ends))


def _from_blocks(scenario: Scenario, first: Floats, ends: PathEnds) -> dict[int, Floats]:
    news: list[LearntEnd | PlannedShock] = [*scenario.learnt_ends, *scenario.learnt_shocks]
    by_period, expected, periods = {1: first}, first, len(first) - 1
    for each in sorted(news, key=lambda each: each.learnt_in):
        last = each.learnt_in if isinstance(each, LearntEnd) else each.first + len(each.values) - 1
        if last > periods:
            message = f"this concerns period {last}, but the simulation has {periods} periods"
            raise InputError("bad-shock-path", message, each.place, help="raise `periods`")
        if each.learnt_in not in by_period:
            before, expected = expected, expected.copy()
            by_period[each.learnt_in] = expected
        if isinstance(each, LearntEnd):
            expected[each.learnt_in - 1 :, each.shock] = each.factor * before[-1, each.shock] + each.term
            continue
        span = slice(each.first - 1, last), each.shock
        if each.multiplies:
            expected[span] = each.values * (ends.first_shocks if each.of_initval else expected[-1])[each.shock]
        else:
            revised = {"values": each.values, "add": before[span] + each.values, "multiply": before[span] * each.values}
            expected[span] = revised[each.operation]
    return by_period
