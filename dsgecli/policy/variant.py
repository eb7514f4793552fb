"""A file rewritten for comparing policies: a square model, in which known equations set the instruments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dsgecli.diagnosis.wording import names_of
from dsgecli.errors import COMMAND_LINE, InputError
from dsgecli.language.expressions import Name, Number, Operation, names_in
from dsgecli.language.parser import parse_text
from dsgecli.language.policy_commands import DISCOUNT
from dsgecli.language.statements import (
    Assignment,
    Command,
    Declaration,
    Equation,
    ModelBlock,
    ModelFile,
    Option,
    RowsBlock,
    Statement,
    Symbol,
)
from dsgecli.model.declarations import Declarations, position_of, read_declarations
from dsgecli.model.graph import Kind
from dsgecli.model.planner_problem import PLANNING, constraints_of, named_instruments

_DROPPED = (*PLANNING, "ramsey_constraints", "planner_objective", "evaluate_planner_objective", "check")
_ASK = "name it with --instrument, as in `--instrument r`"


@dataclass(frozen=True)
class Variant:
    """`fresh` are the coefficients that only the command line's rule has. With no rule, the instruments are held."""

    source: ModelFile
    instruments: tuple[str, ...]
    rows: tuple[int, ...]
    has_rule: bool
    fresh: tuple[str, ...] = ()


def variant_of(source: ModelFile, instruments: Sequence[str], rules: Sequence[str], chosen: Sequence[str]) -> Variant:
    """`chosen` are the coefficients to choose, which mark the file's rule if no instrument is named."""
    declared, equations = read_declarations(source.statements), constraints_of(source)
    variables, given = declared.names[Kind.VARIABLE], [_parsed(rule, declared) for rule in rules]
    instruments = tuple(instruments or [_set_by(equation, variables) for equation in given])
    for name in instruments:
        position_of(name, COMMAND_LINE, variables, "a variable")
    statements = [each for each in source.statements if each.keyword not in _DROPPED]
    if (free := len(variables) - len(equations)) > 0:
        instruments = instruments or _missing_instruments(source, variables, equations, free)
        rows = tuple(range(len(equations), len(variables)))
    else:
        rows = tuple(_rule_of(name, equations) for name in instruments) or _holding(source, chosen, equations)
        instruments = instruments or tuple(_set_by(equations[row], variables) for row in rows)
    if len(set(instruments)) != len(rows) or len(given) not in (0, len(rows)):
        message = f"the model has room for {len(rows)} instrument(s), but {len(given or instruments)} are given"
        raise InputError("planner-problem", message, COMMAND_LINE)
    if not given:
        statements[:0] = _holding_instruments(instruments) if free > 0 else ()
        return Variant(replace(source, statements=tuple(statements)), instruments, rows, has_rule=free <= 0)

    new = {id(equations[row]): rule for row, rule in zip(rows, given, strict=True) if free <= 0}
    blocks = [at for at, each in enumerate(statements) if isinstance(each, ModelBlock)]
    for at in blocks:
        block = statements[at]
        assert isinstance(block, ModelBlock)
        added = given if free > 0 and at == blocks[-1] else []
        statements[at] = replace(block, equations=(*(new.get(id(each), each) for each in block.equations), *added))
    known = {*declared.leaves, *(name for name, _ in _locals(source))}
    fresh = tuple(dict.fromkeys(use.name for rule in given for use in names_of(rule) if use.name not in known))
    statements[:0] = [each for name in fresh for each in _parameter(name, 1.5)]
    return Variant(replace(source, statements=tuple(statements)), instruments, rows, True, fresh)


def _parsed(text: str, declared: Declarations) -> Equation:
    """Declarations tell a lag from a call."""
    names = " ".join(declared.leaves)
    match parse_text(f"var {names}; model;\n{text.rstrip('; ')};\nend;", "--rule").statements:
        case [_, ModelBlock(equations=[Equation(right=right) as equation], locals=[])] if right:
            return equation
    raise InputError("syntax", "--rule takes one equation, as in 'r = a*pi + b*x'", COMMAND_LINE)


def _set_by(equation: Equation, variables: Sequence[str]) -> str:
    for name in names_in(equation.left):
        if name.name in variables and not name.shift:
            return name.name
    raise InputError("planner-problem", "the rule has no variable on its left", equation.place, help=_ASK)


def _rule_of(instrument: str, equations: Sequence[Equation]) -> int:
    """The one equation that has the instrument first on its left."""
    rows = [row for row, each in enumerate(equations) if [use.name for use in names_in(each.left)][:1] == [instrument]]
    if len(rows) != 1:
        message = f"{len(rows)} equations begin with `{instrument}`, so its rule cannot be told"
        remedy = f"write the rule, and no other equation, as `{instrument} = ...`"
        raise InputError("planner-problem", message, equations[rows[-1]].place if rows else COMMAND_LINE, help=remedy)
    return rows[0]


def _locals(source: ModelFile) -> list[tuple[str, set[str]]]:
    lines = (local for each in source.statements if isinstance(each, ModelBlock) for local in each.locals)
    return [(line.targets[0].name, {use.name for use in names_in(line.value)}) for line in lines]


def _holding(source: ModelFile, coefficients: Sequence[str], equations: Sequence[Equation]) -> tuple[int, ...]:
    marks = set(coefficients)
    for name, used in _locals(source):
        marks |= {name} if used & marks else set()
    rows = tuple(row for row, each in enumerate(equations) if any(use.name in marks for use in names_of(each)))
    if len(rows) != 1:
        raise InputError("planner-problem", "the policy rule cannot be told from the other equations", help=_ASK)
    return rows


def _missing_instruments(
    source: ModelFile, variables: Sequence[str], equations: Sequence[Equation], count: int
) -> tuple[str, ...]:
    """The file's, or else the variables that are on the left of no equation."""
    commands = (each for each in source.statements if isinstance(each, Command) and each.keyword in PLANNING)
    on_left = {use.name for equation in equations for use in names_in(equation.left)}
    for names in (*map(named_instruments, commands), tuple(name for name in variables if name not in on_left)):
        if len(names) == count:
            return names
    raise InputError("planner-problem", "the model lacks a rule, but its instrument is not named", help=_ASK)


def _parameter(name: str, value: float) -> list[Statement]:
    return [
        Declaration(keyword="parameters", place=COMMAND_LINE, symbols=(Symbol(name, COMMAND_LINE),)),
        Assignment(keyword="assignment", place=COMMAND_LINE, name=name, value=Number(value, COMMAND_LINE)),
    ]


def _holding_instruments(instruments: tuple[str, ...]) -> list[Statement]:
    """The model of a planner under discretion does that, whatever the objective."""
    place, first = COMMAND_LINE, Name(instruments[0], 0, COMMAND_LINE)
    return [
        Declaration(keyword="parameters", place=place, symbols=(Symbol(DISCOUNT, place),)),
        RowsBlock(keyword="planner_objective", place=place, rows=((Operation("*", (first, first), place),),)),
        Command(keyword="discretionary_policy", place=place, options=(Option("instruments", instruments, place),)),
    ]
