from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, round_flags


@click.command("evaluate")
@round_flags.with_data
@flags.window("What the first forecast is for; by default the middle of the data.", "What the last forecast is for.")
@flags.periods("The longest horizon; 8 by default.")
@flags.names("--against", "against", "Yardsticks to compare with: ar, bvar.")
@click.option("--refit", is_flag=True, help="Use at each origin the posterior on the data until then.")
@round_flags.particles
@flags.sweep
@flags.plot
def command(
    output_format: str, periods: int | None, against: tuple[str, ...], refit: bool, plot: Path | None, **given: Any
) -> None:
    """Score the forecasts that the model would have made from each past date.

    \b
    Example:
      dsge evaluate model.h5 --from 2005Q1 --periods 4 --against ar,bvar --refit
    """
    from dsgecli.cli.output import answer_request
    from dsgecli.subcommands.looking_back import evaluation

    ask = partial(evaluation, periods, against, refit=refit)
    answer_request(ask, round_flags.request_from(given), output_format, plot)
