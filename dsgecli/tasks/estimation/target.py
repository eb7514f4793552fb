"""What the samplers are given: the posterior, where to start, and a covariance for their proposals."""

from functools import partial

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place
from dsgecli.estimation.curvature import Neighbourhood, survey
from dsgecli.estimation.mode import free_start, proposal_covariance
from dsgecli.estimation.priors import draw_prior, improper, log_prior_mass, log_priors, mean_and_deviation
from dsgecli.estimation.problem import Estimated, EstimationProblem
from dsgecli.language.paths import find_file
from dsgecli.language.statements import Statement
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.target import ProperPrior, Target
from dsgecli.tasks.estimation.likelihood import place_of
from dsgecli.tasks.estimation.mode_file import dynare_order
from dsgecli.tasks.estimation.options import EstimationOptions
from dsgecli.tasks.sampling_options import needs_mode
from dsgecli.tasks.session import Session


def proper_prior(estimated: tuple[Estimated, ...]) -> ProperPrior | None:
    if improper(estimated):
        return None
    return ProperPrior(partial(draw_prior, estimated), partial(log_priors, estimated), log_prior_mass(estimated))


def given_covariance(
    session: Session, statement: Statement, options: EstimationOptions, estimated: tuple[Estimated, ...]
) -> Floats | None:
    """What `mcmc_jumping_covariance` asks for; None for the Hessian's."""
    choice, place = options.mcmc_jumping_covariance, place_of(statement, "mcmc_jumping_covariance")
    if choice is None or choice.lower() == "hessian":
        return None
    if choice.lower() == "identity_matrix":
        return np.eye(len(estimated))
    if choice.lower() != "prior_variance":
        order = dynare_order(estimated)
        return _covariance_file(session, choice, len(order), place)[np.ix_(order, order)]
    deviations = np.array([mean_and_deviation(quantity.prior)[1] for quantity in estimated])
    if not np.isfinite(deviations).all():
        name = estimated[int(np.argmin(np.isfinite(deviations)))].name
        message = f"the prior of `{name}` has no finite variance to make proposals from"
        raise InputError("bad-option-value", message, place, help="use `hessian`, the default")
    return np.diag(deviations**2)


def _covariance_file(session: Session, name: str, size: int, place: Place) -> Floats:
    from dsgecli.matlab.matfile import read_mat
    from dsgecli.matlab.values import numeric_variables

    path = find_file(session.source.folder, name.removesuffix(".mat") + ".mat")
    if not path:
        help = "the choices are hessian, prior_variance, identity_matrix and the name of a .mat file"
        raise InputError("bad-option-value", f"cannot find the covariance file `{name}`", place, help=help)
    matrix = numeric_variables(read_mat(path, place)).get("jumping_covariance")
    if matrix is not None and matrix.shape == (size, size) and np.isfinite(matrix).all():
        symmetric: Floats = (matrix + matrix.T) / 2
        if np.allclose(matrix, symmetric) and np.linalg.eigvalsh(symmetric)[0] > 0:
            return symmetric
    message = f"{path} must hold `jumping_covariance`, a positive definite {size} by {size} matrix"
    raise InputError("bad-option-value", message, place)


def sampling_target(
    session: Session,
    options: EstimationOptions,
    problem: EstimationProblem,
    density: LogDensity,
    mode: Neighbourhood | None,
    covariance: Floats | None,
) -> Target:
    is_given = covariance is not None
    if not needs_mode(session, options):
        covariance = np.eye(len(problem.estimated))
    elif covariance is None:
        covariance = proposal_covariance(density, mode or survey(density, problem.start))
    centre = mode.position if mode else problem.start
    start = partial(free_start, density, centre, covariance, keeps_covariance=is_given)
    return Target(density, problem.names, centre, covariance, proper_prior(problem.estimated), start)
