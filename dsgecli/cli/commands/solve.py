from typing import Any

import click

from dsgecli.cli import flags


@click.command("solve")
@flags.model_file
@flags.variables
@flags.order
@flags.method
@flags.jobs
def command(
    output_format: str, variables: tuple[str, ...], order: int | None, method: str | None, **given: Any
) -> None:
    """Show the decision rules, and their Euler-equation errors.

    \b
    Example:
      dsge solve model.mod --order 1 --vars y,c,k
      dsge solve model.mod --method projection
    """
    from dsgecli.cli.output import show
    from dsgecli.tasks.single import solved_alone, steady_state_of
    from dsgecli.tasks.stochastic.accuracy import accuracy
    from dsgecli.tasks.stochastic.rules import decision_rules, resting_point

    solved = solved_alone(flags.settings_from(given, order=order, method=method), variables)
    errors = [] if output_format == "csv" else accuracy(solved)
    show([decision_rules(solved), *resting_point(solved), *errors], output_format, context=[steady_state_of(solved)])
