from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("simulate")
@flags.model_file
@flags.variables
@flags.order
@flags.method
@flags.jobs
@flags.periods("The number of periods; 200 unless the file or the shocks say otherwise.")
@click.option(
    "--shocks", type=click.Path(readable=False), metavar="FILE", help="Given shocks: a column a shock, a row a period."
)
@flags.plot
@flags.sweep
def command(
    output_format: str,
    variables: tuple[str, ...],
    order: int | None,
    method: str | None,
    periods: int | None,
    shocks: str | None,
    plot: Path | None,
    **given: Any,
) -> None:
    """Simulate a path, in levels.

    \b
    Example:
      dsge simulate model.mod --periods 200 --seed 7 --format csv > data.csv
    """
    from dsgecli.cli.output import answer
    from dsgecli.subcommands import questions

    settings = flags.settings_from(given, order=order, method=method, periods=periods)
    answer(partial(questions.simulation, variables, shocks), settings, output_format, plot)
