"""Results on standard output, in the chosen format."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from dsgecli import messages
from dsgecli.cli import style
from dsgecli.cli.streams import discard_output, utf8_output
from dsgecli.results.csv_output import result_rows, write_rows
from dsgecli.results.json_output import to_json
from dsgecli.results.result import Result
from dsgecli.results.table_output import write_table

if TYPE_CHECKING:
    from dsgecli.report.paper_tables import Names
    from dsgecli.results.answer import Answer
    from dsgecli.state.settings import Settings
    from dsgecli.subcommands.fitting import Request
    from dsgecli.subcommands.recorded_runs import Finished, OnResult
    from dsgecli.subcommands.sweeps.running import Question

# What a shell reports for a program that a closed pipe has ended.
_CUT_SHORT = 141


def answer(question: "Question | None", settings: "Settings", output_format: str, plot: Path | None = None) -> None:
    """Ask it once, or at each point of a sweep. With no question, a sweep maps where the model solves."""
    if question and not (settings.sweeps or settings.versus):
        found = question(settings)
        return show(found.results, output_format, context=found.context, beside=found.beside, plot=plot)
    from dsgecli.subcommands.sweeps.sweep import swept

    arrays, shown = swept(question, settings, nested=output_format == "json")
    _write_files([arrays], plot)
    _print([arrays, shown] if _caller() is not None else [shown], output_format)


def answer_request(
    ask: "Callable[[Request], Answer]", request: "Request", output_format: str, plot: Path | None
) -> None:
    """The same for a question about a model beside its data, whose answer may bring its own charts."""
    from dsgecli.subcommands.presented import Presented, answer_under

    if request.settings.sweeps or request.settings.versus:
        return answer(partial(answer_under, ask, request), request.settings, output_format, plot)
    if isinstance(found := ask(request), Presented) and plot:
        from dsgecli.report.charts import View
        from dsgecli.report.images import write_charts

        view = View(_authors_names().long_names, is_for_paper=bool(style.given("--paper")))
        write_charts(plot, [replace(chart, layout=style.layout()) for chart in found.charts(view)])
        plot = None
    show(found.results, output_format, beside=found.beside, plot=plot)


def show(
    results: Sequence[Result],
    output_format: str,
    *,
    context: Sequence[Result] = (),
    beside: Sequence[Result] = (),
    plot: Path | None = None,
) -> None:
    """As an `Answer` has them."""
    _write_files(results, plot, beside)
    if output_format != "csv":
        results = [*context, *results, *beside] if output_format == "json" else [*results, *beside]
    _print(results, output_format)


def _print(results: Sequence[Result], output_format: str) -> None:
    tables = [table for result in results for table in result.tables]
    if (kept := _caller()) is not None:
        kept += results
    elif output_format == "json":
        print(to_json(results))
    elif output_format == "csv":
        write_rows(utf8_output(), result_rows(results))
    elif output_format == "latex":
        from dsgecli.report.latex import latex_table

        symbols = _authors_names().symbols
        utf8_output().writelines(latex_table(table, symbols, style.given("--digits")) for table in tables)
    else:
        for table in tables:
            write_table(sys.stdout, table)


def _caller() -> list[Result] | None:
    """Python code that calls a subcommand takes the results in this list, and nothing is printed."""
    return click.get_current_context().find_object(list)


def _write_files(results: Sequence[Result], plot: Path | None = None, beside: Sequence[Result] = ()) -> None:
    if plot:
        from dsgecli.report.charts import View
        from dsgecli.report.images import write_image
        from dsgecli.results.units import unit_words

        axes = (axis for each in results for array in each.arrays.values() for axis in array.axes)
        variables = [name for axis in axes if axis.name == "variable" for name in axis.labels]
        units = unit_words(style.given("--units") or {}, variables)
        view = View(_authors_names().long_names, is_for_paper=bool(style.given("--paper")), units=units)
        write_image(plot, results, view, style.layout())
    if folder := style.given("--tables"):
        from dsgecli.report.images import write_file
        from dsgecli.report.paper_tables import named_tables, paper_table

        names = _authors_names()
        for name, table in named_tables(table for result in (*results, *beside) for table in result.tables):
            write_file(
                path := folder / f"{name}.tex",
                paper_table(table, names, f"tab:{name}", style.given("--digits")).encode(),
            )
            messages.note(f"wrote {path}")


def _authors_names() -> "Names":
    from dsgecli.cli.flags import defines_from
    from dsgecli.report.paper_tables import Names
    from dsgecli.subcommands.symbols import names_in_file

    flags = click.get_current_context().params
    if not isinstance(path := flags.get("results") or flags.get("model"), Path):
        return Names()
    # A swept macro variable may have no other value.
    swept = [text[2:].partition(",")[0] for text in flags.get("sweeps", ()) if text.startswith("-D")]
    names = names_in_file(path, defines_from([*flags.get("defines", ()), *swept]), flags.get("include_paths", ()))
    return Names(names.symbols, {**names.long_names, **(style.given("--long-name") or {})})


def show_run(command: str, settings: "Settings", output_format: str) -> None:
    """`dsge run` or `dsge estimate`."""
    from dsgecli.subcommands.questions import whole_run
    from dsgecli.subcommands.recorded_runs import run_recorded

    if not (settings.sweeps or settings.versus):
        return show_recorded(partial(run_recorded, command, settings), output_format)
    if settings.output:
        raise click.UsageError("a sweep writes no results file; for one at each value, loop over --set and -o")
    answer(partial(whole_run, command), settings, output_format)


def show_recorded(make: "Callable[[OnResult], Finished]", output_format: str) -> None:
    """Make the run. Tables are shown as they come, and JSON or CSV once it has succeeded."""

    def show_now(result: Result) -> None:
        try:
            _print([result] if output_format == "table" else [], "table")
        except BrokenPipeError:
            discard_output()
            raise click.exceptions.Exit(_CUT_SHORT) from None

    finished = make(show_now)
    _write_files(finished.results)
    if output_format != "table":
        _print(finished.results, output_format)
    finished.require_convergence()
