"""When each constraint binds, and for how long it is expected to."""

import numpy as np

from dsgecli.arrays import Bools
from dsgecli.model.model import Model
from dsgecli.results.result import Array, Axis, Table


def constraint_axis(model: Model) -> Axis:
    return Axis("constraint", tuple(constraint.name for constraint in model.constraints))


def regime_arrays(model: Model, regimes: Bools, time: Axis) -> dict[str, Array]:
    """From (periods, ahead, constraints). Each is 1 where a constraint binds; 0 periods ahead is the period itself."""
    names, expected = constraint_axis(model), regimes.transpose(2, 0, 1).astype(np.float64)
    return {
        "binding": Array(expected[:, :, 0], (names, time)),
        "expected_binding": Array(expected, (names, time, Axis.counting("ahead", regimes.shape[1], 0))),
    }


def binding_table(binding: Array) -> Table:
    """Over draws, a constraint counts as binding where it does in most."""
    names, time = binding.axes
    rows = []
    for name, marked in zip(names.labels, binding.values > 0.5, strict=True):
        edges = np.flatnonzero(np.diff(np.pad(marked, 1))).reshape(-1, 2).tolist()
        spans = [" to ".join(dict.fromkeys(str(time.labels[at]) for at in (start, end - 1))) for start, end in edges]
        rows.append((name, int(marked.sum()), ", ".join(spans[:8]) + (", ..." if len(spans) > 8 else "") or "never"))
    return Table("Binding constraints", ["constraint", "periods", "when"], rows)


def history_fields(expected: Array) -> list[dict[str, list[int]]]:
    """For each period, the states that each constraint is expected to pass through, and when each starts, from 1."""
    history: list[dict[str, list[int]]] = [{} for _ in expected.axes[1].labels]
    for number, by_period in enumerate(expected.values, 1):
        suffix = str(number) * (len(expected.values) > 1)
        for fields, ahead in zip(history, by_period, strict=True):
            starts = np.flatnonzero(np.diff(ahead, prepend=-1))
            fields[f"regime{suffix}"] = ahead[starts].astype(int).tolist()
            fields[f"regimestart{suffix}"] = (starts + 1).tolist()
    return history
