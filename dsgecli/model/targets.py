"""Calibration targets as a tape: the two sides of each, from a steady state and any moments that they name."""

from collections.abc import Sequence
from dataclasses import dataclass

from dsgecli.errors import InputError, did_you_mean
from dsgecli.language.expressions import Call, Expression, Name, Number, SteadyStateOf
from dsgecli.language.statements import Equation
from dsgecli.model.graph import Graph, Kind, Node
from dsgecli.model.lowering import lower
from dsgecli.model.model import Model
from dsgecli.model.tape import Tape

_FORMS = "mean(y), std(y), var(y), corr(y, c), autocorr(y) or autocorr(y, 4)"
_MOMENTS = ("mean", "std", "var", "corr", "autocorr")


@dataclass(frozen=True)
class Moment:
    kind: str
    variables: tuple[int, ...]
    lag: int = 0


def target_sides(model: Model, equations: Sequence[Equation]) -> tuple[Tape, list[Moment]]:
    """The tape reads a steady state's point and then the moments. It gives all left sides, then all right sides."""
    graph, moments = Graph(), list[Moment]()
    names = (*model.parameters, *model.variables, *model.shocks)
    definitions = {local.targets[0].name: local.value for local in model.locals}

    def node_of(expression: Expression) -> Node:
        return lower(graph, expression, resolve, whole_calls=_MOMENTS)

    def resolve(part: Expression, operands: Sequence[Node]) -> Node:
        match part:
            case SteadyStateOf():
                return operands[0]
            case Name(name) if name in definitions:
                return node_of(definitions[name])
            case Name(name) if name in names:
                return graph.leaf(Kind.PARAMETER, names.index(name))
            case Name(name):
                hint = did_you_mean(name, [*names, *definitions])
                raise InputError("unknown-name", f"`{name}` is not in the model", part.place, help=hint)
            case Call(function) if function in _MOMENTS:
                moments.append(_moment(model, part))
                return graph.leaf(Kind.PARAMETER, len(names) + len(moments) - 1)
        message = "a target holds the model's names and functions, and moments"
        raise InputError("bad-target", message, part.place, help=f"the moments are {_FORMS}")

    rights = []
    for equation in equations:
        if equation.right is None:
            raise InputError("bad-target", "a target is an equation", equation.place, help="write it as `k/y = 10`")
        rights.append(equation.right)
    sides = [node_of(side) for side in (*(equation.left for equation in equations), *rights)]
    return graph.tape(sides, len(names) + len(moments), lambda leaf: leaf.position), moments


def _moment(model: Model, call: Call) -> Moment:
    arguments, lag = list(call.arguments), int(call.function == "autocorr")
    if lag and len(arguments) == 2 and isinstance(last := arguments[1], Number) and last.value in range(1, 1000):
        lag = int(last.value)
        arguments.pop()
    names = [each for each in arguments if isinstance(each, Name) and not each.shift]
    if not len(names) == len(arguments) == (2 if call.function == "corr" else 1):
        help = f"write {_FORMS}; to first order, the deviation of log(y) is std(y)/y"
        raise InputError("bad-target", f"`{call.function}` takes the names of variables", call.place, help=help)
    return Moment(call.function, tuple(int(model.select([name])[0]) for name in names), lag)
