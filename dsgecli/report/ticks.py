"""Few, round and short tick labels, so that small panels stay legible."""

import math
from collections.abc import Sequence

from matplotlib.ticker import MaxNLocator

Ticks = tuple[list[float], list[str]]


def number_ticks(low: float, high: float, most: int, *, whole: bool = False) -> Ticks:
    """At most `most`. No label relies on an offset or a factor written elsewhere."""
    for bins in range(most + 1, 0, -1):
        round_ones = MaxNLocator(bins, steps=[1, 2, 2.5, 4, 5, 10], integer=whole, min_n_ticks=1).tick_values(low, high)
        if len(values := [float(each) for each in round_ones if low <= each <= high]) <= most:
            break
    step = float(f"{round_ones[1] - round_ones[0]:.2g}")
    return values, [_number(round(value / step) * step, step) for value in values]


def _number(value: float, step: float) -> str:
    if not value:
        return "0"
    if step >= 1000 and abs(value) < 1e9:
        text = f"{value / 1e6:.12g}M" if step >= 1e5 and abs(value) >= 1e6 else f"{value / 1000:.12g}k"
    elif abs(value) >= 1e9 or (step < 1e-4 and abs(value) < 1e-3):
        mantissa, exponent = f"{value:.9e}".split("e")
        text = f"{float(mantissa):.10g}e{int(exponent)}"
    else:
        text = f"{value:.{len(f'{step:.14f}'.rstrip('0').partition('.')[2])}f}"
    return text.replace("-", "\N{MINUS SIGN}")


def date_ticks(dates: Sequence[str], most: int) -> Ticks:
    """Round years where the span has several, and else whole dates."""
    starts = {
        int(date[:4]): index
        for index, date in enumerate(dates)
        if date[:4].isdecimal() and (date[:4] != dates[index - 1][:4] if index else date[4:] in ("", "Q1", "M01"))
    }
    for step in (1, 2, 4, 5, 10, 20, 25, 50, 100, 200, 500):
        years = [year for year in starts if year % step == 0]
        if 2 <= len(years) <= most:
            return [float(starts[year]) for year in years], list(map(str, years))
    stride = math.ceil(len(dates) / max(most * 5 // (len(dates[0]) + 2), 1))
    indices = range(stride // 2, len(dates), stride)
    return list(map(float, indices)), [dates[index] for index in indices]
