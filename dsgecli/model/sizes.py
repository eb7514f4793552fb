"""The size of a shock or a measurement error, by its name: `stderr e` or `corr e, u`."""

from dataclasses import dataclass, replace

import numpy as np

from dsgecli.errors import COMMAND_LINE, InputError, Place
from dsgecli.model.calibration import Calibration
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model


@dataclass(frozen=True)
class Size:
    """`indices` point into the shocks or, for an error, into `varobs`. Only a correlation's differ."""

    name: str
    is_error: bool
    indices: tuple[int, int]

    @property
    def limits(self) -> tuple[float, float]:
        return (0.0, np.inf) if self.indices[0] == self.indices[1] else (-1.0, 1.0)

    def value_in(self, calibration: Calibration) -> float:
        matrix, (i, j) = (calibration.errors if self.is_error else calibration.shocks).matrix, self.indices
        if i == j:
            return float(np.sqrt(matrix[i, i]))
        return float(matrix[i, j] and matrix[i, j] / np.sqrt(matrix[i, i] * matrix[j, j]))

    def set_in(self, calibration: Calibration, value: float) -> Calibration:
        if not self.limits[0] <= value <= self.limits[1]:
            raise InputError("bad-shock-size", f"`{self.name}` cannot be {value:g}", COMMAND_LINE)
        sizes, (i, j) = (calibration.errors if self.is_error else calibration.shocks).copy(), self.indices
        if i == j:
            sizes.variances[i] = value**2
        else:
            sizes.correlations[[i, j], [j, i]], sizes.covariances[[i, j], [j, i]] = value, 0
        return replace(calibration, errors=sizes) if self.is_error else replace(calibration, shocks=sizes)


def size_named(model: Model, name: str, place: Place = COMMAND_LINE) -> Size | None:
    """None for any other name, such as a parameter's."""
    kind, _, rest = name.partition(" ")
    if kind not in ("stderr", "corr") or not rest:
        return None
    parts = rest.split(", ")
    if len(parts) != len(set(parts)) or len(parts) != (1 if kind == "stderr" else 2):
        raise InputError("bad-shock-size", f"`{name}` must be as `stderr e` or `corr e, u`", place)
    is_error = parts[0] in model.observed
    names, what = (model.observed, "an observed variable") if is_error else (model.shocks, "a shock")
    first, second = (position_of(part, place, names, what) for part in (parts[0], parts[-1]))
    return Size(name, is_error, (first, second))
