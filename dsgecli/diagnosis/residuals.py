"""The equations that an attempted steady state leaves worst satisfied."""

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.diagnosis.wording import equation_name, source_text
from dsgecli.model.model import Model

_SHOWN = 5


def worst_first(residuals: Floats, tolerance: float) -> Ints:
    sizes = np.nan_to_num(np.abs(residuals), nan=np.inf)
    order = np.argsort(-sizes, kind="stable")
    return order[: max(1, np.count_nonzero(sizes > tolerance))]


def residual_lines(model: Model, residuals: Floats, rows: Ints) -> list[str]:
    equations = model.static_equations
    lines = [
        f"residual {residuals[row]:.4g} at {equation_name(equations[row], equations[rows[0]].place)}: "
        + source_text(equations[row].place)
        for row in rows[:_SHOWN]
    ]
    return lines + ([f"and {len(rows) - _SHOWN} more equations"] if len(rows) > _SHOWN else [])
