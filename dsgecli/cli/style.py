"""The flags that say how tables and figures look. Whatever shows a result reads them, so no command need pass them."""

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from dsgecli.report.charts import Layout

_CENTIMETRES_AN_INCH = 2.54
# That of a page's text, in inches.
_PAPER_WIDTH = 6.3


def option(flag: str, read: Callable[[Any], Any] | None = None, **details: Any) -> Callable[[Any], Any]:
    def keep(context: click.Context, parameter: click.Parameter, value: Any) -> None:
        context.meta[flag] = read(value) if read and value else value

    return click.option(flag, expose_value=False, callback=keep, **details)


def given(flag: str) -> Any:
    return click.get_current_context().meta.get(flag)


def _inches(text: str) -> list[float]:
    if not (match := re.fullmatch(r"(\d+(?:\.\d*)?)(?:x(\d+(?:\.\d*)?))?(cm|in)", text.replace(" ", ""))):
        raise click.BadParameter("give a width, or a width and a height, as in 16cm or 6x4in")
    lengths = [float(each) / (_CENTIMETRES_AN_INCH if match[3] == "cm" else 1) for each in match.groups()[:2] if each]
    if not all(1 <= length <= 100 for length in lengths):
        raise click.BadParameter("a side must be from 1 to 100 inches long")
    return lengths


def _long_names(texts: Sequence[str]) -> dict[str, str]:
    if not all("=" in text for text in texts):
        raise click.BadParameter("give a name and its title, as in y=Output")
    return {name.strip(): title.strip() for name, _, title in (text.partition("=") for text in texts)}


digits = option("--digits", type=click.IntRange(0, 15), metavar="N", help="Decimals in LaTeX tables.")
FIGURE = (
    option("--paper", is_flag=True, help="Draw for a paper: a page's width, long names, and no heading."),
    option("--long-name", _long_names, multiple=True, metavar="NAME=TEXT", help="In place of the file's long name."),
    option("--columns", type=click.IntRange(1, 12), metavar="N", help="Panels in each row of a figure."),
    option("--size", _inches, metavar="16x10cm", help="A figure's width, or its width and height, in cm or in."),
)


def layout() -> "Layout":
    from dsgecli.report.charts import Layout

    width, *height = given("--size") or [_PAPER_WIDTH if given("--paper") else Layout.width]
    return Layout(given("--columns"), width, height[0] if height else None, has_heading=not given("--paper"))
