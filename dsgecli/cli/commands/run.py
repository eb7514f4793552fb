from typing import Any

import click

from dsgecli.cli import flags


@click.command("run")
@flags.model_file
@flags.order
@flags.estimating
def command(output_format: str, order: int | None, **given: Any) -> None:
    """Run every command in a model file, and store the results.

    \b
    Example:
      dsge run model.mod --option mh_replic=5000 -o fit.h5
    """
    from dsgecli.cli.output import showing
    from dsgecli.tasks.recording import recorded
    from dsgecli.tasks.runner import open_session, run_all

    session = open_session(flags.settings_from(given, order=order))
    with showing(session, output_format), recorded(session, "run"):
        run_all(session)
