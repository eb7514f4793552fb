"""Charts as PNG, SVG and PDF files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dsgecli.errors import InputError
from dsgecli.files import whole_or_nothing
from dsgecli.report.charts import Chart, Layout, Sketch, View
from dsgecli.report.rendering import render
from dsgecli.report.result_charts import charts_of
from dsgecli.results.result import Result, with_their_bands


def write_image(path: Path, results: Sequence[Result], view: View, layout: Layout) -> None:
    charts = [chart for pair in with_their_bands(results) for chart in charts_of(*pair, view)]
    write_charts(path, [replace(chart, layout=layout) for chart in charts])


def write_charts(path: Path, charts: Sequence[Chart | Sketch]) -> None:
    """In the format that the file's extension names."""
    if not charts:
        remedy = "a response that is zero throughout is left out: look at the `shocks` block, and at --vars"
        raise InputError("nothing-to-draw", f"there is nothing to draw in {path}", help=remedy)
    write_file(path, render(charts, path.suffix.lower()[1:]))


def write_file(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_or_nothing(path) as draft:
            draft.write_bytes(content)
    except OSError as error:
        raise InputError("cannot-write", f"cannot write {path}: {error.strerror}") from None
