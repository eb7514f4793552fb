from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("smooth")
@flags.model_file
@flags.data
@flags.variables
@flags.bands
@flags.plot
def command(
    output_format: str, variables: tuple[str, ...], probability: float | None, plot: Path | None, **given: Any
) -> None:
    """Estimate the variables and shocks in each period of the data.

    A model file is smoothed at its starting values, and a results file over its posterior, with bands.

    \b
    Example:
      dsge smooth model.h5 --vars y,pi --format csv
    """
    from dsgecli.cli.output import show
    from dsgecli.subcommands.with_data import Request, smoothed_series

    show(smoothed_series(Request(flags.settings_from(given), variables, probability)), output_format, plot=plot)
