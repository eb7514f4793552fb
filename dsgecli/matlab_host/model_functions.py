"""`MODEL.dynamic` and `MODEL.static`, which Dynare generates: the residuals and their Jacobian."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab.values import Value, as_int, as_reals, as_vector
from dsgecli.matlab_host.layout import Layout


def dynamic(
    layout: Layout, y: Value, x: Value, parameters: Value, steady: Value, period: Value
) -> tuple[Floats, Floats]:
    """`y` holds the variables that `M_.lead_lag_incidence` numbers, and row `period` of `x` the shocks."""
    model, count = layout.model, len(layout.order)
    shocks = as_reals(x).reshape(-1, len(model.shocks))[as_int(period) - 1]
    shifts, variables = np.nonzero(layout.incidence)
    columns = np.concatenate([shifts * count + layout.order[variables], 3 * count + np.arange(len(shocks))])
    dated = np.zeros(3 * count + len(shocks))
    dated[columns] = np.concatenate([as_vector(y)[: len(shifts)], shocks])
    inputs = np.concatenate([as_vector(parameters), layout.to_model(as_vector(steady)), shocks, dated])
    jacobian = model.dynamic_jacobian.matrix(inputs, (count, len(dated)))
    return model.dynamic_residuals(inputs)[layout.order, None], jacobian[np.ix_(layout.order, columns)]


def static(layout: Layout, y: Value, x: Value, parameters: Value) -> tuple[Floats, Floats]:
    model, order = layout.model, layout.order
    point = np.concatenate([as_vector(parameters), layout.to_model(as_vector(y)), as_vector(x)[: len(model.shocks)]])
    jacobian = model.static_jacobian.matrix(point, (len(order), len(order)))
    return model.static_residuals(point)[order, None], jacobian[np.ix_(order, order)]
