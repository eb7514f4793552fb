"""The planner's problem as the file states it, checked, and with the variables that its solution needs."""

from dataclasses import dataclass, replace

from dsgecli.errors import InputError, Place
from dsgecli.language.expressions import Call, Expectation, Expression, Name, Operation, walk
from dsgecli.language.statements import Command, Declaration, Equation, ModelBlock, ModelFile, RowsBlock, Symbol
from dsgecli.messages import counted
from dsgecli.model.declarations import position_of, read_declarations
from dsgecli.model.graph import Kind

PLANNING = ("ramsey_model", "discretionary_policy")


@dataclass(frozen=True)
class PlannerProblem:
    """`source` has the multipliers declared, and under commitment a variable for each EXPECTATION."""

    source: ModelFile
    commits: bool
    objective: Expression
    instruments: tuple[str, ...]
    own_count: int
    place: Place


def read_problem(source: ModelFile) -> PlannerProblem | None:
    commands = [each for each in source.statements if isinstance(each, Command) and each.keyword in PLANNING]
    bounds = [each for each in source.statements if each.keyword == "ramsey_constraints"]
    commits = any(command.keyword == "ramsey_model" for command in commands)
    if bounds and not commits:
        raise InputError("planner-problem", "`ramsey_constraints` needs a `ramsey_model`", bounds[0].place)
    if not commands:
        return None
    place = commands[0].place
    for other in (command for command in commands if command.keyword != commands[0].keyword):
        remedy = "choose one with a macro variable; `dsge policy` sets the two side by side"
        raise InputError(
            "planner-problem", "a file cannot have both commitment and discretion", other.place, help=remedy
        )
    for block in (each for each in source.statements if each.keyword == "occbin_constraints"):
        remedy = "`ramsey_constraints` bounds a variable under commitment and perfect foresight"
        raise InputError("planner-problem", "OccBin cannot be used with a planner", block.place, help=remedy)
    objective = objective_of(source)
    if objective is None:
        remedy = "add one period's welfare or loss, as in `planner_objective pi^2 + 0.25*x^2;`"
        raise InputError("planner-problem", "the planner has no objective", place, help=remedy)
    variables = read_declarations(source.statements).names[Kind.VARIABLE]
    instruments = _instruments(commands, variables, len(variables) - len(constraints_of(source)))
    if commits:
        source, objective = _without_expectations(source, objective)
        source = _with_multipliers(source, place)
    return PlannerProblem(source, commits, objective, instruments, len(variables), place)


def objective_of(source: ModelFile) -> Expression | None:
    stated = [each for each in source.statements if isinstance(each, RowsBlock) and each.keyword == "planner_objective"]
    for row in (each.rows[0] for each in stated if len(each.rows[0]) > 1):
        raise InputError("syntax", "`planner_objective` takes one expression", row[1].place)
    for later in stated[1:]:
        message = "the planner has a second objective"
        raise InputError("planner-problem", message, later.place, help="keep one, with parameters for what varies")
    return stated[0].rows[0][0] if stated else None


def constraints_of(source: ModelFile) -> list[Equation]:
    blocks = (each for each in source.statements if isinstance(each, ModelBlock))
    return [equation for block in blocks for equation in block.equations if "static" not in equation.tags]


def named_instruments(command: Command) -> tuple[str, ...]:
    values = [option.value for option in command.options if option.name == "instruments"]
    return tuple(str(name) for value in values for name in (value if isinstance(value, tuple) else (value,)))


def _instruments(commands: list[Command], variables: list[str], free: int) -> tuple[str, ...]:
    command = next((each for each in commands if each.has_option("instruments")), commands[0])
    names, place = tuple(dict.fromkeys(named_instruments(command))), command.place_of("instruments")
    for name in names:
        position_of(name, place, variables, "a variable")
    counts = f"the model has {len(variables) - free} equations for {len(variables)} variables"
    if free < 1:
        remedy = "take out the policy rule: there must be one equation fewer for each instrument"
        raise InputError("planner-problem", f"the planner has nothing to choose: {counts}", command.place, help=remedy)
    if len(names) > free or (len(names) < free and command.keyword == "discretionary_policy"):
        message = f"{counts}, which leaves {counted(free, 'instrument')}, but `instruments` names {len(names)}"
        remedy = "name one variable for each missing equation, as in `instruments = (r)`"
        raise InputError("planner-problem", message, place, help=remedy)
    return names


def _with_multipliers(source: ModelFile, place: Place) -> ModelFile:
    taken = read_declarations(source.statements).symbols
    symbols = tuple(
        Symbol(f"MULT_{number}", equation.place, rf"\Lambda_{{{number}}}")
        for number, equation in enumerate(constraints_of(source), 1)
    )
    for name in (symbol.name for symbol in symbols if symbol.name in taken):
        raise InputError("declared-twice", f"`{name}` is the name of a multiplier", taken[name].place, help="rename it")
    return replace(source, statements=(*source.statements, Declaration(keyword="var", place=place, symbols=symbols)))


def _without_expectations(source: ModelFile, objective: Expression) -> tuple[ModelFile, Expression]:
    """The planner steers an expectation too, so each is a variable with an equation and a multiplier."""
    symbols: list[Symbol] = []
    equations: list[Equation] = []

    def rewritten(node: Expression, periods: int = 0) -> Expression:
        if not periods and not any(isinstance(part, Expectation) for part in walk(node)):
            return node
        match node:
            case Name():
                return replace(node, shift=node.shift + periods)
            case Operation():
                return replace(node, operands=tuple(rewritten(part, periods) for part in node.operands))
            case Call():
                return replace(node, arguments=tuple(rewritten(part, periods) for part in node.arguments))
            case Expectation():
                value, name = rewritten(node.operand, -node.information), f"AUX_EXPECT_{len(symbols) + 1}"
                symbols.append(Symbol(name, node.place))
                equations.append(Equation(Name(name, 0, node.place), value, {}, node.place))
                return Name(name, node.information + periods, node.place)
        return node

    def block_without(block: ModelBlock) -> ModelBlock:
        own = tuple(
            replace(each, left=rewritten(each.left), right=each.right and rewritten(each.right))
            for each in block.equations
        )
        local = tuple(replace(each, value=rewritten(each.value)) for each in block.locals)
        return replace(block, locals=local, equations=own)

    statements = [block_without(each) if isinstance(each, ModelBlock) else each for each in source.statements]
    objective = rewritten(objective)
    first = next(each for each in statements if isinstance(each, ModelBlock))
    statements.append(Declaration(keyword="var", place=first.place, symbols=tuple(symbols)))
    statements.append(replace(first, locals=(), equations=tuple(equations)))
    return replace(source, statements=tuple(statements)), objective
