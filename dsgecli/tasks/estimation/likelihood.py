"""The likelihood that an `estimation` defines: its options and its sample."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.data.observations import Observations, read_observations
from dsgecli.errors import InputError, Place
from dsgecli.estimation.problem import EstimationProblem, ParticleFilter
from dsgecli.language.statements import Statement
from dsgecli.tasks.estimation.rows import quantities_and_calibration
from dsgecli.tasks.options import ALGORITHMS, CommandOptions, limited
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class DataOptions(CommandOptions):
    datafile: str | None = None
    xls_sheet: str | int | None = None
    xls_range: str | None = None
    first_obs: int | str | tuple[int, ...] = limited(1, minimum=1)
    nobs: int | tuple[int, ...] | None = limited(None, minimum=1)


@dataclass(frozen=True)
class LikelihoodOptions(DataOptions):
    HARMLESS = ALGORITHMS | {
        *("lik_algo", "fast_kalman_filter", "kalman_tol", "diffuse_kalman_tol", "riccati_tol", "huge_number"),
        *("use_univariate_filters_if_singularity_is_detected", "keep_kalman_algo_if_singularity_is_detected"),
        *("rescale_prediction_error_covariance", "no_init_estimation_check_first_obs", "constant", "noconstant"),
        *("analytic_derivation", "analytic_derivation_mode", "dsge_varlag"),
    }
    REFUSED: ClassVar[dict[str, str]] = {
        "dsge_var": "estimate the model itself, without the VAR",
        "endogenous_prior": "drop it to use the priors as `estimated_params` gives them",
        "heteroskedastic_filter": "",
    }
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
    number_of_particles: int = limited(5000, minimum=2)
    filter_algorithm: str = limited("sis", choices=("sis", "tempered", "apf", "gf", "gmf", "cpf", "nlkf"))
    nonlinear_filter_initialization: int = limited(1, choices=(1, 2, 3))
    qz_criterium: float = 1.0
    # Dynare's default, 1e-10, cuts into posteriors that lie in the thin lower tail of an inverse gamma prior.
    prior_trunc: float = limited(0.0, minimum=0, maximum=0.49)


def place_of(statement: Statement, option: str) -> Place:
    return next((given.place for given in statement.options if given.name == option), statement.place)


def unsupported(statement: Statement, option: str, what: str = "", help: str = "") -> InputError:
    message = f"the option `{option}{what}` of `{statement.keyword}` is not supported"
    return InputError("unsupported-option", message, place_of(statement, option), help=help)


def read_sample(session: Session, statement: Statement, options: DataOptions) -> Observations:
    """Says on standard error which file, rows and dates it took."""
    if not session.observed:
        help = "list them before the command: `varobs y pi;`"
        raise InputError("no-observables", "no variable is observed", statement.place, help=help)
    source, folder = options.datafile, session.source.folder
    if session.settings.data is not None:
        source, folder = session.settings.data, Path()
    if source is None:
        help = f"add `datafile = 'FILE'` to `{statement.keyword}`, or pass --data FILE"
        raise InputError("no-data", "no data file is named", statement.place, help=help)
    if "matlab" in vars(session) and session.settings.data is None:
        source = str(session.matlab.written_data(source) or source)
    first_obs, nobs = options.first_obs, options.nobs
    if isinstance(first_obs, tuple) or isinstance(nobs, tuple):
        name = "nobs" if isinstance(nobs, tuple) else "first_obs"
        help = f"run once for each sample, with --option {name}=N"
        raise unsupported(statement, name, " = [FIRST:LAST]", help)
    place = place_of(statement, "datafile") if session.settings.data is None else None
    observations = read_observations(
        source, folder, session.observed, place, sheet=options.xls_sheet, cell_range=options.xls_range
    )
    sample = observations.sample(first_obs, nobs, place_of(statement, "nobs" if nobs else "first_obs"))
    messages.note(sample.describe())
    return sample


def build_problem(
    session: Session, statement: Statement, options: LikelihoodOptions, *, calibrated: bool = False
) -> tuple[EstimationProblem, Observations]:
    """The sample is as the file has it; the problem's data are as the filter sees them.

    In a `calibrated` problem nothing is estimated.
    """
    _refuse_other_likelihoods(statement, options)
    particles = _particle_filter(session, statement, options)
    # A variable that drifts has no steady state to check.
    session.check_steady_state &= not options.diffuse_filter
    estimated, calibration = (
        ((), session.calibration()) if calibrated else quantities_and_calibration(session, options.prior_trunc)
    )
    sample = read_sample(session, statement, options)
    data = (
        _logs(sample, place_of(statement, "loglinear")) if options.loglinear and not options.logdata else sample.values
    )
    is_diffuse = options.diffuse_filter or options.kalman_algo > 2
    if np.isnan(data[options.presample :]).all():
        message = f"no observation is left after the first {options.presample} of {len(data)} periods"
        raise InputError("data-sample", message, place_of(statement, "presample"), help="lower `presample`")
    observed = np.array([session.model.declared.index(name) for name in session.observed], dtype=np.int64)
    problem = EstimationProblem(
        session.model,
        calibration,
        estimated,
        observed,
        np.ascontiguousarray(demeaned(data) if options.prefilter else data),
        presample=options.presample,
        prefilter=options.prefilter,
        lik_init=3
        if is_diffuse and not (options.lik_init == 2 and statement.has_option("lik_init"))
        else options.lik_init,
        loglinear=options.loglinear,
        first_obs=sample.first,
        data_means=tuple(np.nanmean(data - demeaned(data), axis=0).tolist()) if options.prefilter else (),
        particles=particles,
    )
    return problem, sample


def _logs(sample: Observations, place: Place) -> Floats:
    for name, series in zip(sample.names, sample.values.T, strict=True):
        if (series <= 0).any():
            message = f"`loglinear` takes the log of the data, and `{name}` is not always positive"
            raise InputError("data-not-positive", message, place, help="add `logdata` if the data are logs already")
    return np.log(sample.values)


def demeaned(data: Floats) -> Floats:
    present = np.maximum(np.isfinite(data).sum(axis=0), 1)
    return np.asarray(data - np.nansum(data, axis=0) / present)


def _particle_filter(session: Session, statement: Statement, options: LikelihoodOptions) -> ParticleFilter | None:
    """None for the Kalman filter, which is exact for a linear model at any order."""
    choice, algorithm = session.settings.filter, options.filter_algorithm
    order = 1 if session.model.linear else options.order
    if order == 1 and choice in (None, "kalman"):
        return None
    if choice == "kalman":
        message = f"the Kalman filter needs a linear solution, not one of order {order}"
        raise InputError("bad-option-value", message, place_of(statement, "order"), help="add --order 1")
    conflicts = {
        "diffuse_filter": options.diffuse_filter,
        "kalman_algo": options.kalman_algo > 2,
        "lik_init": options.lik_init != 1,
        "nonlinear_filter_initialization": options.nonlinear_filter_initialization != 1,
        "loglinear": options.loglinear and order > 1,
        "prefilter": options.prefilter and order > 1,
    }
    for name in (name for name, is_set in conflicts.items() if is_set):
        help = "particles start from the stationary distribution, and meet the data as they are: drop it"
        raise InputError(
            "unsupported-option", f"a particle filter cannot honour `{name}`", place_of(statement, name), help=help
        )
    if not choice and algorithm not in ("sis", "tempered"):
        messages.note(f"the tempered particle filter stands in for `filter_algorithm = {algorithm}`")
    tempered = choice == "tempered" if choice else algorithm != "sis"
    return ParticleFilter(order, session.settings.particles or options.number_of_particles, tempered)


def _refuse_other_likelihoods(statement: Statement, options: LikelihoodOptions) -> None:
    if options.order > 3:
        raise unsupported(statement, "order", f" = {options.order}", "estimate at order 1, 2 or 3")
    if options.lik_init > 3:
        raise unsupported(
            statement, "lik_init", f" = {options.lik_init}", "use 1 (stationary), 2 (wide) or 3 (diffuse)"
        )
    if abs(options.qz_criterium - 1) > 1e-4:
        raise unsupported(statement, "qz_criterium", f" = {options.qz_criterium:g}", "drop it")
