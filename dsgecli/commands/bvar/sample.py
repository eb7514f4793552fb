"""The options, the data and the posterior that the commands for a Bayesian VAR share."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from dsgecli.commands.estimation.likelihood import DataOptions, read_sample
from dsgecli.errors import InputError
from dsgecli.language.options import DRAWING, limited
from dsgecli.language.statements import Command
from dsgecli.likelihood.var.minnesota import Minnesota
from dsgecli.state.files import Files
from dsgecli.state.values import CurrentValues
from dsgecli.studies.bvar import VarData


@dataclass(frozen=True)
class VarOptions(DataOptions):
    HARMLESS = DRAWING
    OPPOSITES: ClassVar[dict[str, str]] = {"constant": "noconstant"}
    PERSISTENT = True

    presample: int = limited(0, minimum=0)
    prefilter: bool = False
    noconstant: bool = False
    bvar_prior_tau: float = limited(3.0, minimum=0)
    bvar_prior_decay: float = 0.5
    bvar_prior_lambda: float = 5.0
    bvar_prior_mu: float = limited(2.0, minimum=0)
    bvar_prior_omega: int = limited(1, minimum=0, maximum=10_000)
    bvar_prior_flat: bool = False
    bvar_prior_train: int = limited(0, minimum=0)
    bvar_replic: int = limited(2000, minimum=2, maximum=1_000_000)
    conf_sig: float = limited(0.9, minimum=0.01, maximum=0.9999)
    forecast: int = limited(0, minimum=0, maximum=10_000)
    irf: int = limited(40, minimum=0, maximum=10_000)


def var_data(statement: Command, options: VarOptions, values: CurrentValues, files: Files) -> VarData:
    lags = statement.arguments[0] if statement.arguments else None
    if not (isinstance(lags, float) and lags.is_integer() and lags >= 1):
        message = f"`{statement.keyword}` needs the number of lags, a whole number from 1"
        raise InputError("bad-option-value", message, statement.place)
    earlier = int(lags) + options.bvar_prior_train - options.presample
    sample = read_sample(statement, options, values.model.observed, files, earlier)
    if np.isnan(sample.values).any() or len(sample.values) <= lags + options.bvar_prior_train:
        message = "a VAR needs a sample that has some periods, and no missing observations"
        raise InputError("data-sample", message, statement.place, help="change `first_obs`, `nobs` or `presample`")
    prior = Minnesota(
        options.bvar_prior_tau,
        options.bvar_prior_decay,
        options.bvar_prior_omega,
        options.bvar_prior_lambda,
        options.bvar_prior_mu,
        not options.bvar_prior_flat,
        options.bvar_prior_train,
        not (options.noconstant or options.prefilter),
    )
    return VarData(statement.place, prior, int(lags), sample, options.prefilter)
