"""`bvar_irf(LAGS, IDENTIFICATION)`: a Bayesian VAR's responses, by the Cholesky factor or the symmetric square root."""

from collections.abc import Iterator

from dsgecli.commands.bvar.sample import VarOptions, var_data
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.files import Files
from dsgecli.state.randomness import Randomness
from dsgecli.state.values import CurrentValues
from dsgecli.studies.bvar import bvar_responses

TRAITS = Traits(only_reports=True)


def run(
    statement: Command, options: VarOptions, values: CurrentValues, files: Files, randomness: Randomness
) -> Iterator[Result]:
    method = str(statement.arguments[1]).lower() if len(statement.arguments) > 1 else "cholesky"
    if method not in ("cholesky", "squareroot"):
        raise InputError("bad-option-value", "the identification is 'Cholesky' or 'SquareRoot'", statement.place)
    data, periods = var_data(statement, options, values, files), options.irf or VarOptions.irf
    yield bvar_responses(data, method, periods, options.bvar_replic, options.conf_sig, randomness.generator)
