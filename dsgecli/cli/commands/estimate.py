from typing import Any

import click

from dsgecli.cli import flags


@click.command("estimate")
@flags.model_file
@flags.order
@flags.estimating
@flags.sweep
def command(output_format: str, order: int | None, **given: Any) -> None:
    """Run a file's estimation alone, and store the results.

    \b
    Example:
      dsge estimate model.mod --data us.csv --draws 50000 -o fit.h5
    """
    from dsgecli.cli.output import show_run

    show_run("estimate", flags.settings_from(given, order=order), output_format)
