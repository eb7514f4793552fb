from typing import Any

import click

from dsgecli.cli import flags


@click.command("estimate")
@flags.model_file
@flags.order
@flags.estimating
def command(output_format: str, order: int | None, **given: Any) -> None:
    """Run a file's estimation alone, and store the results.

    \b
    Example:
      dsge estimate model.mod --data us.csv --draws 50000 -o fit.h5
    """
    from dsgecli.cli.output import showing
    from dsgecli.tasks.estimation.alone import estimate_alone
    from dsgecli.tasks.recording import recorded
    from dsgecli.tasks.runner import ESTIMATING, open_session

    session = open_session(flags.settings_from(given, order=order), ["estimation"], stop_at=ESTIMATING)
    with showing(session, output_format), recorded(session, "estimate"):
        estimate_alone(session)
