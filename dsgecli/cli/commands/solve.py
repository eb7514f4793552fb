from typing import Any

import click

from dsgecli.cli import flags


@click.command("solve")
@flags.model_file
@flags.variables
@flags.order
def command(output_format: str, variables: tuple[str, ...], order: int | None, **given: Any) -> None:
    """Show the decision rules.

    \b
    Example:
      dsge solve model.mod --order 1 --vars y,c,k
    """
    from dsgecli.cli.output import show
    from dsgecli.tasks.single import solved_alone, steady_state_of
    from dsgecli.tasks.stochastic.rules import decision_rules, resting_point

    solved = solved_alone(flags.settings_from(given, order=order), variables)
    show([decision_rules(solved), *resting_point(solved)], output_format, context=[steady_state_of(solved)])
