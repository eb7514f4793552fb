"""Charts and authors' figures, drawn by Matplotlib."""

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from dsgecli import messages
from dsgecli.errors import Problem
from dsgecli.report.charts import BLACK, Chart, Sketch
from dsgecli.report.drawing import CHART_STYLE, chart_figure

_MOST_PIXELS, _MOST_AREA = 60_000, 1e8
_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "text.parse_math": False,
    "text.color": BLACK,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
}
_METADATA: dict[str, Any] = {"svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]), "pdf": {"CreationDate": None}}


def document(charts: Sequence[Chart | Sketch]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    # The fonts are embedded as the document closes, and by the style that holds then.
    with matplotlib.rc_context(_STYLE), PdfPages(stream := io.BytesIO(), metadata=_METADATA["pdf"]) as pages:
        for chart in charts:
            with _styled(chart, ""):
                pages.savefig(_figure(chart))
    return stream.getvalue()


def images(charts: Sequence[Chart | Sketch], image_format: str, salt: str, dpi: float) -> Iterator[bytes]:
    """At a resolution at which they fit one above another."""
    figures = []
    for chart in charts:
        with _styled(chart, salt):
            figures.append(_figure(chart))
    width, height = max(each.get_figwidth() for each in figures), sum(each.get_figheight() for each in figures)
    dpi = min(max(dpi, 20), _MOST_PIXELS / height, (_MOST_AREA / width / height) ** 0.5)
    for chart, figure in zip(charts, figures, strict=True):
        with _styled(chart, salt):
            figure.savefig(stream := io.BytesIO(), format=image_format, dpi=dpi, metadata=_METADATA.get(image_format))
        yield stream.getvalue()


def notebook_figure(chart: Chart | Sketch) -> Figure:
    with _styled(chart, ""):
        figure = _figure(chart, is_editable=True)
    # Jupyter shows a figure unaided only once pyplot has drawn one, and then only if it has axes.
    if not figure.axes:
        figure.add_axes((0, 0, 1, 1)).set_axis_off()
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    figure.savefig(stream := io.BytesIO(), format="png")
    return stream.getvalue()


@contextmanager
def _styled(chart: Chart | Sketch, salt: str) -> Iterator[None]:
    """Matplotlib's remarks on fonts and layout are of no use to a user."""
    style = _STYLE | {"svg.hashsalt": salt}
    if isinstance(chart, Sketch):
        style |= {"text.parse_math": True, "legend.fancybox": False, "legend.framealpha": 1, "grid.color": "#dfdfdf"}
    else:
        style |= CHART_STYLE
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "" if isinstance(chart, Sketch) else "Glyph .* missing")
        yield


def _figure(chart: Chart | Sketch, *, is_editable: bool = False) -> Figure:
    if isinstance(chart, Chart):
        return chart_figure(chart, is_editable=is_editable)
    from dsgecli.report.sketches.figure import sketch_figure

    try:
        return sketch_figure(chart.figure, chart.heading)
    except Exception as error:  # Matplotlib's errors share no base class.
        messages.warn(Problem("not-drawn", f"{chart.title} cannot be drawn: {error}"))
        figure = Figure((6.4, 0.5))
        figure.text(0.5, 0.5, "This figure cannot be drawn.", ha="center")
        return figure
