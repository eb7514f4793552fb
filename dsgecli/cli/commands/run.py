from typing import Any

import click

from dsgecli.cli import flags


@click.command("run")
@flags.model_file
@flags.order
@flags.estimating
@flags.sweep
def command(output_format: str, order: int | None, **given: Any) -> None:
    """Run every command in a model file, or a script that calls `dynare`, and store the results.

    \b
    Example:
      dsge run model.mod --option mh_replic=5000 -o fit.h5
      dsge run main.m
    """
    from dsgecli.cli.output import show_run

    show_run("run", flags.settings_from(given, order=order), output_format)
