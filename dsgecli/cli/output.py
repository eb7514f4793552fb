"""Results on standard output, in the chosen format."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from dsgecli.errors import NotConvergedError
from dsgecli.results.csv_output import result_rows, write_rows
from dsgecli.results.json_output import to_json
from dsgecli.results.result import Result
from dsgecli.results.table_output import write_table
from dsgecli.tasks.session import Session

# What a shell reports for a program that a closed pipe has ended.
_CUT_SHORT = 141


def show(
    results: Sequence[Result], output_format: str, *, context: Sequence[Result] = (), plot: Path | None = None
) -> None:
    """`context` goes into JSON only, as the steady state does beside responses."""
    if plot:
        from dsgecli.report.images import write_image

        write_image(plot, results)
    if output_format == "json":
        print(to_json([*context, *results]))
    elif output_format == "csv":
        write_rows(sys.stdout, result_rows(results))
    elif output_format == "latex":
        from dsgecli.report.latex import latex_table

        sys.stdout.writelines(latex_table(table) for result in results for table in result.tables)
    else:
        for result in results:
            for table in result.tables:
                write_table(sys.stdout, table)


@contextmanager
def showing(session: Session, output_format: str) -> Iterator[None]:
    """Show tables as the block reports them, and JSON or CSV once it has succeeded."""

    def show_now(result: Result) -> None:
        try:
            show([result], output_format)
        except BrokenPipeError:
            discard_output()
            raise click.exceptions.Exit(_CUT_SHORT) from None

    if output_format == "table":
        session.on_result = show_now
        yield
        return
    try:
        yield
    except NotConvergedError:
        show(session.results, output_format)
        raise
    show(session.results, output_format)


def discard_output() -> None:
    """After a closed pipe, so that Python's last flush has nothing to complain of."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
