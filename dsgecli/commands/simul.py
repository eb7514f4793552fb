"""`simul`: `perfect_foresight_setup` and `perfect_foresight_solver` in one."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsgecli.commands import perfect_foresight_solver
from dsgecli.commands.perfect_foresight_setup import SetupOptions, set_up
from dsgecli.commands.perfect_foresight_solver import SolverOptions
from dsgecli.commands.traits import Traits
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings
from dsgecli.state.scenario import Scenario
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True, solves=True, path=("path", "Perfect foresight path"))


@dataclass(frozen=True)
class Options(SolverOptions, SetupOptions):
    pass


def run(
    statement: Command, options: Options, values: CurrentValues, scenario: Scenario, findings: Findings, files: Files
) -> Iterator[CurrentValues | Findings | Result]:
    scenario.require_no_news("`simul`")
    values, findings = set_up(statement, options, values, scenario, findings, files)
    yield from (values, findings)
    yield from perfect_foresight_solver.run(statement, options, values, findings)
