"""A sweep's tables: numbers by point, paths side by side, and a map of where the model solves."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from dsgecli.results.result import Array, Cell, Table, cell, matrix_table
from dsgecli.results.swept import curves, paths
from dsgecli.subcommands.sweeps.grid import Grid
from dsgecli.subcommands.sweeps.running import Outcome

# More points than this do not fit side by side.
_FEW = 12
_MARKS = {"solved": "#", "many stable solutions": ".", "no stable solution": "x", "no steady state": "-"}
_MAP_WIDTH = 100


def sweep_tables(
    grid: Grid, outcomes: Sequence[Outcome], arrays: Mapping[str, Array], verdicts: Sequence[str]
) -> list[Table]:
    labels = [grid.label(point) for point in grid.points]
    tables = list(_by_point(grid, arrays))
    if len(labels) <= _FEW:
        tables += _side_by_side(labels, len(grid.axes), arrays)
    elif any(paths(arrays, len(grid.axes))):
        tables.append(Table(f"Paths at {len(labels)} points", notes=["--plot draws them, and CSV or JSON has them."]))
    if not tables and len(labels) <= _FEW and len(grid.axes) == 1:
        for label, answer in ((label, each.answer) for label, each in zip(labels, outcomes, strict=True)):
            own = [table for result in (answer.results if answer else ()) for table in result.tables]
            tables += [replace(table, title=f"{table.title}, at {label}") for table in own]
    if tables and set(verdicts) == {"solved"}:
        return tables
    if len(grid.axes) == 2:
        return [*tables, _map(grid, verdicts)]
    rows: list[list[Cell]] = [[*point, each.why or "solved"] for point, each in zip(grid.points, outcomes, strict=True)]
    return [*tables, Table("Where the model has an answer", [*(axis.name for axis in grid.axes), "outcome"], rows)]


def _by_point(grid: Grid, arrays: Mapping[str, Array]) -> Iterator[Table]:
    for title, columns in curves(arrays, len(grid.axes)).items():
        if len(grid.axes) == 2 and len(columns) == 1 and grid.shape[1] <= _FEW:
            ((name, values),), (down, across) = columns.items(), grid.axes
            heading = [f"{across.name}={label}" for label in across.labels]
            yield matrix_table(f"{title}: {name}", down.name, down.labels, heading, values)
        else:
            numbers = np.transpose([values.ravel() for values in columns.values()])
            rows = [[*point, *map(cell, row)] for point, row in zip(grid.points, numbers, strict=True)]
            yield Table(title, [*(axis.name for axis in grid.axes), *columns], rows)


def _side_by_side(labels: Sequence[str], swept: int, arrays: Mapping[str, Array]) -> Iterator[Table]:
    for title, array in paths(arrays, swept):
        *names, time = array.axes[swept:]
        values = array.values.reshape(len(labels), -1, len(time.labels))
        for at, own in enumerate(product(*(axis.labels for axis in names))):
            heading = f"{title}: {' to '.join(map(str, own[::-1]))}" if own else title
            yield matrix_table(heading, time.name, time.labels, labels, values[:, at].T)


def _map(grid: Grid, verdicts: Sequence[str]) -> Table:
    """The first name runs down and the second across, with a mark for each point that there is room for."""
    (down, across), counts = grid.axes, Counter(verdicts)
    marks = np.array([_MARKS.get(verdict, "?") for verdict in verdicts]).reshape(grid.shape)
    marks = marks[:, :: -(-grid.shape[1] // _MAP_WIDTH)]
    heading = f"{across.name} from {across.labels[0]} to {across.labels[-1]}"
    rows = [[label, "".join(row)] for label, row in zip(down.labels, marks, strict=True)]
    key = [f"`{_MARKS.get(verdict, '?')}` {verdict}: {count} of {len(verdicts)}" for verdict, count in counts.items()]
    return Table("Where the model has an answer", [down.name, heading], rows, key)
