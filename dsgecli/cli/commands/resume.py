from functools import partial
from pathlib import Path

import click

from dsgecli.cli import flags


@click.command("resume")
@flags.results_file
@click.option("--draws", type=click.IntRange(1), metavar="N", help="Add draws to each chain of a finished run.")
@click.option("--as-stored", is_flag=True, help="Use the run's own copy of the model and the data.")
@flags.jobs
@flags.scheduler
@flags.strict
@flags.output_format
def command(
    results: Path,
    draws: int | None,
    as_stored: bool,
    jobs: int | None,
    scheduler: str | None,
    strict: bool,
    output_format: str,
) -> None:
    """Finish an interrupted run, or add draws to a finished one.

    \b
    Example:
      dsge resume model.h5
      dsge resume model.h5 --draws 50000
    """
    from dsgecli.cli.commands.summary import command as summary
    from dsgecli.cli.output import show_recorded
    from dsgecli.messages import note
    from dsgecli.storage.resuming import results_path, stored_run
    from dsgecli.subcommands.recorded_runs import run_resumed

    path = results_path(results)
    run = stored_run(path, draws, as_stored)
    if run is None:
        note(f"{path} is finished already; `--draws N` adds to its chains")
        click.get_current_context().invoke(summary, results=path, output_format=output_format, strict=strict)
        return
    show_recorded(partial(run_resumed, run, jobs=jobs, scheduler=scheduler, strict=strict), output_format)
