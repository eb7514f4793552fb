"""Which column dates a table's rows, and whether those rows follow each other."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from dsgecli.data.dates import COUNTER, DAILY, HALF_YEARLY, MONTHLY, QUARTERLY, YEARLY, Period
from dsgecli.data.grid import Cell, Grid, Row, cell_at, loose_name
from dsgecli.data.numbers import readings
from dsgecli.data.spellings import CERTAIN, read_date
from dsgecli.errors import InputError, Problem
from dsgecli.messages import warn

_YEAR_NAMES = {"year", "years", "yr", "jahr", "année", "annee", "año", "ano", "anno"}
_PART_NAMES = {
    **dict.fromkeys(["quarter", "quarters", "qtr", "q", "quartal", "trimestre"], "Q"),
    **dict.fromkeys(["month", "months", "mon", "monat", "mois", "mes"], "M"),
}
_DATE_NAMES = {"date", "dates", "datum", "fecha", "time", "time_period", "observation_date", "period", "periods"}
_COUNTER_NAMES = {"", "t", "obs", "index", "row", "unnamed:_0"}


@dataclass(frozen=True)
class Timeline:
    """`cells` and `periods` have an entry a row; a period is None where its cell is no date."""

    columns: tuple[int, ...]
    cells: list[Cell]
    periods: list[Period | None]


def find_timeline(grid: Grid, header: Row, rows: Sequence[Row], taken: Sequence[int]) -> Timeline | None:
    """The best column of dates, or else of row numbers, outside the columns `taken` for series."""
    found, unread = [], []
    for columns, cells in _candidates(header, rows, taken):
        periods = _read_column(cells)
        if periods:
            found.append(Timeline(columns, cells, periods))
        elif loose_name(header[columns[0]].text) in _DATE_NAMES | _YEAR_NAMES:
            unread += [cell for cell in cells if cell.text][:1]
    dated = [line for line in found if any(period and period.frequency != COUNTER for period in line.periods)]
    if unread and not dated:
        message = f"the dates, such as `{unread[0].text}` in {grid.where(unread[0])}, are not understood"
        advice = "the rows are taken as they stand, oldest first; write dates like 1995Q1 to have them checked"
        warn(Problem("data-dates-unread", message, grid.place(unread[0]), help=advice))
    return next(iter(dated or found), None)


def _candidates(header: Row, rows: Sequence[Row], taken: Sequence[int]) -> Iterator[tuple[tuple[int, ...], list[Cell]]]:
    names = {index: loose_name(cell.text) for index, cell in enumerate(header) if index not in taken}
    columns = {index: [cell_at(row, index) for row in rows] for index in names}
    for year in (index for index, name in names.items() if name in _YEAR_NAMES):
        for part in (index for index, name in names.items() if name in _PART_NAMES):
            yield (year, part), _joined(columns[year], columns[part], _PART_NAMES[names[part]])
    for index, name in names.items():
        # A column of plain numbers is a date only if its name says so.
        named = name in _DATE_NAMES | _YEAR_NAMES or (name in _PART_NAMES and name != "q")
        texts = sum(bool(cell.text) and not readings(cell.value) for cell in columns[index][:20])
        if named or (name in _COUNTER_NAMES and index == 0) or 2 * texts > len(rows[:20]):
            yield (index,), columns[index]


def _joined(years: Sequence[Cell], parts: Sequence[Cell], letter: str) -> list[Cell]:
    """A year may stand on its first row only."""
    cells, year = [], ""
    for year_cell, part in zip(years, parts, strict=True):
        year = year_cell.text or (year if part.text else "")
        text = f"{year} {letter}{part.text}" if part.text.isdecimal() else f"{year} {part.text}"
        cells.append(year_cell._replace(value=text.strip()))
    return cells


def _read_column(cells: Sequence[Cell]) -> list[Period | None] | None:
    """Under the convention that makes the most rows follow each other; None if none makes a timeline."""
    found = [read_date(cell.text) for cell in cells]
    best, best_score = None, (0.0, 0.0, False)
    for convention in dict.fromkeys(key for options in found for key in options):
        periods = _coarsest([options.get(convention) or options.get(CERTAIN) for options in found])
        known = [period for period in periods if period]
        steps = [later.ordinal - earlier.ordinal for earlier, later in pairwise(known)]
        if 2 * len(known) < len(cells) or len(set(known)) < 0.6 * len(known):
            continue
        if known[0].frequency == DAILY:
            # Days need not be neighbours, so order counts for less than it does for quarters.
            regular = 0.75 * max(sum(step > 0 for step in steps), sum(step < 0 for step in steps))
        else:
            regular = sum(abs(step) == 1 for step in steps)
        score = (regular + len(known), -float(known[0].frequency == DAILY), known[0].frequency != COUNTER)
        if 3 * regular >= len(steps) and score > best_score:
            best, best_score = periods, score
    return best


def _coarsest(periods: list[Period | None]) -> list[Period | None]:
    """Days or months that lie three months apart stand for quarters, and so on."""
    frequencies = Counter(period.frequency for period in periods if period)
    usual = frequencies.most_common(1)[0][0]
    known = [period for period in periods if period and period.frequency == usual]
    frequency = usual
    if usual in (DAILY, MONTHLY) and len(known) > 1:
        months = median(abs(b.ordinal - a.ordinal) for a, b in pairwise(known)) / (30.4 if usual == DAILY else 1)
        for candidate in (MONTHLY, QUARTERLY, HALF_YEARLY, YEARLY):
            if abs(months * candidate / 12 - 1) < 0.15:
                frequency = candidate
    return [
        period
        if period.frequency == frequency
        else period.within(frequency)
        if period.frequency > frequency > COUNTER
        else None
        for period in (period or Period(-1, 0) for period in periods)
    ]


def check_order(grid: Grid, cells: Sequence[Cell], periods: Sequence[Period]) -> bool:
    """Refuse a repeated, misplaced or skipped period. True if the newest row comes first."""
    steps = [later.ordinal - earlier.ordinal for earlier, later in pairwise(periods)]
    direction = -1 if sum(step < 0 for step in steps) > sum(step > 0 for step in steps) else 1
    rows: dict[Period, Cell] = {}
    for cell, period in zip(cells, periods, strict=True):
        if period in rows:
            message = f"period {period.label} appears twice: in {grid.where(rows[period])} and {grid.where(cell)}"
            raise InputError("data-period-repeated", message, grid.place(cell), help="keep one row a period")
        rows[period] = cell
    for (earlier, later), step in zip(pairwise(periods), steps, strict=True):
        cell = rows[later]
        sequence = f"{later.label} in {grid.where(cell)} follows {earlier.label}"
        expected = earlier.later(direction)
        if step * direction < 0 or (later != expected and later.frequency != DAILY and expected in rows):
            message = f"the rows are out of order: {sequence}"
            raise InputError("data-order", message, grid.place(cell), help="sort them by date")
        if later != expected and later.frequency != DAILY:
            raise InputError(
                "data-period-skipped",
                f"period {expected.label} is skipped: {sequence}",
                grid.place(cell),
                help="give each skipped period a row; its cells may be empty, and then count as missing",
            )
    return direction < 0
