"""`occbin_graph`: the piecewise linear and the linear paths of some variables, which `dsge plot` and `report` draw."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.options import DRAWING, CommandOptions
from dsgecli.language.statements import Command
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.results.result import Array, Axis, Result
from dsgecli.state.findings import Reported

TRAITS = Traits(only_reports=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = DRAWING

    noconstant: bool = False


def run(statement: Command, options: Options, model: Model, reported: Reported) -> Iterator[Result]:
    if not (solved := reported.latest("occbin")):
        help = "put it after `occbin_solver`"
        raise InputError("out-of-order", "`occbin_graph` has no simulation to draw", statement.place, help=help)
    arrays, known = solved.arrays, (*model.declared, *model.shocks)
    named = (position_of(name.name, name.place, known, "a variable or a shock") for name in statement.names)
    rows = list(dict.fromkeys(named)) or model.select().tolist()
    axes = (Axis("variable", tuple(known[row] for row in rows)), arrays["linear"].axes[1])
    constant = arrays["steady_state"].values[:, None] * options.noconstant
    paths = {
        name: Array(np.vstack([arrays[name].values - constant, arrays["shocks"].values])[rows], axes)
        for name in ("piecewise", "linear")
    }
    yield Result("occbin_graph", paths | {"binding": arrays["binding"]})
