from pathlib import Path

import click

from dsgecli.cli import flags, style


@click.command("plot")
@flags.results_file
@click.argument("figures", nargs=-1)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="A folder, RESULTS_figures by default; or one .png, .svg or .pdf file for all.",
)
@click.option("--format", "image_format", type=click.Choice(flags.IMAGE_FORMATS), help="For a folder; png by default.")
@click.option("--list", "listing", is_flag=True, help="Name the figures, and draw nothing.")
@flags.figures
@flags.together(*style.FIGURE)
def command(
    results: Path,
    figures: tuple[str, ...],
    output: Path | None,
    image_format: str | None,
    listing: bool,
    variables: tuple[str, ...],
    impulses: tuple[str, ...],
    draws: int | None,
) -> None:
    """Write the report's figures as image files, and print their names.

    FIGURES are names such as densities, traces, irf and forecast, or figures
    for those that the file's MATLAB code drew; all by default.

    \b
    Example:
      dsge plot model.h5 --format pdf
      dsge plot model.h5 irf --impulses e_r --vars y,pi -o policy.png
    """
    from dsgecli.subcommands.report.contents import Contents
    from dsgecli.subcommands.report.publishing import write_figures
    from dsgecli.subcommands.restoring import restore

    contents = Contents(
        results,
        variables,
        impulses,
        draws,
        restore,
        is_for_paper=bool(style.given("--paper")),
        titles=style.given("--long-name"),
    )
    if listing:
        print(*contents.figure_names(), sep="\n")
        return
    output = output or results.with_name(f"{results.stem}_figures")
    extension = "" if output.is_dir() else output.suffix.lower()[1:]
    if extension.isalpha() and extension not in ((image_format,) if image_format else flags.IMAGE_FORMATS):
        raise click.UsageError(f"-o {output} is neither a folder nor a {image_format or 'png, svg or pdf'} file")
    image_format = None if extension.isalpha() else image_format or "png"
    for path in write_figures(contents, figures, output, image_format, style.layout()):
        print(path)
