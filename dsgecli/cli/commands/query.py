from pathlib import Path

import click

from dsgecli.cli import flags


@click.command("query", context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@flags.results_file
@click.argument("expressions", nargs=-1, required=True)
@flags.probability
@flags.output_format
def command(results: Path, expressions: tuple[str, ...], probability: float | None, output_format: str) -> None:
    """Give the posterior of an expression, or the probability of a statement.

    A variable's name stands for its steady state, and `stderr e` for a shock's size.

    \b
    Example:
      dsge query model.h5 'psi_pi > 1.5 and rho_r < 0.8' 'log(0.5)/log(rho_z)'
    """
    # An expression may begin with a minus, so -h is no option here unless it stands alone.
    if "-h" in expressions:
        return click.echo(click.get_current_context().get_help())
    from dsgecli.cli.output import show
    from dsgecli.studies.query import query
    from dsgecli.subcommands.restoring import restore

    show([query(restore(results), expressions, probability or 0.9)], output_format)
