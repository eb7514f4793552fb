"""The answers at all points as one result: nested by point for JSON, and as arrays over the grid for the rest."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli.diagnosis.prior_sample import FAILURES
from dsgecli.memory import require_memory
from dsgecli.results.json_output import result_tree
from dsgecli.results.result import VALUE, Array, Fact, Result, latest_results
from dsgecli.subcommands.sweeps.grid import Grid
from dsgecli.subcommands.sweeps.running import Outcome
from dsgecli.subcommands.sweeps.tables import sweep_tables

_SOLVED = "solved"


def by_point(grid: Grid, outcomes: Sequence[Outcome]) -> Result:
    facts: dict[str, Fact] = {}
    for point, outcome in zip(grid.points, outcomes, strict=True):
        if outcome.answer:
            latest = latest_results(outcome.answer.everything)
            facts[grid.label(point)] = {"solved": 1} | {key: result_tree(each) for key, each in latest.items()}
        else:
            facts[grid.label(point)] = {"solved": 0, "why": outcome.why}
    return Result("sweep", {}, facts=facts)


def over_grid(grid: Grid, outcomes: Sequence[Outcome]) -> Result:
    """Each array has the grid's axes first, and NaN where a point lacks a number. `verdicts` has a word for each."""
    found: dict[str, dict[int, Array]] = {}
    for at, answer in ((at, outcome.answer) for at, outcome in enumerate(outcomes) if outcome.answer):
        calibrated = [each for each in answer.everything if each.key == "calibrated"]
        for key, result in latest_results([*answer.results, *calibrated]).items():
            for name, array in result.arrays.items():
                found.setdefault(key if name == VALUE else f"{key}/{name}", {})[at] = array
    solved = np.array([bool(outcome.answer) for outcome in outcomes], dtype=np.float64).reshape(grid.shape)
    arrays = {"solved": Array(solved, grid.axes)} | {name: _stacked(grid, each) for name, each in found.items()}
    verdicts = [_SOLVED if each.answer else FAILURES.get(each.code, each.code.replace("-", " ")) for each in outcomes]
    result = Result("sweep", arrays, facts={"verdicts": verdicts})
    return replace(result, tables=sweep_tables(grid, outcomes, arrays, verdicts))


def _stacked(grid: Grid, arrays: dict[int, Array]) -> Array:
    """Different models may have different variables, so each axis has the labels of all."""
    layouts = list(dict.fromkeys(array.axes for array in arrays.values()))
    layouts = [layout for layout in layouts if len(layout) == len(layouts[0])]
    axes = tuple(
        replace(own[0], labels=tuple(dict.fromkeys(label for axis in own for label in axis.labels)))
        for own in zip(*layouts, strict=True)
    )
    shape = (int(np.prod(grid.shape)), *(len(axis.labels) for axis in axes))
    require_memory(int(np.prod(shape)), "this sweep", "take fewer points, or fewer variables with --vars")
    values = np.full(shape, np.nan)
    for layout in layouts:
        places = [list(map(axis.labels.index, own.labels)) for axis, own in zip(axes, layout, strict=True)]
        points = [at for at, array in arrays.items() if array.axes == layout]
        values[np.ix_(points, *places)] = [arrays[at].values for at in points]
    return Array(values.reshape(*grid.shape, *shape[1:]), (*grid.axes, *axes))
