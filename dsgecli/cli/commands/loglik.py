from typing import Any

import click

from dsgecli.cli import flags


@click.command("loglik")
@flags.model_file
@flags.data
@flags.order
@flags.particles
@flags.jobs
def command(output_format: str, order: int | None, **given: Any) -> None:
    """Give the log likelihood and log prior at the starting values.

    \b
    Example:
      dsge loglik model.mod --data us.csv --option first_obs=5
      dsge loglik model.mod --order 2 --filter tempered --particles 20000
    """
    from dsgecli.cli.output import show
    from dsgecli.subcommands.loglik import likelihood_of_file

    show([likelihood_of_file(flags.settings_from(given, order=order))], output_format)
