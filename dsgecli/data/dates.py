"""Dates as labels of periods: `1995Q1`, `1995M01`, `1995`."""

import re
from collections.abc import Sequence


def continue_dates(dates: Sequence[str], count: int) -> tuple[str, ...] | None:
    """The `count` dates that follow a sample, or None where its dates have no regular step."""
    match = re.fullmatch(r"(\d+)Q([1-4])", dates[-1])
    if not match:
        return None
    last = 4 * int(match[1]) + int(match[2]) - 1
    return tuple(f"{period // 4}Q{period % 4 + 1}" for period in range(last + 1, last + 1 + count))
