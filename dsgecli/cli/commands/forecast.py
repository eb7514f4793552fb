from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, round_flags


@click.command("forecast")
@round_flags.with_data
@round_flags.horizon
@flags.window("The first period to report, which may lie in the data.", "The last period, in place of --periods.")
@round_flags.judgement
@click.option("--decompose", is_flag=True, help="Also show what each shock adds to the forecast.")
@round_flags.previous
@round_flags.published
@flags.sweep
@flags.plot
def command(
    output_format: str,
    periods: int | None,
    paths: int | None,
    decompose: bool,
    previous: str | None,
    published: Path | None,
    plot: Path | None,
    **given: Any,
) -> None:
    """Forecast from the end of the data, with any judgement.

    The intervals cover the uncertainty of the state and the shocks, and from a results file of the parameters.

    \b
    Example:
      dsge forecast model.h5 --periods 8 --vars pi
      dsge forecast model.h5 --data new.csv --given 'rate[1:4] = 2' --using e_rate --plot fan.pdf
    """
    from dsgecli.cli.output import answer_request
    from dsgecli.subcommands.forecast_round import Wanted, forecast

    wanted = Wanted(round_flags.judgement_from(given), (), decompose, previous, published, with_charts=bool(plot))
    ask = partial(forecast, wanted, periods, paths)
    answer_request(ask, round_flags.request_from(given), output_format, plot)
