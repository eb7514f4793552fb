from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from dsgecli import messages
from dsgecli.cli import flags
from dsgecli.errors import InputError, Problem


@click.command("check")
@flags.model_file
@flags.data
@click.option("--diff", is_flag=True, help="Print only the likeliest edit that mends the model, as a patch.")
@flags.jobs
@flags.sweep
@flags.plot
def command(output_format: str, diff: bool, plot: Path | None, **given: Any) -> None:
    """Look for what is wrong with a model, its data and its priors.

    Warnings leave the status 0. With --format json, `check.problems` lists each warning and error with its
    code, place and the edits that mend it, even when the status is not 0. The file is never changed.
    With --sweep it only says where the model has a unique stable solution.

    \b
    Example:
      dsge check model.mod
      dsge check model.mod --diff | patch -p0
    """
    from dsgecli.cli.output import answer, show
    from dsgecli.subcommands.check import check_file

    if (settings := flags.settings_from(given)).sweeps or settings.versus:
        return answer(None, settings, output_format, plot)
    if plot:
        raise click.UsageError("--plot draws the map of a --sweep")
    checkup = check_file(settings)
    if diff:
        _print_patch(checkup.problems)
    elif output_format == "json" or not checkup.error:
        show(checkup.results, output_format)
    if checkup.error:
        raise checkup.error


def _print_patch(problems: Sequence[Problem]) -> None:
    from dsgecli.diagnosis.repairs.patches import patch_of

    best = next((each.remedies[0] for each in problems if each.remedies), None)
    try:
        if best and best.changes:
            return click.echo(patch_of(best), nl=False)
    except InputError as error:
        messages.warn(error.problem)
    messages.note("there is no patch: " + ("the likeliest edit must be made by hand" if best else "no edit was found"))
