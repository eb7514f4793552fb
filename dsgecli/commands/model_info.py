"""`model_info`: the variables by their timing, and the blocks that can be solved in turn."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Ints
from dsgecli.commands.traits import Traits
from dsgecli.language.options import CommandOptions
from dsgecli.model.blocks import triangular_blocks
from dsgecli.model.model import Model
from dsgecli.model.tape import SparseDerivatives
from dsgecli.results.result import Result, Table

TRAITS = Traits(only_reports=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    ALIASES = {"static": "block_static"}

    block_static: bool = False
    block_dynamic: bool = False
    incidence: bool = False


def run(options: Options, model: Model) -> Iterator[Result]:
    static = np.setdiff1d(np.arange(len(model.declared)), np.union1d(model.states, model.forward))
    groups = {
        kind: [model.dated_name(position, shift) for position in positions.tolist()]
        for kind, positions, shift in (
            ("states", model.states, -1),
            ("forward", model.forward, 1),
            ("static", static, 0),
        )
    }
    notes = [f"{kind} ({len(names)}): {', '.join(names)}" for kind, names in groups.items()]
    tables = [Table("Variables", notes=notes)]
    if options.block_static or options.block_dynamic:
        model.refuse_households("`model_info` with blocks")
    if options.block_static:
        tables += _blocks("static", model, model.static_jacobian, options.incidence)
    if options.block_dynamic:
        tables += _blocks("dynamic", model, model.dynamic_jacobian, options.incidence)
    yield Result("model_info", {}, tables, groups)


def _blocks(kind: str, model: Model, jacobian: SparseDerivatives, with_incidence: bool) -> Iterator[Table]:
    """A variable counts at whichever date it stands."""
    size = len(model.variables)
    is_variable = jacobian.columns[:, 0] < (size if kind == "static" else 3 * size)
    rows, columns = jacobian.rows[is_variable], jacobian.columns[is_variable, 0] % size
    blocks = triangular_blocks(rows, columns, size)

    def names(positions: Ints) -> str:
        return ", ".join(model.dated_name(at, 0) for at in positions.tolist())

    listed = [
        [str(number), ", ".join(map(str, each.equations + 1)), names(each.variables)]
        for number, each in enumerate(blocks, 1)
    ]
    yield Table(f"Blocks of the {kind} model, in the order of solving", ["block", "equations", "variables"], listed)
    if with_incidence:
        held = [[str(row + 1), names(np.unique(columns[rows == row]))] for each in blocks for row in each.equations]
        yield Table(f"Incidence in the {kind} model", ["equation", "variables"], held)
