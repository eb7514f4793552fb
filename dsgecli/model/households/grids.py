"""The short form: `heterogeneity_grids`, and the variances in `shocks(heterogeneity = ...)`."""

from collections.abc import Callable, Collection, Mapping

from dsgecli.errors import InputError, did_you_mean
from dsgecli.language.expressions import Expression, Number, Operation
from dsgecli.language.heterogeneity import HOUSEHOLD_SHOCK_SIZES
from dsgecli.language.statements import GridLine, GridsBlock, ModelFile, ShocksBlock, ShockSize
from dsgecli.model.declarations import position_of
from dsgecli.model.graph import Node
from dsgecli.model.households.block import GridFormula

# Each function's arguments; those in brackets are lists or matrices.
SHOCK_FUNCTIONS = {
    "rouwenhorst": ("persistence", "deviation", "points"),
    "markov": ("[values]", "[transitions]"),
    "permanent": ("[values]", "[shares]"),
    "normal": ("deviation", "points"),
}
STATE_FUNCTIONS = {"grid": ("lowest", "highest", "points"), "linspace": ("lowest", "highest", "points")}
_NORMAL_POINTS = 5


def read_grids(
    source: ModelFile, shocks: Collection[str], states: Collection[str], formula: Callable[[Expression], Node]
) -> dict[str, GridFormula]:
    """A shock that has a variance and no line of its own is normal, and independent over time."""
    grids = {}
    for block in source.statements:
        for entry in block.entries if isinstance(block, ShocksBlock) and block.keyword == HOUSEHOLD_SHOCK_SIZES else ():
            if not isinstance(entry, ShockSize) or len(entry.names) > 1:
                message = "a household's shock can be given a variance only"
                raise InputError(
                    "unsupported-option", message, entry.place, help="use `markov` in `heterogeneity_grids`"
                )
            position_of(entry.names[0].name, entry.place, shocks, "a household's shock")
            size = entry.value if entry.kind == "stderr" else Operation("sqrt", (entry.value,), entry.place)
            arguments = (size, Number(_NORMAL_POINTS, entry.place))
            grids[entry.names[0].name] = GridFormula("normal", tuple(((formula(x),),) for x in arguments), entry.place)
    for line in (line for block in source.statements if isinstance(block, GridsBlock) for line in block.lines):
        what = "a household's shock, nor a variable that has a lag in its equations"
        position_of(line.name.name, line.name.place, [*shocks, *states], what)
        _check_call(line, SHOCK_FUNCTIONS if line.name.name in shocks else STATE_FUNCTIONS)
        matrices = tuple(tuple(tuple(map(formula, row)) for row in matrix) for matrix in line.arguments)
        grids[line.name.name] = GridFormula(line.function.name, matrices, line.place)
    return grids


def _check_call(line: GridLine, functions: Mapping[str, tuple[str, ...]]) -> None:
    function = line.function.name
    if function not in functions:
        hint = did_you_mean(function, functions) or "use one of " + ", ".join(functions)
        raise InputError(
            "bad-grid", f"`{function}` makes no grid for `{line.name.name}`", line.function.place, help=hint
        )
    wanted = functions[function]
    usage = f"write `{function}({', '.join(wanted)})`"
    if len(line.arguments) != len(wanted):
        message = f"`{function}` takes {len(wanted)} arguments, not {len(line.arguments)}"
        raise InputError("bad-grid", message, line.place, help=usage)
    for name, matrix in zip(wanted, line.arguments, strict=True):
        if len({len(row) for row in matrix}) > 1:
            raise InputError("bad-grid", f"the rows of {name} differ in length", line.place, help="part them by commas")
        if not name.startswith("[") and len(matrix) * len(matrix[0]) > 1:
            raise InputError("bad-grid", f"`{name}` must be one number", line.place, help=usage)
