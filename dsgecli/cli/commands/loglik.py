from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("loglik")
@flags.model_file
@flags.data
@flags.order
@flags.particles
@flags.jobs
@flags.sweep
@flags.plot
def command(output_format: str, order: int | None, plot: Path | None, **given: Any) -> None:
    """Give the log likelihood and log prior at the starting values.

    \b
    Example:
      dsge loglik model.mod --data us.csv --option first_obs=5
      dsge loglik model.mod --order 2 --filter tempered --particles 20000
    """
    from dsgecli.cli.output import answer
    from dsgecli.subcommands import questions

    answer(questions.likelihood, flags.settings_from(given, order=order), output_format, plot)
