import sys
from pathlib import Path

import click

from dsgecli.cli import flags
from dsgecli.cli.streams import utf8_output

_FILE_FORMATS = ("mat", "xlsx")


@click.command("export")
@flags.results_file
@click.argument("name", required=False)
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json", *_FILE_FORMATS]),
    help="What standard output holds, csv by default; or what -o is.",
)
@click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="The .mat or .xlsx file to write."
)
def command(results: Path, name: str | None, output_format: str | None, output: Path | None) -> None:
    """Print any array of a results file; with no NAME, list them.

    Or write a file for co-authors: mat has Dynare's oo_, M_ and mode, and
    xlsx has the tables.

    \b
    Example:
      dsge export model.h5 posterior > draws.csv
      dsge export model.h5 moments/std --format json
      dsge export model.h5 --format mat -o fit.mat
    """
    if output or output_format in _FILE_FORMATS:
        return _write_file(results, name, output_format, output)
    import json

    from dsgecli.results.csv_output import write_rows
    from dsgecli.results.table_output import write_table
    from dsgecli.storage.export import contents, find_item, write_item
    from dsgecli.storage.results_file import read_run

    record = read_run(results)
    if name:
        write_item(utf8_output(), name, find_item(record, name), output_format or "csv")
        return
    listing = contents(record)
    if output_format == "json":
        print(json.dumps({row[0]: row[1] for row in listing.rows}))
    elif output_format == "csv":
        write_rows(utf8_output(), [listing.header, *listing.rows])
    else:
        write_table(sys.stdout, listing)


def _write_file(results: Path, name: str | None, output_format: str | None, output: Path | None) -> None:
    from dsgecli import messages
    from dsgecli.errors import InputError
    from dsgecli.storage.results_file import read_run

    kind = output.suffix.lower()[1:] if output else None
    if output_format in _FILE_FORMATS and kind != output_format:
        raise click.UsageError(f"--format {output_format} needs -o with a name that ends in .{output_format}")
    if not output or kind not in _FILE_FORMATS or output_format not in (None, kind):
        raise click.UsageError("-o writes a .mat or .xlsx file; other formats go to standard output, so use `> FILE`")
    if name:
        raise click.UsageError(f"a .{kind} file holds all the results, so leave out `{name}`")
    if output.exists() and results.exists() and output.samefile(results):
        raise click.UsageError("-o names the results file itself")
    record = read_run(results)
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        if kind == "mat":
            from dsgecli.subcommands.mat_export import export_mat

            export_mat(results, record, output)
        else:
            from dsgecli.storage.workbook_export import export_workbook

            export_workbook(record, output)
    except OSError as error:
        raise InputError("cannot-write", f"cannot write {output}: {error.strerror}") from None
    messages.note(f"wrote {output}")
