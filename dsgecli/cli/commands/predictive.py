from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("predictive")
@flags.model_file
@flags.data
@click.option("--hp-filter", type=click.FloatRange(1e-6, 1e12), metavar="LAMBDA", help="Filter data and model alike.")
@click.option("--band-pass", is_flag=True, help="Keep the cycles of 6 to 32 periods in both.")
@flags.bands
@flags.sweep
@flags.plot
def command(
    output_format: str,
    hp_filter: float | None,
    band_pass: bool,
    probability: float | None,
    plot: Path | None,
    **given: Any,
) -> None:
    """Check the fit: say what in the data the model misses.

    The data's moments and the smoothed shocks are set beside those of the model's own samples.

    \b
    Example:
      dsge predictive model.h5 --hp-filter 1600
    """
    from dsgecli.analysis.filters import BandPass, HodrickPrescott
    from dsgecli.cli.output import answer
    from dsgecli.subcommands import questions

    if hp_filter and band_pass:
        raise click.UsageError("give --hp-filter or --band-pass, not both")
    cycle = HodrickPrescott(hp_filter) if hp_filter else BandPass() if band_pass else None
    answer(partial(questions.fit, cycle, probability), flags.settings_from(given), output_format, plot)
