"""The ways in which people and programs write a date.

One cell seldom settles its own meaning: `1995.1` is a quarter, a month or October, and `01/04/1995` has two
readings. So a cell yields every reading under the name of its convention, and its column chooses.
"""

import datetime
import re
from collections.abc import Iterator

from dsgecli.data.dates import COUNTER, DAILY, HALF_YEARLY, MONTHLY, QUARTERLY, YEARLY, Period
from dsgecli.data.numbers import plain_text

# The convention of a cell that has one reading only.
CERTAIN = ""

_MONTH_NAMES = (
    "jan ene gen jän", "feb fév fev", "mar mär mrz", "apr avr abr", "may mai mag", "jun juin giu",
    "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott out", "nov", "dec dez déc dic",
)  # fmt: skip
_MONTHS = {start: number for number, names in enumerate(_MONTH_NAMES, 1) for start in names.split()}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_GAP = r"[-:./_,' ]*"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_MONTH = r"(?P<month>[^\W\d_]{3,10})"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_QUARTER_WORD = r"(?:q|t|k|qtr|quarter|quartal|trimestre|trim)"
_TIME_OF_DAY = re.compile(r"(?<=\d)(?:t|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)? *(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?$")

_PARTS_OF_A_YEAR = [
    (frequency, re.compile(pattern))
    for frequency, pattern in (
        (QUARTERLY, rf"(?P<year>\d{{2,4}}){_GAP}{_QUARTER_WORD}{_GAP}0?(?P<part>\d)"),
        (QUARTERLY, r"(?P<year>\d)q(?P<part>\d)"),
        (QUARTERLY, rf"{_QUARTER_WORD} ?(?P<part>\d){_GAP}{_YEAR}"),
        (QUARTERLY, rf"(?P<part>\d)(?:st|nd|rd|th|er|e|\.)? ?{_QUARTER_WORD}{_GAP}{_YEAR}"),
        (QUARTERLY, rf"(?P<year>\d{{4}}){_GAP}(?P<part>\d)(?:st|nd|rd|th|\.)? ?{_QUARTER_WORD}"),
        (QUARTERLY, rf"(?P<year>\d{{4}}){_GAP}q?(?P<part>iv|i{{1,3}})"),
        (QUARTERLY, rf"q?(?P<part>iv|i{{1,3}}){_GAP}(?P<year>\d{{4}})"),
        (MONTHLY, rf"(?P<year>\d{{1,4}}){_GAP}m(?P<part>\d\d?)"),
        (MONTHLY, rf"m(?P<part>\d\d?){_GAP}(?P<year>\d{{4}})"),
        (HALF_YEARLY, rf"(?P<year>\d{{4}}){_GAP}[hs](?P<part>\d)"),
        (HALF_YEARLY, rf"[hs](?P<part>\d){_GAP}(?P<year>\d{{4}})"),
    )
]
_NAMED_MONTHS = [
    re.compile(pattern)
    for pattern in (
        rf"{_MONTH}{_GAP}{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}{_MONTH}",
        rf"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}{_DAY}[-./, ]+{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}",
    )
]
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()
_MATLAB_EPOCH = -366

Reading = tuple[str, Period | None]


def read_date(text: str) -> dict[str, Period]:
    """Every period that `text` could stand for, by convention; empty if it is no date."""
    if len(text) > 40 or not any(map(str.isdigit, text)):
        return {}
    text = _TIME_OF_DAY.sub("", plain_text(text).casefold().strip())
    for spelling in (_with_letters, _with_month_name, _in_figures, _as_number):
        if found := {convention: period for convention, period in spelling(text) if period}:
            return found
    return {}


def _year(text: str) -> int:
    """Macroeconomic series start after 1940 and end before 2040."""
    return int(text) + (0 if len(text) != 2 else 1900 if int(text) >= 40 else 2000)


def _with_letters(text: str) -> Iterator[Reading]:
    if match := re.fullmatch(r"(\d+)[ya]", text):
        # Dynare numbers undated rows 1Y, 2Y, and so on.
        yield "counter", Period(COUNTER, int(match[1]))
        if len(match[1]) == 4:
            yield "years", Period(YEARLY, int(match[1]))
    for frequency, pattern in _PARTS_OF_A_YEAR:
        if match := pattern.fullmatch(text):
            part = _ROMAN.get(match["part"]) or int(match["part"])
            if len(match["year"]) == 2:
                yield "short years", Period.of(frequency, _year(match["year"]), part)
                yield "early years", Period.of(frequency, int(match["year"]), part)
            else:
                yield CERTAIN, Period.of(frequency, int(match["year"]), part)
            return


def _with_month_name(text: str) -> Iterator[Reading]:
    for pattern in _NAMED_MONTHS:
        match = pattern.fullmatch(text)
        if match and (month := _MONTHS.get(match["month"][:4]) or _MONTHS.get(match["month"][:3])):
            year, day = _year(match["year"]), match.groupdict().get("day")
            yield CERTAIN, Period.day(year, month, int(day)) if day else Period.of(MONTHLY, year, month)
            return


def _in_figures(text: str) -> Iterator[Reading]:
    if match := re.fullmatch(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)", text):
        yield CERTAIN, Period.day(*map(int, match.groups()))
    elif match := re.fullmatch(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", text):
        yield "day first", Period.day(_year(match[3]), int(match[2]), int(match[1]))
        yield "month first", Period.day(_year(match[3]), int(match[1]), int(match[2]))
    elif match := re.fullmatch(r"(?P<year>\d{4})[-:/_ ](?P<part>\d\d?)", text) or re.fullmatch(
        r"(?P<part>\d\d?)[-:/. ](?P<year>(?:1[6-9]|20)\d\d)", text
    ):
        yield from _quarter_or_month(int(match["year"]), int(match["part"]))


def _quarter_or_month(year: int, part: int) -> Iterator[Reading]:
    yield "quarters", Period.of(QUARTERLY, year, part)
    yield "months", Period.of(MONTHLY, year, part)


def _as_number(text: str) -> Iterator[Reading]:
    match = re.fullmatch(r"(-?\d{1,9})(?:[.,](\d+))?", text)
    if not match:
        return
    whole, decimals = int(match[1]), match[2] or "0"
    fraction = float(f"0.{decimals}")
    if 1000 <= whole < 2500:
        if not fraction:
            yield "years", Period(YEARLY, whole)
        yield from _quarter_or_month(whole, int(decimals))
        yield "months as hundredths", Period.of(MONTHLY, whole, round(100 * fraction))
        for frequency in (QUARTERLY, MONTHLY):
            if abs(frequency * fraction - round(frequency * fraction)) < 0.06:
                yield (f"{frequency} parts of a year", Period.of(frequency, whole, round(frequency * fraction) + 1))
    if fraction:
        return
    yield "counter", Period(COUNTER, whole)
    for digits, frequency in ((10, QUARTERLY), (100, QUARTERLY), (100, MONTHLY)):
        if 1600 <= whole // digits < 2200:
            yield f"year and one of {frequency}", Period.of(frequency, *divmod(whole, digits))
    if 1600 <= whole // 10000 < 2200:
        yield "year, month and day", Period.day(whole // 10000, whole // 100 % 100, whole % 100)
    if 2500 <= whole < 80000:
        yield "spreadsheet days", Period(DAILY, whole + _EXCEL_EPOCH)
    if 650000 < whole < 780000:
        yield "MATLAB days", Period(DAILY, whole + _MATLAB_EPOCH)
