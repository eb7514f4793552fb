"""What shocks that are known in advance do to a perturbation solution."""

import numpy as np
import scipy.linalg

from dsgecli.arrays import Floats
from dsgecli.model.model import Model
from dsgecli.solution.first_order import FirstOrder, Linearisation, linearise
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.responses import linear_path


def anticipated_path(
    system: Linearisation, solution: FirstOrder, forcing: Floats, beyond: Floats | None = None
) -> Floats:
    """Deviations, (periods, variables), from the steady state on, if all of `forcing` is learnt in period 1.

    It is what each period adds to the equations, D e for shocks. With y = P y(-1) + v, the model gives
    (B + A P) v = -A v(+1) - forcing, which is solved backwards. After the last period v is `beyond`, or zero.
    A third axis holds several paths.
    """
    current = system.current.copy()
    current[:, solution.states] += system.leading @ solution.transition
    factors = scipy.linalg.lu_factor(current)
    looking_ahead, by_equation = -scipy.linalg.lu_solve(factors, system.leading), np.moveaxis(forcing, 1, 0)
    forced = -scipy.linalg.lu_solve(factors, by_equation.reshape(len(current), -1)).reshape(by_equation.shape)
    forced = np.moveaxis(forced, 0, 1)
    path = np.zeros((len(forcing) + 1, *forcing.shape[1:]))
    path[-1] = 0.0 if beyond is None else beyond
    for period in reversed(range(len(forcing))):
        path[period] = looking_ahead @ path[period + 1] + forced[period]
    for period in range(1, len(forcing)):
        path[period] += solution.transition @ path[period - 1, solution.states]
    return path[:-1]


def anticipated_second_order(model: Model, solution: Perturbation, shocks: Floats, start: Floats) -> Floats:
    """The pruned path in deviations, from those of the `start`, if all of `shocks` are learnt in period 1.

    Its second-order part is a linear path, forced by the equations' curvature along the first-order part.
    """
    assert solution.quadratic is not None and solution.risk is not None
    first, system = solution.first, linearise(model, solution.first.steady)
    k, shocks = len(first.states), np.vstack([shocks, np.zeros_like(shocks[:1])])
    linear = anticipated_path(system, first, shocks @ system.shocks.T)
    linear += linear_path(first, start[first.states], np.zeros_like(shocks))
    arguments = np.hstack([np.vstack([start, linear[:-2]]), linear[:-1], linear[1:], shocks[:-1]])
    curvature, point = model.derivatives(2), first.steady.point
    one, other = curvature.columns.T
    terms = arguments[:, one] * arguments[:, other] * curvature.tape(point) * np.where(one == other, 0.5, 1.0)
    forcing = np.zeros_like(linear[:-1])
    np.add.at(forcing.T, curvature.rows, terms.T)
    last = linear[-2, first.states]
    quadratic = anticipated_path(system, first, forcing, solution.quadratic[:, :k, :k] @ last @ last / 2)
    for_risk = np.tile(solution.risk / 2, (len(forcing), 1))
    for period in range(1, len(forcing)):
        for_risk[period] += first.transition @ for_risk[period - 1, first.states]
    return np.asarray(linear[:-1] + quadratic + for_risk)
