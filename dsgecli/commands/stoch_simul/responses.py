"""Impulse responses as a result."""

from collections.abc import Sequence

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.commands.stoch_simul.solved import Solved
from dsgecli.memory import require_memory
from dsgecli.model.declarations import position_of
from dsgecli.results.result import VALUE, Array, Axis, Result, periods_table
from dsgecli.solution.protocol import Linear
from dsgecli.solution.responses import impulses_of_size


def responses(solved: Solved, periods: int, shocks: Sequence[str], *, brief: bool = False) -> Result:
    """To the named shocks, or to all. A `brief` table shows a few periods only."""
    model, options, (names, impulses, size) = solved.model, solved.options, chosen_impulses(solved, shocks)
    paths = len(names) + (0 if isinstance(solved.solution, Linear) else 3 * options.replic)
    require_memory(
        2 * len(model.variables) * (periods + options.drop) * paths, "these responses", "ask for fewer periods"
    )
    values = solved.solution.responses(impulses, periods)
    if not isinstance(solved.solution, Linear):
        size += f", mean of {max(options.replic, 1)} paths"
    return responses_result(names, impulses, values[:, solved.variables], solved.variable_axis, size, brief=brief)


def chosen_impulses(solved: Solved, shocks: Sequence[str]) -> tuple[tuple[str, ...], Floats, str]:
    """Their names, their columns, and the words for their size."""
    model, options, factor = solved.model, solved.options, solved.factor
    names = tuple(dict.fromkeys(shocks or model.shocks))
    chosen = np.array([position_of(name, solved.place, model.shocks, "a shock") for name in names], dtype=np.int64)
    impulses, size = factor[:, chosen], "one standard deviation"
    if options.relative_irf:
        unit, size = (
            (100, "100 units") if options.order == 1 or isinstance(solved.solution, Linear) else (0.01, "0.01 units")
        )
        impulses = impulses_of_size(factor, unit)[:, chosen]
    return names, impulses, size


def responses_result(
    names: tuple[str, ...], impulses: Floats, values: Floats, variables: Axis, size: str, *, brief: bool
) -> Result:
    """`values` are (shocks, variables, periods)."""
    tables = [
        periods_table(f"Responses to {name} ({size})", variables.labels, response.T, brief=brief)
        for name, impulse, response in zip(names, impulses.T, values, strict=True)
        if impulse.any()
    ]
    axes = (Axis("shock", names), variables, Axis.counting("period", values.shape[2]))
    return Result("irf", {VALUE: Array(values, axes)}, tables)
