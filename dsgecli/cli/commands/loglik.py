from typing import Any

import click

from dsgecli.cli import flags


@click.command("loglik")
@flags.model_file
@flags.data
@flags.order
@flags.particles
@flags.jobs
def command(output_format: str, order: int | None, **given: Any) -> None:
    """Give the log likelihood and log prior at the starting values.

    \b
    Example:
      dsge loglik model.mod --data us.csv --option first_obs=5
      dsge loglik model.mod --order 2 --filter tempered --particles 20000
    """
    from dsgecli.cli.output import show
    from dsgecli.tasks.estimation.steps import likelihood_at_start
    from dsgecli.tasks.runner import open_session, run_until

    session = open_session(flags.settings_from(given, order=order), ["estimation"], stop_at=["estimation"])
    statement = run_until(session, ["estimation"], "estimation")
    show([likelihood_at_start(session, statement)], output_format)
