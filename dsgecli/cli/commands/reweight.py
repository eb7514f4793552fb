from pathlib import Path

import click

from dsgecli.cli import flags


@click.command("reweight")
@flags.results_file
@click.option("--prior", "rows", multiple=True, required=True, metavar="ROW", help="A row of `estimated_params`.")
@flags.output_format
def command(results: Path, rows: tuple[str, ...], output_format: str) -> None:
    """Show the posterior under other priors, without new draws.

    \b
    Example:
      dsge reweight model.h5 --prior 'psi_pi, gamma_pdf, 2, 0.5'
    """
    from dsgecli.cli.output import show
    from dsgecli.studies.reweighting import reweight
    from dsgecli.subcommands.restoring import restore

    show([reweight(restore(results), rows)], output_format)
