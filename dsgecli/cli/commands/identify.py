from typing import Any

import click

from dsgecli.cli import flags


@click.command("identify")
@flags.model_file
@click.option("--prior-draws", type=click.IntRange(2), metavar="N", help="Also test this many draws from the prior.")
@flags.periods("The length of the sample that the standard errors are for.")
@flags.sweep
def command(output_format: str, prior_draws: int | None, periods: int | None, **given: Any) -> None:
    """Say which parameters the observed variables cannot tell apart, and rank the weak ones.

    \b
    Example:
      dsge identify model.mod --prior-draws 100
    """
    from dsgecli.cli.output import answer
    from dsgecli.subcommands import questions

    answer(questions.identification, flags.settings_from(given, prior_mc=prior_draws, periods=periods), output_format)
