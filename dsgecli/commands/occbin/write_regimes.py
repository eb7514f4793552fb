"""`occbin_write_regimes`: the regimes that were expected in each period, as a CSV file."""

from dataclasses import dataclass

from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.model.model import Model
from dsgecli.state.files import Files
from dsgecli.state.findings import Reported
from dsgecli.studies.binding_constraints import history_fields

TRAITS = Traits(only_reports=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    OPPOSITES = {"simul": "smoother"}

    periods: int | tuple[int, ...] | None = limited(None, minimum=1)
    filename: str | None = None
    smoother: bool = False


def run(statement: Command, options: Options, model: Model, reported: Reported, files: Files) -> None:
    if not (found := reported.latest("smoothed_regimes" if options.smoother else "occbin")):
        help = "put it after " + ("`calib_smoother`" if options.smoother else "`occbin_solver`")
        raise InputError("out-of-order", "`occbin_write_regimes` has no regimes to write", statement.place, help=help)
    history, periods = history_fields(found.arrays["expected_binding"]), options.periods
    rows = [["time", *history[0]]]
    for period, row in enumerate(history, 1):
        if period in periods if isinstance(periods, tuple) else period <= (periods or period):
            rows.append([str(period), *(" ".join(map(str, numbers)) for numbers in row.values())])
    name = f"{model.name}/Output/{options.filename or f'{model.name}_occbin_regimes'}.csv"
    files.write_text(name, "".join(",".join(row) + "\n" for row in rows), statement.place)
