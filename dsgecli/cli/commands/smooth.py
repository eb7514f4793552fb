from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, round_flags


@click.command("smooth")
@round_flags.with_data
@flags.window()
@flags.sweep
@flags.plot
def command(output_format: str, plot: Path | None, **given: Any) -> None:
    """Estimate the variables and shocks in each period of the data.

    A model file is smoothed at its starting values, and a results file over its posterior, with bands.

    \b
    Example:
      dsge smooth model.h5 --vars y,pi --format csv
    """
    from dsgecli.cli.output import answer_request
    from dsgecli.subcommands.with_data import smoothed_series

    answer_request(smoothed_series, round_flags.request_from(given), output_format, plot)
