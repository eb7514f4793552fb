from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, style


def _units(texts: tuple[str, ...]) -> dict[str, str]:
    from dsgecli.results.units import units_from

    return units_from(texts)


@click.command("irf")
@flags.model_file
@flags.variables
@flags.order
@flags.method
@flags.jobs
@flags.impulses
@flags.periods("The number of periods; 40 unless the file says otherwise.")
@flags.bands
@flags.plot
@style.option("--units", _units, multiple=True, metavar="[A,B=]UNIT", help="percent, points, annualised or level.")
@flags.sweep
def command(
    output_format: str,
    variables: tuple[str, ...],
    impulses: tuple[str, ...],
    order: int | None,
    method: str | None,
    periods: int | None,
    probability: float | None,
    plot: Path | None,
    **given: Any,
) -> None:
    """Show the responses to a shock of one standard deviation.

    From a results file they come with posterior bands.

    \b
    Example:
      dsge irf model.mod --impulses e --vars y,c --periods 20 --format csv
    """
    from dsgecli.cli.output import answer
    from dsgecli.subcommands import questions

    question = partial(questions.responses, variables, impulses, style.given("--units") or {}, probability)
    answer(question, flags.settings_from(given, order=order, method=method, irf=periods), output_format, plot)
