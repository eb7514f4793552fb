"""Whether the solution in a workspace keeps its responses and moments within the prior's bounds."""

from collections.abc import Sequence

import numpy as np

from dsgecli.analysis.restrictions import Bound
from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.restrictions import Restrictions, judge_restrictions
from dsgecli.kernels.solution import DOUBTFUL, FOUND
from dsgecli.likelihood.compiled.model import CompiledModel
from dsgecli.likelihood.measured import PLAIN_CODE
from dsgecli.model.model import Model


def meets_restrictions(model: CompiledModel, position: Floats) -> bool:
    """The workspace is as the value at this position left it. The plain test settles what is in doubt."""
    work = model.local("restrictions", lambda: _laid_out(model.measured.model, model.prior.restrictions))
    if (verdict := judge_restrictions(work, model.workspace)) != DOUBTFUL:
        return verdict == FOUND
    try:
        with PLAIN_CODE:
            solved = model.measured.at(model.prior.calibration_at(position), model.solution(position))
            return not model.prior.broken_restrictions(solved)
    except ModelError:
        return False


def _laid_out(model: Model, bounds: Sequence[Bound]) -> Restrictions:
    responses, moments = [], []
    for index, bound in enumerate(bounds):
        for lag in bound.lags:
            if bound.is_response:
                responses.append((lag - 1, bound.first, bound.second, index))
            else:
                later, earlier = (bound.second, bound.first) if lag > 0 else (bound.first, bound.second)
                moments.append((abs(lag), later, earlier, index))
    n, k, m = len(model.variables), len(model.states), len(model.shocks)
    return Restrictions(
        responses=np.array(sorted(responses), dtype=np.int64).reshape(-1, 4),
        moments=np.array(sorted(moments), dtype=np.int64).reshape(-1, 4),
        limits=np.array([(each.low, each.high, 100 * each.is_relative) for each in bounds], dtype=np.float64),
        met=np.zeros(len(bounds), dtype=np.int64),
        variances=np.zeros(n),
        factor=new_matrix(m, m),
        by_shock=new_matrix(n, m),
        by_variable=new_matrix(n, n),
        of_states=new_matrix(k, max(n, m)),
        transposed=new_matrix(max(k, m), n),
        product=new_matrix(n, k),
    )
