from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("solve")
@flags.model_file
@flags.variables
@flags.order
@flags.method
@flags.jobs
@flags.sweep
@flags.plot
def command(
    output_format: str,
    variables: tuple[str, ...],
    order: int | None,
    method: str | None,
    plot: Path | None,
    **given: Any,
) -> None:
    """Show the decision rules, and their Euler-equation errors.

    \b
    Example:
      dsge solve model.mod --order 1 --vars y,c,k
      dsge solve model.mod --method projection
    """
    from dsgecli.cli.output import answer
    from dsgecli.subcommands import questions

    settings = flags.settings_from(given, order=order, method=method)
    question = partial(questions.rules, variables, output_format != "csv" and not settings.sweeps)
    is_map = len(settings.sweeps) > 1 and output_format in ("table", "latex")
    answer(None if is_map else question, settings, output_format, plot)
