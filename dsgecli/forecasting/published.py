"""An earlier forecast, read back from the CSV that `dsge forecast` wrote."""

import csv
from pathlib import Path

import numpy as np

from dsgecli.errors import InputError, Place
from dsgecli.language.macros.expander import read_source
from dsgecli.results.result import Array, Axis


def published_means(path: Path, axes: tuple[Axis, Axis]) -> Array:
    """For these names and periods; NaN where the file has none."""
    names, time = axes
    reader, means = csv.DictReader(read_source(path).splitlines()), {}
    try:
        for row in reader:
            if row["quantity"] == "mean" and row.get("result", "forecast") == "forecast":
                means[row["variable"].removeprefix("'"), row[time.name]] = float(row["value"])
    except (KeyError, TypeError, ValueError, AttributeError, csv.Error):
        help = "`dsge forecast --format csv` writes such a file"
        raise InputError(
            "bad-forecast-file", "this is not a table of forecasts", Place(str(path), reader.line_num), help=help
        ) from None
    values = np.array([[means.get((name, str(period)), np.nan) for period in time.labels] for name in names.labels])
    if np.isnan(values).all():
        message = "this file has a forecast for none of these series in these periods"
        raise InputError("bad-forecast-file", message, Place(str(path)), help="give --vars the names that it has")
    return Array(values, axes)
