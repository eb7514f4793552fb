from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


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
    from dsgecli.cli.output import show
    from dsgecli.storage.file_kind import is_results_file
    from dsgecli.subcommands.solving import note_no_bands, responses_of_file

    if is_results_file(given["model"]):
        from dsgecli.subcommands.with_data import Request, responses_of_results

        request = Request(flags.settings_from(given, order=order, method=method), variables, probability)
        return show(responses_of_results(request, impulses, periods), output_format, plot=plot)
    settings = flags.settings_from(given, order=order, method=method, irf=periods)
    responses, *context = responses_of_file(settings, variables, impulses)
    note_no_bands(settings, probability)
    beside = [each for each in context if each.key.startswith("irf_")]
    show([responses], output_format, context=context, beside=beside, plot=plot)
