import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags, style


@click.command("table")
@click.argument("files", nargs=-1, required=True, type=click.Path(readable=False, path_type=Path))
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="The .tex file to write.")
@click.option("--title", "titles", multiple=True, metavar="TEXT", help="The heading of each run's columns, in turn.")
@flags.quantities("--only", "These rows, in this order.")
@click.option("--caption", metavar="TEXT", help="In place of the usual caption.")
@click.option("--label", metavar="NAME", help="For \\ref; tab: and the file's name by default.")
@style.digits
@flags.changes
def command(
    files: tuple[Path, ...],
    output: Path | None,
    titles: tuple[str, ...],
    only: tuple[str, ...],
    caption: str | None,
    label: str | None,
    **given: Any,
) -> None:
    """Write a paper's table of priors and estimates, or of the calibration, as LaTeX.

    FILES are results files, whose estimates stand side by side, or one model file.
    Any other command writes its own tables with --tables.

    \b
    Example:
      dsge table early.h5 late.h5 --title 1966-1979 --title 1984-2004 -o estimates.tex
      dsge table model.mod --only beta,alpha --digits 3 -o calibration.tex
    """
    from dsgecli.cli.streams import utf8_output
    from dsgecli.model.declarations import position_of
    from dsgecli.report.images import write_file
    from dsgecli.report.paper_tables import Names, paper_table
    from dsgecli.storage.file_kind import is_results_file
    from dsgecli.subcommands.symbols import names_in_file
    from dsgecli.subcommands.table import calibration_table, estimates_table, usual_digits

    label = label or "tab:" + re.sub(r"[^A-Za-z0-9]+", "_", output.stem if output else files[0].stem)
    if not re.fullmatch(r"[A-Za-z0-9:._-]+", label):
        raise click.UsageError("a label holds letters, digits and the marks : . _ -")
    if output and output.suffix.lower() != ".tex":
        raise click.UsageError(f"the table cannot be written to {output}; give a name that ends in .tex")
    if len(titles) not in (0, len(files)):
        raise click.UsageError("give one --title for each file")
    settings = flags.settings_from({**given, "model": files[0]})
    if len(files) == 1 and not is_results_file(files[0]):
        table, groups = calibration_table(settings), list[tuple[str, int]]()
    elif any(given.values()):
        raise click.UsageError("a results file is shown as it is; --set and its kin need a model file")
    else:
        table, groups = estimates_table(files, titles)
    rows = [table.rows[position_of(name, None, (str(row[0]) for row in table.rows), "in the table")] for name in only]
    found = [names_in_file(path, settings.defines, settings.include_paths) for path in reversed(files)]
    names = Names(
        {name: text for each in found for name, text in each.symbols.items()},
        {name: text for each in found for name, text in each.long_names.items() if text},
    )
    table = replace(table, title=caption or table.title, rows=rows or table.rows)
    if (digits := style.given("--digits")) is None:
        digits = usual_digits(table, is_calibration=not groups)
    text = paper_table(table, names, label, digits, groups)
    if output:
        write_file(output, text.encode())
    else:
        utf8_output().write(text)
