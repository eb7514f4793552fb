"""Welfare before and after a change, as results."""

from collections.abc import Mapping, Sequence

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.policy.equivalents import MEASURES
from dsgecli.results.result import BANDS, Array, Axis, Cell, Result, Table, cell

_PARTS = {"before": "before", "after": "after", "consumption_equivalent": "gain, % of consumption"}
_MEANING = "Conditional welfare starts from the steady state{}, with no shock in the first period."
_NO_MEAN = "The utility depends on a variable with a unit root, so it has no unconditional mean."


def welfare_result(
    found: Sequence[Floats],
    best: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
) -> Result:
    """`found` has each measure before the change; then after it, and as consumption equivalents, if those are known."""
    parts = dict(zip(_PARTS, found, strict=False))
    rows = [[measure, *(cell(each[at]) for each in parts.values())] for at, measure in enumerate(MEASURES)]
    notes = [_MEANING.format(" before the change" if found[1:] else "")]
    if np.isnan(found[0][0]):
        notes.append(_NO_MEAN)
    heading = [_PARTS[name] for name in parts] if found[1:] else ["welfare"]
    arrays, tables = _arrays(parts), [Table("Welfare (to second order)", ["measure", *heading], rows, notes)]
    if best and bounds:
        arrays["best"] = Array(np.array(list(best.values())), (Axis("parameter", tuple(best)),))
        chosen: list[list[Cell]] = [
            [name, value, *bounds[name], "at its bound" if np.isclose(value, bounds[name], 0, 1e-4).any() else ""]
            for name, value in best.items()
        ]
        tables.append(Table("The best coefficients", ["coefficient", "best", "lower", "upper", ""], chosen))
    return Result("welfare", arrays, tables)


def posterior_welfare(draws: Floats, probability: float) -> list[Result]:
    """`draws` is (draws, parts, measures). The first result has their means, and the second their bands."""
    names = list(_PARTS)[: draws.shape[1]]
    means, (low, high) = draws.mean(axis=0), np.quantile(draws, [(1 - probability) / 2, (1 + probability) / 2], axis=0)
    header = ["measure", "", "mean", f"{100 * probability:g}% low", "high"]
    rows = [
        [measure, _PARTS[name], *(cell(each[row, at]) for each in (means, low, high))]
        for at, measure in enumerate(MEASURES)
        for row, name in enumerate(names)
    ]
    arrays, notes = _arrays(dict(zip(names, means, strict=True))), list[str]()
    if len(names) > 1:
        gains = np.where(np.isnan(means[1]), np.nan, (draws[:, 1] > draws[:, 0]).mean(axis=0))
        arrays |= _arrays({"probability_higher": gains})
        notes.append(f"Conditional welfare is higher after the change with probability {gains[1]:.3f}.")
    table = Table(f"Welfare (to second order, over {len(draws)} posterior draws)", header, rows, notes)
    bands = {
        f"{end}/{name}": each[row] for end, each in (("low", low), ("high", high)) for row, name in enumerate(names)
    }
    return [
        Result("welfare", arrays, [table]),
        Result("welfare" + BANDS, _arrays(bands), [], {"probability": probability}),
    ]


def _arrays(parts: Mapping[str, Floats]) -> dict[str, Array]:
    return {
        f"{name}/{measure}": Array.scalar(each[at])
        for name, each in parts.items()
        for at, measure in enumerate(MEASURES)
    }
