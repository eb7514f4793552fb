from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, round_flags


@click.command("news")
@round_flags.with_data
@round_flags.previous
@round_flags.horizon
@flags.window("The first period to report, which may lie in the data.", "The last period, in place of --periods.")
@flags.sweep
@flags.plot
def command(output_format: str, previous: str | None, periods: int | None, plot: Path | None, **given: Any) -> None:
    """Show why the forecast moved: by revisions to the data, and by each series' releases.

    \b
    Example:
      dsge news old.h5 --data new.csv --vars inflation
      dsge news new.h5 --previous old.h5
    """
    from dsgecli.cli.output import answer_request
    from dsgecli.subcommands.looking_back import news

    ask = partial(news, previous, periods)
    answer_request(ask, round_flags.request_from(given), output_format, plot)
