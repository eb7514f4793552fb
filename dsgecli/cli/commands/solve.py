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
    from dsgecli.commands.stoch_simul.decision_rules import decision_rules, resting_point
    from dsgecli.subcommands.solving import accuracy_of, solve_file, steady_state_of

    solved = solve_file(flags.settings_from(given, order=order, method=method), variables)
    errors = [] if output_format == "csv" else accuracy_of(solved)
    show([decision_rules(solved), *resting_point(solved), *errors], output_format, context=steady_state_of(solved))
