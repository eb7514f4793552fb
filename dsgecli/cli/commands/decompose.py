from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("decompose")
@flags.model_file
@flags.data
@flags.variables
@flags.bands
@flags.plot
@click.option(
    "--groups",
    is_flag=False,
    flag_value="default",
    metavar="[NAME]",
    help="Add up the shocks of a `shock_groups` block.",
)
def command(
    output_format: str,
    variables: tuple[str, ...],
    probability: float | None,
    plot: Path | None,
    groups: str | None,
    **given: Any,
) -> None:
    """Show what each shock has added to each variable's history.

    \b
    Example:
      dsge decompose model.h5 --vars y --plot history.pdf
    """
    from dsgecli.cli.output import show
    from dsgecli.subcommands.with_data import Request, decomposition

    show(decomposition(Request(flags.settings_from(given), variables, probability), groups), output_format, plot=plot)
