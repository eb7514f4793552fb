from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, round_flags


@click.command("counterfactual")
@round_flags.with_data
@flags.window("The first period that differs from history.")
@flags.names("--without", "without", "These shocks do not occur.")
@round_flags.change
@flags.sweep
@flags.plot
def command(
    output_format: str, without: tuple[str, ...], changes: tuple[str, ...], plot: Path | None, **given: Any
) -> None:
    """Replay history without some shocks, or under other parameters.

    \b
    Example:
      dsge counterfactual model.h5 --from 2008Q3 --change psi_pi=3 --plot replay.pdf
    """
    from dsgecli.cli.output import answer_request
    from dsgecli.language.scenario_file import judgement_from_flags
    from dsgecli.subcommands.looking_back import counterfactual

    ask = partial(counterfactual, without, judgement_from_flags(changes=changes))
    answer_request(ask, round_flags.request_from(given), output_format, plot)
