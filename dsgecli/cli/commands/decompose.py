from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, round_flags


@click.command("decompose")
@round_flags.with_data
@flags.window()
@flags.sweep
@flags.plot
@click.option(
    "--groups",
    is_flag=False,
    flag_value="default",
    metavar="[NAME]",
    help="Add up the shocks of a `shock_groups` block.",
)
def command(output_format: str, plot: Path | None, groups: str | None, **given: Any) -> None:
    """Show what each shock has added to each variable's history.

    \b
    Example:
      dsge decompose model.h5 --vars y --plot history.pdf
    """
    from dsgecli.cli.output import answer_request
    from dsgecli.subcommands.with_data import decomposition

    ask = partial(decomposition, groups)
    answer_request(ask, round_flags.request_from(given), output_format, plot)
