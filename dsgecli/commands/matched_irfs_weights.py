"""`matched_irfs_weights`: single elements of the responses' weighting matrix. Blocks add up, unless one overwrites."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli.errors import InputError
from dsgecli.language.expressions import Call, Expression, Name, Number
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import RowsBlock
from dsgecli.state.estimation_plan import EstimationPlan, ResponseWeight


@dataclass(frozen=True)
class Options(CommandOptions):
    overwrite: bool = False


def run(statement: RowsBlock, options: Options, plan: EstimationPlan) -> Iterator[EstimationPlan]:
    earlier = () if options.overwrite else plan.response_weights
    yield replace(plan, response_weights=(*earlier, *map(_weight, statement.rows)))


def _weight(row: tuple[Expression, ...]) -> ResponseWeight:
    if len(row) == 5 and (first := _response(*row[:2])) and (second := _response(*row[2:4])):
        return ResponseWeight((first, second), row[4], row[0].place)
    message = "each row has two responses and a weight, such as `y(3), e, c(2), u, 20;`"
    raise InputError("matched-response", message, row[0].place)


def _response(variable: Expression, shock: Expression) -> tuple[str, str, int] | None:
    match variable, shock:
        case Call(name, (Number(period),)), Name(impulse, 0) if period.is_integer():
            return impulse, name, int(period)
    return None
