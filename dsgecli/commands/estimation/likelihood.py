"""The likelihood that an `estimation` defines: its options and its sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.commands.estimation.filter_blocks import first_states, require_invertible, shock_sizes, with_system_priors
from dsgecli.data.grid import Grid
from dsgecli.data.observations import Observations, demeaned, read_observations
from dsgecli.data.sample import Sample
from dsgecli.errors import InputError, Place
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.options import ALGORITHMS, CommandOptions, limited, read_options, unsupported
from dsgecli.language.statements import Option, Statement
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.methods import METHOD_OPTIONS, chosen_likelihood
from dsgecli.likelihood.request import Request
from dsgecli.likelihood.var.likelihood import Options as VarOptions
from dsgecli.model.model import Model
from dsgecli.priors.joint import JointPrior
from dsgecli.state.estimation_plan import EstimationPlan, quantities_and_calibration
from dsgecli.state.files import Files
from dsgecli.state.settings import Settings
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class DataOptions(CommandOptions):
    datafile: str | None = None
    xls_sheet: str | int | None = None
    xls_range: str | None = None
    first_obs: int | str | tuple[int, ...] = limited(1, minimum=1)
    last_obs: int | str | None = limited(None, minimum=1)
    nobs: int | tuple[int, ...] | None = limited(None, minimum=1)


@dataclass(frozen=True)
class LikelihoodOptions(DataOptions):
    HARMLESS = ALGORITHMS | {
        *("lik_algo", "fast_kalman_filter", "kalman_tol", "diffuse_kalman_tol", "riccati_tol", "huge_number"),
        *("use_univariate_filters_if_singularity_is_detected", "keep_kalman_algo_if_singularity_is_detected"),
        *("rescale_prediction_error_covariance", "no_init_estimation_check_first_obs"),
        *("analytic_derivation", "analytic_derivation_mode"),
    }
    PARTS = METHOD_OPTIONS
    PERSISTENT = True
    FRESH = frozenset({"order", "mode_file"})

    presample: int = limited(0, minimum=0)
    prefilter: bool = False
    lik_init: int = limited(1, choices=range(1, 6))
    kalman_algo: int = limited(0, choices=range(5))
    diffuse_filter: bool = False
    loglinear: bool = False
    logdata: bool = False
    order: int = limited(1, minimum=1)
    conditional_likelihood: bool = False
    heteroskedastic_filter: bool = False
    endogenous_prior: bool = False
    qz_criterium: float = 1.0
    # Dynare's default, 1e-10, cuts into posteriors that lie in the thin lower tail of an inverse gamma prior.
    prior_trunc: float = limited(0.0, minimum=0, maximum=0.49)
    for_parts: tuple[Option, ...] = ()

    def first_state(self, statement: Statement) -> int:
        """As `MeasuredModel.lik_init` counts."""
        is_wide = self.lik_init == 2 and statement.has_option("lik_init")
        if self.conditional_likelihood:
            return 0
        if (self.diffuse_filter or self.kalman_algo > 2) and not is_wide:
            return 3
        # Start 5 differs from 1 only under an observed unit root, where 1 stops with an error.
        return 1 if self.lik_init == 5 else self.lik_init


def read_sample(
    statement: Statement, options: DataOptions, observed: Sequence[str], files: Files, lags: int = 0
) -> Observations:
    """Says on standard error which file, rows and dates it took. The sample begins `lags` before `first_obs`."""
    if not observed:
        help = "list them before the command: `varobs y pi;`"
        raise InputError("no-observables", "no variable is observed", statement.place, help=help)
    source: str | Grid | None = options.datafile
    folder = files.folder
    if files.data is not None:
        source, folder = files.data, Path()
    if source is None and not files.given:
        help = f"add `datafile = 'FILE'` to `{statement.keyword}`, or pass --data FILE"
        raise InputError("no-data", "no data file is named", statement.place, help=help)
    if options.datafile and files.data is None:
        source = str(files.written_data(options.datafile) or source)
    first_obs = max(options.first_obs, default=1) if isinstance(options.first_obs, tuple) else options.first_obs
    nobs = max(options.nobs, default=None) if isinstance(options.nobs, tuple) else options.nobs
    if (first_obs, nobs) != (options.first_obs, options.nobs):
        messages.note("of the several samples, this uses the last")
    place = statement.place_of("datafile") if files.data is None else None
    if options.datafile is None and files.given:
        observations = files.given.of(observed, place)
    else:
        observations = read_observations(
            source or "", folder, observed, place, sheet=options.xls_sheet, cell_range=options.xls_range
        ).dated(files.first_date)
    observations = observations.until(options.last_obs, statement.place_of("last_obs"))
    sample = observations.sample(first_obs, nobs, statement.place_of("nobs" if nobs else "first_obs"))
    if lags:
        if sample.first <= lags:
            message = f"the first period needs {lags} earlier ones for the VAR, and has {sample.first - 1}"
            help = f"set `first_obs = {lags + 1}` or later"
            raise InputError("data-sample", message, statement.place_of("first_obs"), help=help)
        sample = observations.sample(sample.first - lags, len(sample.values) + lags, statement.place)
    messages.note(sample.describe())
    return sample


def build_problem(
    statement: Statement,
    options: LikelihoodOptions,
    values: CurrentValues,
    plan: EstimationPlan | None,
    files: Files,
    settings: Settings | None = None,
) -> EstimationProblem:
    """With no `plan` nothing is estimated."""
    _refuse_other_likelihoods(statement, options)
    model, values, settings = values.model, values.unchecked(options.diffuse_filter), settings or Settings()
    estimated, calibration = (
        quantities_and_calibration(plan, values, options.prior_trunc) if plan else ((), values.calibration())
    )
    lags = read_options(VarOptions, statement.keyword, (), {}, options.for_parts).lags(statement)
    sample = sample_of(statement, options, model, read_sample(statement, options, model.observed, files, lags))
    sizes = shock_sizes(values, sample, is_asked=options.heteroskedastic_filter)
    measured = MeasuredModel(model, sample, options.first_state(statement), sizes, first_states(values))
    prior = JointPrior(calibration, estimated)
    if statement.keyword == "estimation":
        prior = with_system_priors(statement, values, measured, prior, endogenous=options.endogenous_prior)
    order = 1 if model.linear else options.order
    request = Request(statement, options.for_parts, measured, prior, order, settings.filter, settings.particles)
    if options.conditional_likelihood:
        require_invertible(request)
    return EstimationProblem(prior, chosen_likelihood(request))


def sample_of(statement: Statement, options: LikelihoodOptions, model: Model, read: Observations) -> Sample:
    data = _logs(read, statement.place_of("loglinear")) if options.loglinear and not options.logdata else read.values
    if np.isnan(data[options.presample :]).all():
        message = f"no observation is left after the first {options.presample} of {len(data)} periods"
        raise InputError("data-sample", message, statement.place_of("presample"), help="lower `presample`")
    return Sample(
        model.observed_positions,
        np.ascontiguousarray(demeaned(data) if options.prefilter else data),
        read.dates,
        presample=options.presample,
        prefilter=options.prefilter,
        loglinear=options.loglinear,
        first_obs=read.first,
        data_means=tuple(np.nanmean(data - demeaned(data), axis=0).tolist()) if options.prefilter else (),
    )


def _logs(sample: Observations, place: Place) -> Floats:
    for name, series in zip(sample.names, sample.values.T, strict=True):
        if (series <= 0).any():
            message = f"`loglinear` takes the log of the data, and `{name}` is not always positive"
            raise InputError("data-not-positive", message, place, help="add `logdata` if the data are logs already")
    return np.log(sample.values)


def _refuse_other_likelihoods(statement: Statement, options: LikelihoodOptions) -> None:
    if options.order > 3:
        raise unsupported(statement, "order", f" = {options.order}", "estimate at order 1, 2 or 3")
    if options.lik_init == 4:
        raise unsupported(
            statement, "lik_init", f" = {options.lik_init}", "use 1 (stationary), 2 (wide) or 3 (diffuse)"
        )
    if abs(options.qz_criterium - 1) > 1e-4:
        raise unsupported(statement, "qz_criterium", f" = {options.qz_criterium:g}", "drop it")
