from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("steady")
@flags.model_file
@flags.variables
@flags.jobs
@flags.sweep
@flags.plot
def command(output_format: str, variables: tuple[str, ...], plot: Path | None, **given: Any) -> None:
    """Find the steady state.

    \b
    Example:
      dsge steady model.mod --set beta=0.98 --format json
    """
    from dsgecli.cli.output import answer
    from dsgecli.subcommands import questions

    answer(partial(questions.steady, variables), flags.settings_from(given), output_format, plot)
