from typing import Any

import click

from dsgecli.cli import flags


@click.command("steady")
@flags.model_file
@flags.variables
def command(output_format: str, variables: tuple[str, ...], **given: Any) -> None:
    """Find the steady state.

    \b
    Example:
      dsge steady model.mod --set beta=0.98 --format json
    """
    from dsgecli.cli.output import show
    from dsgecli.subcommands.solving import steady_state_of_file

    steady, *households = steady_state_of_file(flags.settings_from(given), variables)
    show([steady], output_format, beside=households)
