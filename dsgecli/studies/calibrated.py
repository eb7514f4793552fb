"""The values that were chosen to meet targets."""

from collections.abc import Sequence

import numpy as np

from dsgecli.results.result import VALUE, Array, Axis, Result, Table
from dsgecli.state.values import CurrentValues


def calibrated_result(values: CurrentValues, earlier: Result | None = None) -> Result:
    """`earlier` has those that the households' own search chose."""
    found = {name: values.pinned[name] for name in values.calibrated}
    table = Table("Calibrated to the targets", ["name", "value"], list(found.items()))
    if earlier:
        array = earlier.arrays[VALUE]
        found |= dict(zip(map(str, array.axes[0].labels), array.values.tolist(), strict=True))
    array = Array(np.array(list(found.values())), (Axis("parameter", tuple(found)),))
    return Result("calibrated", {VALUE: array}, [table, *(earlier.tables if earlier else ())])


def with_calibrated(results: Sequence[Result], values: CurrentValues) -> list[Result]:
    if not values.calibrated:
        return list(results)
    earlier = next((each for each in results if each.key == "calibrated"), None)
    return [*(each for each in results if each is not earlier), calibrated_result(values, earlier)]
