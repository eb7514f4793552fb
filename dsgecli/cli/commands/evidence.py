from pathlib import Path

import click

from dsgecli.cli import flags


@click.command("evidence")
@flags.results_file
@click.option("--draws", type=click.IntRange(100), default=20_000, metavar="N", help="New draws for each method.")
@flags.seed
@flags.output_format
def command(results: Path, draws: int, seed: int | None, output_format: str) -> None:
    """Estimate the marginal data density by every method, with numerical standard errors.

    \b
    Example:
      dsge evidence model.h5
    """
    from dsgecli.cli.output import show
    from dsgecli.estimation.evidence.summary import evidence_result
    from dsgecli.studies.comparison import all_evidence
    from dsgecli.subcommands.restoring import restore

    show([evidence_result(all_evidence(restore(results), draws, seed))], output_format)
