"""`mcmc_jumping_covariance`: the covariance that proposals are to have."""

from pathlib import Path

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place
from dsgecli.language.paths import find_file
from dsgecli.language.statements import Statement
from dsgecli.priors.densities import mean_and_deviation
from dsgecli.priors.estimated import Estimated
from dsgecli.priors.quantities import dynare_order


def given_covariance(
    statement: Statement, choice: str | None, estimated: tuple[Estimated, ...], folder: Path
) -> Floats | None:
    """None for the Hessian's."""
    place = statement.place_of("mcmc_jumping_covariance")
    if choice is None or choice.lower() == "hessian":
        return None
    if choice.lower() == "identity_matrix":
        return np.eye(len(estimated))
    if choice.lower() != "prior_variance":
        order = dynare_order(estimated)
        return _covariance_file(folder, choice, len(order), place)[np.ix_(order, order)]
    deviations = np.array([mean_and_deviation(quantity.prior)[1] for quantity in estimated])
    if not np.isfinite(deviations).all():
        name = estimated[int(np.argmin(np.isfinite(deviations)))].name
        message = f"the prior of `{name}` has no finite variance to make proposals from"
        raise InputError("bad-option-value", message, place, help="use `hessian`, the default")
    return np.diag(deviations**2)


def _covariance_file(folder: Path, name: str, size: int, place: Place) -> Floats:
    from dsgecli.matlab.matfile import read_mat
    from dsgecli.matlab.values import numeric_variables

    path = find_file(folder, name.removesuffix(".mat") + ".mat")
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
