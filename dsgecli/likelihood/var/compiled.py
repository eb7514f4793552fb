"""A DSGE-VAR's data, laid out for its kernel."""

from collections.abc import Sequence

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.kernels.var_density import VarSample
from dsgecli.likelihood.compiled.assembler import Assembler, indices
from dsgecli.likelihood.var.conjugate import regression_rows
from dsgecli.likelihood.var.model_prior import VarPrior
from dsgecli.model.graph import Node
from dsgecli.solution.state_space import SINGULAR_SHARE


def laid_out_var(var: VarPrior, data: Floats, assembler: Assembler, point: Sequence[Node]) -> VarSample:
    rows, series = regression_rows(data, var.lags, var.constant), range(data.shape[1])
    lagged = [(each, lag) for lag in range(1, var.lags + 1) for each in series]
    constant = [(-1, 0)] if var.constant else []
    which, lags = map(indices, zip(*lagged, *constant, *((each, 0) for each in series), strict=True))
    weight = assembler.graph.constant(var.weight) if var.parameter is None else point[var.parameter]
    products = np.ascontiguousarray(rows.T @ rows)
    return VarSample(products, which, lags, len(rows) + var.empty_periods, weight, SINGULAR_SHARE)
