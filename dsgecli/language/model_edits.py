"""Statements that edit the declarations and the equations before them. None is left once they are applied."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.language.expressions import Name, names_in
from dsgecli.language.statements import (
    Command,
    Declaration,
    Equation,
    EquationRemoval,
    HouseholdBlock,
    ModelBlock,
    Option,
    Statement,
)

KINDS = ("var", "varexo", "varexo_det", "parameters")


def edited(statements: Iterable[Statement]) -> list[Statement]:
    done: list[Statement] = []
    options: list[Option] = []
    for statement in statements:
        if isinstance(statement, EquationRemoval):
            done = without_equations(done, statement)
        elif isinstance(statement, Command) and statement.keyword == "change_type":
            done = _with_changed_type(done, statement)
        elif isinstance(statement, Command) and statement.keyword == "var_remove":
            _require_declared(done, statement.names)
            for name in (name for name in statement.names if name.name in used_names(done)):
                raise InputError("wrong-kind", f"`{name.name}` cannot be removed: an equation holds it", name.place)
            done = redeclared(done, {name.name for name in statement.names}, None)
        elif statement.keyword == "model_replace":
            inherited = next((each.options for each in done if isinstance(each, ModelBlock)), ())
            done.append(replace(statement, keyword="model", options=inherited))
        elif statement.keyword == "model_options":
            options += statement.options
        else:
            done.append(statement)
    return [
        replace(each, options=(*each.options, *options)) if options and isinstance(each, ModelBlock) else each
        for each in done
    ]


def declared_as(statements: Iterable[Statement], kinds: Collection[str]) -> list[str]:
    declarations = (each for each in statements if isinstance(each, Declaration) and each.keyword in kinds)
    return [symbol.name for each in declarations for symbol in each.symbols]


def equations_of(statements: Iterable[Statement]) -> list[Equation]:
    return [equation for block in statements if isinstance(block, ModelBlock) for equation in block.equations]


def used_names(statements: Sequence[Statement]) -> dict[str, Place]:
    """The names in the model blocks, each with its first place."""
    blocks = [block for block in statements if isinstance(block, ModelBlock | HouseholdBlock)]
    formulas = [local.value for block in blocks for local in block.locals]
    formulas += [side for block in blocks for equation in block.equations for side in equation.sides]
    used: dict[str, Place] = {}
    for name in (name for formula in formulas for name in names_in(formula)):
        used.setdefault(name.name, name.place)
    return used


def redeclared(statements: Iterable[Statement], names: Collection[str], kind: str | None) -> list[Statement]:
    """The names become of this kind, or of none. As in Dynare they keep their order of declaration."""
    done: list[Statement] = []
    for each in statements:
        if not isinstance(each, Declaration) or all(symbol.name not in names for symbol in each.symbols):
            done.append(each)
            continue
        for symbol in each.symbols:
            if symbol.name not in names or each.keyword == kind or (kind and each.keyword not in KINDS):
                done.append(replace(each, symbols=(symbol,)))
            elif kind:
                done.append(replace(each, keyword=kind, options=(), symbols=(symbol,)))
    return done


def has_tags(equation: Equation, selector: Mapping[str, str]) -> bool:
    return selector.items() <= equation.tags.items()


def without_equations(statements: Sequence[Statement], removal: EquationRemoval) -> list[Statement]:
    """Unless it is replaced, an equation takes its variable along, which stays as a shock if others hold it."""
    equations, gone = equations_of(statements), list[Equation]()
    for selector in removal.selectors:
        if not (chosen := [equation for equation in equations if has_tags(equation, selector)]):
            tags = ", ".join(f"{tag} = '{value}'" for tag, value in selector.items())
            hint = did_you_mean(selector.get("name", ""), [each.tags.get("name", "") for each in equations])
            raise InputError("unknown-name", f"no equation before this has [{tags}]", removal.place, help=hint)
        gone += chosen
    if removal.keyword == "include_eqs":
        gone = [equation for equation in equations if equation not in gone]
    done = [
        replace(each, equations=tuple(equation for equation in each.equations if equation not in gone))
        if isinstance(each, ModelBlock)
        else each
        for each in statements
    ]
    if removal.keyword == "model_replace":
        return done
    variables, used = declared_as(done, ["var"]), used_names(done)
    freed = {_variable_of(equation, variables) for equation in gone}
    return redeclared(redeclared(done, freed & used.keys(), "varexo"), freed - used.keys(), None)


def _variable_of(equation: Equation, variables: Collection[str]) -> str:
    on_left = {name.name for name in names_in(equation.left) if name.name in variables}
    if "endogenous" not in equation.tags and len(on_left) != 1:
        message = "this equation is removed, but it is not clear which variable goes with it"
        raise InputError("equation-count", message, equation.place, help="tag it [endogenous = 'NAME']")
    return equation.tags.get("endogenous") or on_left.pop()


def _with_changed_type(statements: Sequence[Statement], command: Command) -> list[Statement]:
    if len(command.options) != 1 or command.options[0].name not in KINDS:
        raise InputError("bad-option-value", f"`change_type` takes one of {', '.join(KINDS)}", command.place)
    _require_declared(statements, command.names)
    return redeclared(statements, {name.name for name in command.names}, command.options[0].name)


def _require_declared(statements: Sequence[Statement], names: Iterable[Name]) -> None:
    known = declared_as(statements, KINDS)
    for name in (name for name in names if name.name not in known):
        raise InputError(
            "unknown-name", f"`{name.name}` is not declared", name.place, help=did_you_mean(name.name, known)
        )
