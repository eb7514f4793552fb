"""`bvar_forecast`: forecasts from a Bayesian VAR, with and without the shocks to come."""

from collections.abc import Iterator
from dataclasses import replace

from dsgecli.commands.bvar.sample import VarOptions, var_data
from dsgecli.commands.estimation.likelihood import read_sample
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.forecasting.bvar import bvar_forecast
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.files import Files
from dsgecli.state.randomness import Randomness
from dsgecli.state.values import CurrentValues

TRAITS = Traits(only_reports=True)


def run(
    statement: Command, options: VarOptions, values: CurrentValues, files: Files, randomness: Randomness
) -> Iterator[Result]:
    if not (periods := options.forecast):
        raise InputError(
            "bad-option-value", "`bvar_forecast` needs a horizon", statement.place, help="add `forecast = 8`"
        )
    data = var_data(statement, options, values, files)
    sample = whole = data.sample
    if options.nobs or options.last_obs:
        whole = read_sample(
            statement, replace(options, first_obs=sample.first, nobs=None, last_obs=None), sample.names, files
        )
    later = whole.values[len(sample.values) :]
    yield bvar_forecast(data, later, periods, options.bvar_replic, options.conf_sig, randomness.generator)
