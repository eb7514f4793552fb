"""The data's moments against the range of the model's own samples."""

from collections.abc import Iterator

import numpy as np

from dsgecli.report.charts import BLACK, Chart, Line, Panel, View
from dsgecli.results.result import Result

_TITLES = {"mean": "Mean", "std": "Standard deviation", "autocorr": "Autocorrelation"}


def predictive_charts(result: Result, view: View) -> Iterator[Chart]:
    moments, panels = result.arrays.get("moments"), []
    for kind, title in _TITLES.items() if moments else ():
        assert moments is not None
        labels = {at: str(each) for at, each in enumerate(moments.axes[0].labels) if str(each).startswith(f"{kind}(")}
        if labels:
            (data, _, low, high, _), rows = moments.values[list(labels)].T, np.arange(len(labels), dtype=np.float64)
            ends, heights = np.transpose([low, high, low]), np.transpose([rows, rows, rows + np.nan])
            layers = [
                Line(ends.ravel(), heights.ravel(), "the model's samples", width=4),
                Line(data, rows, "data", BLACK, 2, dots=True),
            ]
            panels.append(
                Panel(title, layers, rows=[view.title(label[len(kind) + 1 : -1]) for label in labels.values()])
            )
    yield Chart("", "The data's moments, and the interval of the model's", panels)
