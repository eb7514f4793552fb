"""Results on standard output, in the chosen format."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from dsgecli.cli.streams import discard_output, utf8_output
from dsgecli.results.csv_output import result_rows, write_rows
from dsgecli.results.json_output import to_json
from dsgecli.results.result import Result
from dsgecli.results.table_output import write_table

if TYPE_CHECKING:
    from dsgecli.subcommands.recorded_runs import Finished, OnResult

# What a shell reports for a program that a closed pipe has ended.
_CUT_SHORT = 141


def show(
    results: Sequence[Result],
    output_format: str,
    *,
    context: Sequence[Result] = (),
    beside: Sequence[Result] = (),
    plot: Path | None = None,
) -> None:
    """`context` goes into JSON only, as the steady state does beside responses.

    What is `beside` the results is left out of CSV only, which is one table.
    """
    if plot:
        from dsgecli.report.images import write_image

        write_image(plot, results)
    if output_format != "csv":
        results = [*results, *beside]
    if output_format == "json":
        print(to_json([*context, *results]))
    elif output_format == "csv":
        write_rows(utf8_output(), result_rows(results))
    elif output_format == "latex":
        from dsgecli.report.latex import latex_table

        symbols = _authors_symbols()
        utf8_output().writelines(latex_table(table, symbols) for result in results for table in result.tables)
    else:
        for result in results:
            for table in result.tables:
                write_table(sys.stdout, table)


def _authors_symbols() -> dict[str, str]:
    from dsgecli.cli.flags import defines_from
    from dsgecli.subcommands.symbols import symbols_in

    flags = click.get_current_context().params
    path = flags.get("results") or flags.get("model")
    return (
        symbols_in(path, defines_from(flags.get("defines", ())), flags.get("include_paths", ()))
        if isinstance(path, Path)
        else {}
    )


def show_recorded(make: "Callable[[OnResult], Finished]", output_format: str) -> None:
    """Make the run. Tables are shown as they come, and JSON or CSV once it has succeeded."""

    def show_now(result: Result) -> None:
        try:
            show([result] if output_format == "table" else [], "table")
        except BrokenPipeError:
            discard_output()
            raise click.exceptions.Exit(_CUT_SHORT) from None

    finished = make(show_now)
    if output_format != "table":
        show(finished.results, output_format)
    finished.require_convergence()
