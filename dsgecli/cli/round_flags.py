"""The flags that the commands of a forecasting round share."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dsgecli.cli import flags

if TYPE_CHECKING:
    from dsgecli.language.scenario_file import Judgement
    from dsgecli.subcommands.fitting import Request

with_data = flags.together(flags.model_file, flags.data, flags.series, flags.bands, flags.jobs)
horizon = flags.periods("The horizon; 12 unless the file says otherwise.")
change = click.option(
    "--change", "changes", multiple=True, metavar="NAME=VALUE", help="A new value, from the first period on."
)
judgement = flags.together(
    click.option(
        "--given", multiple=True, metavar="CONDITION", help="Such as 'rate[2020Q1:2020Q4] = 2'; may be repeated."
    ),
    flags.names("--using", "using", "Only these shocks move to meet the conditions."),
    click.option("--announced", is_flag=True, help="Those moves are known from the first period of the forecast."),
    change,
    click.option("--judgement", "judgement_file", type=Path, metavar="FILE", help="The same, from a scenario file."),
    click.option(
        "--paths", type=click.IntRange(2, 10**7), metavar="N", help="Simulated paths, where those are needed."
    ),
)
particles = click.option(
    "--particles", type=click.IntRange(20), metavar="N", help="Draws of each updated posterior; 2000 by default."
)
previous = click.option("--previous", metavar="FILE", help="The last round: its results file, or its data.")
published = click.option(
    "--published", type=Path, metavar="FILE", help="The last round's forecast, as `forecast --format csv` wrote it."
)


def request_from(given: dict[str, Any]) -> "Request":
    """Every other flag must have been taken out."""
    from dsgecli.subcommands.fitting import Request

    own = {name: given.pop(name) for name in ("variables", "probability", "first", "last") if name in given}
    return Request(flags.settings_from(given), **own)


def judgement_from(given: dict[str, Any]) -> "Judgement":
    """It takes its flags out."""
    from dsgecli.language.scenario_file import judgement_from_flags, read_scenario

    typed = judgement_from_flags(*(given.pop(name) for name in ("given", "using", "announced", "changes")))
    return typed.joined(read_scenario(path)) if (path := given.pop("judgement_file")) else typed
