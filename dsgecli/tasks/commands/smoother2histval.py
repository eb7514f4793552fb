"""`smoother2histval`: later simulations and forecasts start from the smoothed values of one period."""

from dataclasses import dataclass

from dsgecli.errors import InputError
from dsgecli.language.statements import Command
from dsgecli.tasks.options import CommandOptions, limited
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(CommandOptions):
    REFUSED = dict.fromkeys(("infile", "outfile", "invars", "outvars"), "")

    period: int | None = limited(None, minimum=1)


def run(session: Session, statement: Command) -> None:
    smoothed, model = session.latest("smoothed"), session.model
    if not smoothed or len(smoothed.arrays["variables"].values) < len(model.declared):
        remedy = "put it after `calib_smoother` or `estimation(smoother)`, with no list of variables"
        raise InputError(
            "out-of-order", "`smoother2histval` needs all variables smoothed", statement.place, help=remedy
        )
    length = smoothed.arrays["variables"].values.shape[1]
    period = session.options(Options, statement).period or length
    if period > length:
        raise InputError("bad-option-value", f"the data have {length} periods, not {period}", statement.place)
    session.history = {
        (str(name), -lag): float(series[period - 1 - lag])
        for array in (smoothed.arrays["variables"], smoothed.arrays["shocks"])
        for name, series in zip(array.axes[0].labels, array.values, strict=True)
        for lag in range(min(period, len(model.meanings) + 1))
    }
