import sys
from pathlib import Path

import click

from dsgecli.cli import flags


@click.command("report")
@flags.results_file
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    help="The page; RESULTS.html by default, and - is standard output.",
)
@flags.figures
def command(
    results: Path, output: Path | None, variables: tuple[str, ...], impulses: tuple[str, ...], draws: int | None
) -> None:
    """Write a results file as one self-contained HTML page.

    \b
    Example:
      dsge report model.h5 --vars y,pi,r -o draft.html
    """
    from dsgecli.messages import note
    from dsgecli.report.images import write_file
    from dsgecli.subcommands.report.contents import Contents
    from dsgecli.subcommands.report.publishing import report_page
    from dsgecli.subcommands.restoring import restore

    contents = Contents(results, variables, impulses, draws, restore)
    output = output or results.with_suffix(".html")
    if output.suffix.lower() in (".h5", ".mod") or output.resolve() == results.resolve():
        raise click.UsageError(f"the page cannot be written to {output}; give -o a name that ends in .html")
    page = report_page(contents).encode(errors="replace")
    if str(output) == "-":
        sys.stdout.buffer.write(page)
    else:
        write_file(output, page)
        note(f"wrote {output}; open it in a browser")
