from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, round_flags


@click.command("update")
@flags.results_file
@click.option("--data", required=True, metavar="FILE", help="The new data, whole; - is standard input.")
@click.option(
    "-o", "--output", required=True, type=click.Path(dir_okay=False, path_type=Path), help="The new results file."
)
@click.option("--option", "options", multiple=True, metavar="NAME=VALUE", help="Cut the data, as by last_obs=2019Q4.")
@round_flags.particles
@flags.seed
@flags.jobs
@flags.strict
@flags.output_format
def command(results: Path, output_format: str, **given: Any) -> None:
    """Find the posterior on new or revised data, starting from the stored draws.

    \b
    Example:
      dsge update 2019Q3.h5 --data new.csv -o 2019Q4.h5
    """
    from dsgecli.cli.output import show
    from dsgecli.results.overview import main_results, require_convergence
    from dsgecli.subcommands.restoring import restore
    from dsgecli.subcommands.update import updated_run

    settings = flags.settings_from({**given, "model": results, "defines": (), "parameters": ()})
    show(shown := main_results(updated_run(restore(results), settings)), output_format)
    if settings.strict:
        require_convergence(shown)
