"""`bvar_density`: the marginal density of a Bayesian VAR with each number of lags up to the given one."""

from collections.abc import Iterator

from dsgecli.commands.bvar.sample import VarOptions, var_data
from dsgecli.commands.traits import Traits
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.files import Files
from dsgecli.state.values import CurrentValues
from dsgecli.studies.bvar import bvar_density

TRAITS = Traits(only_reports=True)


def run(statement: Command, options: VarOptions, values: CurrentValues, files: Files) -> Iterator[Result]:
    yield bvar_density(var_data(statement, options, values, files))
