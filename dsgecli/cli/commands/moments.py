from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("moments")
@flags.model_file
@flags.variables
@flags.order
@flags.method
@flags.jobs
@click.option(
    "--periods", type=click.IntRange(0), metavar="N", help="Simulate this many periods; 0 gives theoretical moments."
)
@flags.bands
@flags.plot
@flags.sweep
def command(
    output_format: str,
    variables: tuple[str, ...],
    order: int | None,
    method: str | None,
    periods: int | None,
    probability: float | None,
    plot: Path | None,
    **given: Any,
) -> None:
    """Show means, correlations and the variance decomposition.

    From a results file they come with posterior bands.

    \b
    Example:
      dsge moments model.mod --option hp_filter=1600
    """
    from dsgecli.cli.output import answer
    from dsgecli.subcommands import questions

    settings = flags.settings_from(given, order=order, method=method, periods=periods)
    answer(partial(questions.moments, variables, probability), settings, output_format, plot)
