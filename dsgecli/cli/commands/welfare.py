import re
from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags


def _bounds(context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> dict[str, tuple[float, ...]]:
    bounds = {}
    for text in texts:
        name, _, ends = text.partition("=")
        bounds[name.strip()] = tuple(
            flags.number_in(name, end, "--best") for end in re.split(r"\.\.", ends, maxsplit=1)
        )
        if len(found := bounds[name.strip()]) != 2 or found[0] >= found[1]:
            raise click.BadParameter("give a name and its lower and upper bounds, as in phi=1..3")
    return bounds


@click.command("welfare")
@flags.model_file
@click.option("--utility", metavar="FORMULA", help="One period's utility; the file's `planner_objective` by default.")
@click.option("--discount", metavar="B", help="The discount factor: a number, or a formula in parameters.")
@flags.names("--consumption", "consumption", "What the gain is a share of: c, or exp(c) if it is in logs.")
@click.option("--change", "changes", multiple=True, metavar="NAME=VALUE", help="What differs after the change.")
@click.option("--best", multiple=True, callback=_bounds, metavar="NAME=LOW..HIGH", help="Change it to its best value.")
@click.option(
    "--measure",
    type=click.Choice(["conditional", "unconditional"]),
    default="conditional",
    help="The welfare that --best maximises; conditional by default.",
)
@flags.bands
@flags.jobs
@flags.sweep
@flags.plot
def command(
    output_format: str,
    utility: str | None,
    discount: str | None,
    consumption: tuple[str, ...],
    changes: tuple[str, ...],
    best: dict[str, tuple[float, float]],
    measure: str,
    probability: float | None,
    plot: Path | None,
    **given: Any,
) -> None:
    """Give expected discounted utility at order 2, and what a change is worth in consumption.

    From a results file it gives the posterior of the gain.

    \b
    Example:
      dsge welfare model.mod --utility 'log(c) - n^2/2' --discount beta --consumption c --change phi=3
      dsge welfare model.mod --utility 'log(c) - n^2/2' --discount beta --consumption c --best phi=1..3
    """
    from dsgecli.cli.output import answer
    from dsgecli.storage.file_kind import is_results_file
    from dsgecli.subcommands.welfare import Request, welfare_of_file

    question = welfare_of_file
    if is_results_file(given["model"]):
        from dsgecli.subcommands.posterior_welfare import welfare_of_results

        question = welfare_of_results
    request = Request(
        utility, discount, consumption, flags.numbers_from(changes, "--change"), best, measure, probability
    )
    answer(partial(question, request), flags.settings_from(given), output_format, plot)
