from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


@click.command("moments")
@flags.model_file
@flags.variables
@flags.order
@flags.method
@flags.jobs
@click.option(
    "--periods", type=click.IntRange(0), metavar="N", help="Simulate this many periods; 0 gives theoretical moments."
)
@flags.bands
@flags.plot
def command(
    output_format: str,
    variables: tuple[str, ...],
    order: int | None,
    method: str | None,
    periods: int | None,
    probability: float | None,
    plot: Path | None,
    **given: Any,
) -> None:
    """Show means, correlations and the variance decomposition.

    From a results file they come with posterior bands.

    \b
    Example:
      dsge moments model.mod --option hp_filter=1600
    """
    from dsgecli.cli.output import show
    from dsgecli.storage.file_kind import is_results_file
    from dsgecli.subcommands.solving import context_of, moments_of, note_no_bands, solve_file

    if is_results_file(given["model"]):
        from dsgecli.subcommands.with_data import Request, moments_of_results

        request = Request(
            flags.settings_from(given, order=order, method=method, periods=periods), variables, probability
        )
        return show(moments_of_results(request), output_format, plot=plot)
    solved = solve_file(settings := flags.settings_from(given, order=order, method=method, periods=periods), variables)
    note_no_bands(settings, probability)
    show([moments_of(solved)], output_format, context=context_of(solved), plot=plot)
