"""Find a built-in function. A family is imported only when a name is not found in those before it."""

from functools import cache
from importlib import import_module

from dsgecli.matlab.frames import Callee
from dsgecli.matlab.library.registry import HARMLESS, TABLE

_FAMILIES = (
    *("skipped", "elementary", "workspace", "construction", "shapes", "reductions", "text", "splitting", "formatting"),
    *("containers", "searching", "sorting", "sets", "moments", "quantiles", "linear_algebra", "files", "root_finders"),
    *("factorisations", "distributions", "time_series", "number_text"),
    *(
        f"drawing.{name}"
        for name in ("windows", "plots", "labels", "rulers", "inspection", "printing", "bars", "surfaces")
    ),
    *("patterns", "scanning", "spreadsheets", "table_files", "tables", "maps", "calendar"),
    *("minimisers", "statistics", "decompositions", "interpolation", "polynomials", "moving", "sparse", "integers"),
    *("binning", "dictionaries"),
)


@cache
def built_in(name: str) -> Callee | None:
    for family in _FAMILIES:
        if name in TABLE:
            break
        import_module(f"{__package__}.{family}")
    return TABLE.get(name)


def is_harmless(name: str) -> bool:
    """Whether the function only draws or tidies up."""
    return bool(built_in(name)) and name in HARMLESS
