from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("forecast")
@flags.model_file
@flags.data
@flags.variables
@flags.bands
@flags.plot
@flags.periods("The horizon; 12 unless the file says otherwise.")
def command(
    output_format: str,
    variables: tuple[str, ...],
    probability: float | None,
    plot: Path | None,
    periods: int | None,
    **given: Any,
) -> None:
    """Forecast from the end of the data.

    The intervals cover the uncertainty of the state and the shocks, and from a results file of the parameters.

    \b
    Example:
      dsge forecast model.h5 --periods 8 --vars pi
    """
    from dsgecli.cli.output import show
    from dsgecli.subcommands.with_data import Request, forecasts

    show(forecasts(Request(flags.settings_from(given), variables, probability), periods), output_format, plot=plot)
