from typing import Any

import click

from dsgecli.cli import flags


@click.command("irf")
@flags.model_file
@flags.variables
@flags.order
@flags.impulses
@flags.periods("The number of periods; 40 unless the file says otherwise.")
def command(
    output_format: str,
    variables: tuple[str, ...],
    impulses: tuple[str, ...],
    order: int | None,
    periods: int | None,
    **given: Any,
) -> None:
    """Show the responses to a shock of one standard deviation.

    \b
    Example:
      dsge irf model.mod --impulses e --vars y,c --periods 20 --format csv
    """
    from dsgecli.cli.output import show
    from dsgecli.tasks.single import responses_alone, solved_alone, steady_state_of

    solved = solved_alone(flags.settings_from(given, order=order, irf=periods), variables)
    show([responses_alone(solved, impulses)], output_format, context=[steady_state_of(solved)])
