from pathlib import Path

import click

from dsgecli.cli import flags

_METHODS = ("laplace", "geweke", "sims_waggoner_zha", "chib_jeliazkov", "importance", "smc")


@click.command("compare")
@click.argument("results", nargs=-1, required=True, type=click.Path(readable=False, path_type=Path))
@click.option("--method", type=click.Choice(_METHODS), help="The marginal density; by default the best that all have.")
@click.option("--prior", "weights", type=float, multiple=True, metavar="P", help="Each model's prior weight, in turn.")
@flags.output_format
def command(results: tuple[Path, ...], method: str | None, weights: tuple[float, ...], output_format: str) -> None:
    """Give Bayes factors and posterior probabilities for runs on the same data.

    \b
    Example:
      dsge compare sticky.h5 flexible.h5
    """
    from dsgecli.cli.output import show
    from dsgecli.studies.comparison import compare
    from dsgecli.subcommands.restoring import restore

    show([compare(results, weights or [1.0] * len(results), method, restore=restore)], output_format)
