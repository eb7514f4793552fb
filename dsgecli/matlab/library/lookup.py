"""Find a built-in function. A family is imported only when a name is not found in those before it."""

from functools import cache
from importlib import import_module

from dsgecli.matlab.frames import Callee
from dsgecli.matlab.library.registry import HARMLESS, TABLE

# The commonest come first.
_FAMILIES = """
    skipped elementary workspace construction shapes reductions text text_search padding splitting formatting
    number_text structs containers searching sorting sets moments quantiles linear_algebra factorisations files
    root_finders distributions time_series
    drawing.windows drawing.plots drawing.labels drawing.rulers drawing.inspection drawing.printing drawing.bars
    drawing.surfaces patterns scanning spreadsheets table_files tables maps dictionaries calendar
    minimisers statistics binning decompositions interpolation polynomials moving sparse integers
"""


@cache
def built_in(name: str) -> Callee | None:
    for family in _FAMILIES.split():
        if name in TABLE:
            break
        import_module(f"{__package__}.{family}")
    return TABLE.get(name)


def is_harmless(name: str) -> bool:
    """Whether the function only draws or tidies up."""
    return bool(built_in(name)) and name in HARMLESS
