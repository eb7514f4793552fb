"""Statements with the option `heterogeneity` get keywords of their own, so that none is taken for the aggregates'."""

from collections.abc import Sequence
from dataclasses import replace

from dsgecli.errors import InputError, did_you_mean
from dsgecli.language.statements import Declaration, HouseholdBlock, ModelBlock, Statement

HOUSEHOLD_VARIABLES, HOUSEHOLD_SHOCKS = "var(heterogeneity)", "varexo(heterogeneity)"
HOUSEHOLD_MODEL, HOUSEHOLD_SHOCK_SIZES = "model(heterogeneity)", "shocks(heterogeneity)"
# They are read with the model, wherever in the file they stand.
HOUSEHOLD_BLOCKS = frozenset({HOUSEHOLD_MODEL, HOUSEHOLD_SHOCK_SIZES, "heterogeneity_grids"})


def with_households_apart(statements: Sequence[Statement]) -> list[Statement]:
    declarations = (each for each in statements if isinstance(each, Declaration))
    dimensions = [name for each in declarations if each.keyword == "heterogeneity_dimension" for name in each.symbols]
    if len(dimensions) > 1:
        remedy = "make the kinds of household the values of a permanent shock"
        message = "a model can have only one `heterogeneity_dimension`"
        raise InputError("unsupported-command", message, dimensions[1].place, help=remedy)
    names = [dimension.name for dimension in dimensions]
    for each in statements:
        if each.keyword.startswith("heterogeneity_") and not names:
            message = f"`{each.keyword}` needs a model with heterogeneous households"
            raise InputError("out-of-order", message, each.place, help="declare `heterogeneity_dimension households;`")
    return [_apart(each, names) if each.has_option("heterogeneity") else each for each in statements]


def _apart(statement: Statement, dimensions: Sequence[str]) -> Statement:
    keyword = f"{statement.keyword}(heterogeneity)"
    if keyword not in (HOUSEHOLD_VARIABLES, HOUSEHOLD_SHOCKS, HOUSEHOLD_MODEL, HOUSEHOLD_SHOCK_SIZES):
        remedy = (
            "what differs between households for good is a permanent shock, declared in `varexo(heterogeneity=...)`"
        )
        place = statement.place_of("heterogeneity")
        raise InputError("unsupported-option", f"`{keyword}` is not supported", place, help=remedy)
    for option in statement.options:
        if option.name != "heterogeneity":
            message = f"the option `{option.name}` cannot be used beside `heterogeneity`"
            raise InputError("unsupported-option", message, option.place)
        if option.value not in dimensions:
            name = "NAME" if option.value is True else str(option.value)
            hint = did_you_mean(name, dimensions) or f"declare it first: `heterogeneity_dimension {name};`"
            raise InputError("unknown-name", f"`{name}` is not a heterogeneity dimension", option.place, help=hint)
    if isinstance(statement, ModelBlock):
        locals_, equations = statement.locals, statement.equations
        return HouseholdBlock(keyword=keyword, place=statement.place, locals=locals_, equations=equations)
    return replace(statement, keyword=keyword, options=())
