from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, round_flags


@click.command("briefing")
@round_flags.with_data
@click.argument("files", nargs=-1, type=Path)
@click.option(
    "-o",
    "--output",
    "page",
    type=click.Path(dir_okay=False, path_type=Path),
    default="briefing.html",
    help="The page; briefing.html by default.",
)
@round_flags.horizon
@flags.window("The first period to report, which may lie in the data.", "The last period, in place of --periods.")
@round_flags.judgement
@round_flags.previous
@round_flags.published
@click.option("--risk", "risks", multiple=True, metavar="EVENT", help="Give its probability, as `dsge query` does.")
@click.option(
    "--record", "record_from", metavar="DATE", help="Add the track record from this date, as `dsge evaluate` does."
)
@click.option("--refit", is_flag=True, help="In the track record, update the posterior at each origin.")
def command(
    output_format: str,
    files: tuple[Path, ...],
    page: Path,
    periods: int | None,
    paths: int | None,
    previous: str | None,
    published: Path | None,
    risks: tuple[str, ...],
    record_from: str | None,
    refit: bool,
    **given: Any,
) -> None:
    """Write a whole forecasting round as one HTML page, and one workbook beside it.

    FILES are scenarios. It reports the observed variables, unless --vars names others.

    \b
    Example:
      dsge briefing 2019Q4.h5 hike.txt --previous 2019Q3.h5 --risk 'inflation[4] > 3' -o 2019Q4.html
    """
    from dsgecli.cli.output import show
    from dsgecli.language.scenario_file import read_scenario
    from dsgecli.messages import note
    from dsgecli.subcommands.briefing import briefing, checked_page
    from dsgecli.subcommands.forecast_round import Wanted

    page, scenarios = checked_page(page), [read_scenario(path) for path in files]
    wanted = Wanted(round_flags.judgement_from(given), scenarios, previous=previous, published=published)
    found = briefing(round_flags.request_from(given), wanted, periods, paths, risks, record_from, refit=refit)
    written = found.write(page)
    show(list(found.results.values()) if output_format != "table" else [found.results["forecast"]], output_format)
    note(f"wrote {written[0]} and {written[1]}")
