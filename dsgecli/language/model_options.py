"""The options of `dynare` that change the model: `nostrict`, `exclude_eqs` and `include_eqs`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dsgecli import messages
from dsgecli.errors import Place, Problem
from dsgecli.language.heterogeneity import HOUSEHOLD_SHOCKS, HOUSEHOLD_VARIABLES
from dsgecli.language.macros.expander import read_source
from dsgecli.language.model_edits import KINDS, declared_as, equations_of, redeclared, used_names, without_equations
from dsgecli.language.statements import (
    Declaration,
    DefinitionsBlock,
    EquationRemoval,
    HouseholdBlock,
    ModelBlock,
    Statement,
    Symbol,
)


def with_options(
    statements: list[Statement], options: Mapping[str, str], folder: Path, place: Place
) -> list[Statement]:
    for name in (name for name in ("exclude_eqs", "include_eqs") if name in options):
        removal = EquationRemoval(keyword=name, place=place, selectors=_selectors(options[name], folder))
        statements = without_equations(statements, removal)
    return _lenient(statements) if "nostrict" in options and equations_of(statements) else statements


def _selectors(text: str, folder: Path) -> tuple[dict[str, str], ...]:
    """From `eq`, `[eq1, 'eq 2']` or `[tag = eq1, eq2]`; or from a file that has one on each line."""
    is_file = not text.startswith("[") and (folder / text).is_file()
    text = read_source(folder / text) if is_file else text.strip("[]")
    tag = re.match(r"\s*(\w+)\s*=", text)
    values = (value.strip().strip("'") for value in text[tag.end() if tag else 0 :].split("\n" if is_file else ","))
    return tuple({tag[1].lower() if tag else "name": value} for value in values if value)


def _lenient(statements: Sequence[Statement]) -> list[Statement]:
    """An undeclared name is a shock, a variable in no equation goes, and values for names that are not there too."""
    used, known = used_names(statements), set(declared_as(statements, (*KINDS, "trend_var", "log_trend_var")))
    known.update(declared_as(statements, (HOUSEHOLD_VARIABLES, HOUSEHOLD_SHOCKS)))
    blocks = (each for each in statements if isinstance(each, ModelBlock | HouseholdBlock))
    known |= {local.targets[0].name for each in blocks for local in each.locals}
    shocks = tuple(Symbol(name, place) for name, place in used.items() if name not in known and name.isidentifier())
    # A planner's instrument may stand in the objective alone.
    has_planner = any(each.keyword == "planner_objective" for each in statements)
    idle = [name for name in declared_as(statements, ["var"]) if name not in used and not has_planner]
    first = next(each for each in statements if isinstance(each, ModelBlock))
    names = (known | used.keys()) - set(idle)
    done: list[Statement] = []
    for each in redeclared(statements, idle, None):
        if each is first and shocks:
            done.append(Declaration(keyword="varexo", place=each.place, symbols=shocks))
        if isinstance(each, DefinitionsBlock) and each.keyword in ("initval", "endval", "histval"):
            _warn(
                [line.targets[0].name for line in each.definitions if line.targets[0].name not in names],
                "ignores the value of",
                each.place,
            )
            done.append(
                replace(each, definitions=tuple(line for line in each.definitions if line.targets[0].name in names))
            )
        else:
            done.append(each)
    _warn([symbol.name for symbol in shocks], "makes a shock of the undeclared", first.place)
    _warn(idle, "drops, as no equation holds them,", first.place)
    return done


def _warn(names: Sequence[str], action: str, place: Place) -> None:
    if names:
        messages.warn(Problem("nostrict", f"`nostrict` {action} {', '.join(names)}", place))
