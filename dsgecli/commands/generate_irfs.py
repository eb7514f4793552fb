"""`generate_irfs`: first-order responses to named combinations of shocks, each a line `name, e = 1, u = -2;`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.expressions import Name
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import RowsBlock
from dsgecli.memory import require_memory
from dsgecli.model.declarations import position_of
from dsgecli.results.result import VALUE, Array, Axis, Result, periods_table
from dsgecli.solution.responses import impulse_responses
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.state.evaluation import evaluate
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues

TRAITS = Traits(only_reports=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    stderr_multiples: bool = False
    diagonal_only: bool = False
    irf: int = limited(40, minimum=1)


def run(statement: RowsBlock, options: Options, values: CurrentValues) -> Iterator[Result]:
    model, sizes = values.model, dict[str, dict[int, float]]()
    for label, *pairs in statement.rows:
        assert isinstance(label, Name)
        if label.name in sizes:
            raise InputError("declared-twice", f"two lines are named `{label.name}`", label.place)
        sizes[label.name] = {
            position_of(shock.name, shock.place, model.shocks, "a shock"): evaluate(values, size)
            for shock, size in zip(pairs[::2], pairs[1::2], strict=True)
            if isinstance(shock, Name)
        }
    if not sizes:
        return
    impulses = np.array([[row.get(shock, 0.0) for row in sizes.values()] for shock in range(len(model.shocks))])
    if options.stderr_multiples:
        covariance = values.calibration().shocks.matrix
        impulses = shock_factor(np.diag(np.diag(covariance)) if options.diagonal_only else covariance) @ impulses
    require_memory(2 * len(model.variables) * options.irf * len(sizes), "these responses", "ask for fewer periods")
    found = impulse_responses(first_order(values), impulses, options.irf)[:, model.select()]
    tables = [
        periods_table(f"Responses to {name} (first order)", model.declared, each.T, brief=True)
        for name, each in zip(sizes, found, strict=True)
    ]
    axes = (Axis("impulse", tuple(sizes)), Axis("variable", model.declared), Axis.counting("period", options.irf))
    yield Result("generated_irf", {VALUE: Array(found, axes)}, tables)
