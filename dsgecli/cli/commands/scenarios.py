from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, round_flags


@click.command("scenarios")
@round_flags.with_data
@click.argument("files", nargs=-1, required=True, type=Path)
@round_flags.horizon
@flags.window("The first period to report, which may lie in the data.", "The last period, in place of --periods.")
@round_flags.judgement
@flags.sweep
@flags.plot
def command(
    output_format: str, files: tuple[Path, ...], periods: int | None, paths: int | None, plot: Path | None, **given: Any
) -> None:
    """Set each scenario file against the baseline forecast.

    A line of a file is a condition, `using e1,e2`, `announced`, `change p = v` or a // comment.
    --given and its kin belong to the baseline, on which every scenario builds.

    \b
    Example:
      dsge scenarios model.h5 hike.txt strict.txt --vars inflation,rate --plot scenarios.pdf
    """
    from dsgecli.cli.output import answer_request
    from dsgecli.language.scenario_file import read_scenario
    from dsgecli.subcommands.forecast_round import Wanted, forecast

    wanted = Wanted(round_flags.judgement_from(given), [read_scenario(path) for path in files], with_charts=bool(plot))
    ask = partial(forecast, wanted, periods, paths)
    answer_request(ask, round_flags.request_from(given), output_format, plot)
