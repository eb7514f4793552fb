"""`NAME.prior(...)`, also of `std(NAME)` and `corr(NAME, NAME)`: a row of `estimated_params`, spelt out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Literal

from dsgecli.errors import InputError
from dsgecli.language.expressions import Number
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command, EstimatedRow
from dsgecli.priors.prior_rows import SHAPES
from dsgecli.state.estimation_plan import EstimationPlan, with_starts_lent
from dsgecli.state.evaluation import evaluate
from dsgecli.state.values import CurrentValues

_KINDS: dict[object, Literal["parameter", "stderr", "corr"]] = {
    "parameter": "parameter",
    "std": "stderr",
    "corr": "corr",
}


@dataclass(frozen=True)
class Options(CommandOptions):
    REFUSED: ClassVar[dict[str, str]] = dict.fromkeys(
        ("mode", "median", "interval", "shift"), "give `mean`, `stdev` and `domain`"
    )

    shape: str = limited("", choices=(name.removesuffix("_pdf") for name in SHAPES))
    mean: float | None = None
    stdev: float | None = None
    variance: float | None = limited(None, minimum=0)
    domain: tuple[float, ...] = ()
    truncate: tuple[float, ...] = ()


def run(
    statement: Command, options: Options, values: CurrentValues, plan: EstimationPlan
) -> Iterator[EstimationPlan | CurrentValues]:
    place, kind = statement.place, _KINDS[statement.arguments[0]]
    if "estimated_params" in values.source.keywords:
        message = "this file gives priors both by `.prior` and in `estimated_params`"
        raise InputError("estimated-row", message, place, help="move this one into the block")
    are_pairs = {len(options.domain), len(options.truncate)} <= {0, 2} and len(statement.names) == 1 + (kind == "corr")
    if not (options.shape and are_pairs) or None not in (options.stdev, options.variance):
        help = "write `NAME.prior(shape = beta, mean = 0.5, stdev = 0.1, domain = [0 1]);`"
        raise InputError("estimated-row", "this prior has the wrong fields", place, help=help)
    deviation = options.stdev if options.variance is None else math.sqrt(options.variance)
    fields, prior_fields = (
        tuple(None if number is None else Number(number, place) for number in numbers)
        for numbers in ((None, *options.truncate), (options.mean, deviation, *options.domain))
    )
    table = plan.rows.copy()
    table.add(
        [EstimatedRow(kind, statement.names, fields, f"{options.shape}_pdf", prior_fields, place)],
        partial(evaluate, values),
    )
    yield with_starts_lent(values, table)
    yield replace(plan, rows=table)
