"""A table saved in any usual way gives the clean file's numbers; a broken one is refused with its row."""

import numpy as np
import pytest

from dsgecli.data.observations import read_observations
from dsgecli.errors import InputError

DATES = ("1999Q3", "1999Q4", "2000Q1", "2000Q2", "2000Q3")
VALUES = [[1.5, -0.25], [2.25, 0.5], [-3.0, 1234.5], [0.125, 4.0], [5.5, 0.75]]
ROWS = [f"{date},{y},{pi}" for date, (y, pi) in zip(DATES, VALUES, strict=True)]
CLEAN = "\n".join(["date,y,pi", *ROWS]) + "\n"


@pytest.fixture
def read(tmp_path):
    def read_content(content, names=("y", "pi")):
        (tmp_path / "us.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_observations("us.csv", tmp_path, names)

    return read_content


def dated(*dates):
    return "date,y,pi\n" + "".join(f"{date},{y},{pi}\n" for date, (y, pi) in zip(dates, VALUES, strict=True))


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "unmarked UTF-16": CLEAN.encode("utf-16-le"),
    "code page": ("Données trimestrielles\n" + CLEAN).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "padding of NULs": CLEAN + "\0\0\0",
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "Excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", "   "),
    "quoted thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "title and note": f"US data, y and pi\n\n{CLEAN}\nSource: BEA, 2024\n,,\n",
    "dashes for units": CLEAN.replace("pi\n", "pi\n,-,-\n"),
    "units": CLEAN.replace("pi\n", "pi\n,2012=100,% p.a.\n"),
    "total": CLEAN + "Total,6.375,1239.5\n",
    "padded capitals": CLEAN.replace("date,y,pi", " Date , Y , PI "),
    "commented header": "# " + CLEAN,
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "newest first": "\n".join(["date,y,pi", *ROWS[::-1]]),
    "Unicode minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "a row a series": "\n".join(map(",".join, zip(*(line.split(",") for line in CLEAN.split()), strict=True))),
    "year and quarter": CLEAN.replace("date", "year,quarter").replace("Q", ","),
    "1999-Q3": CLEAN.replace("Q", "-Q"),
    "1999:3": CLEAN.replace("Q", ":"),
    "1999.3": CLEAN.replace("Q", "."),
    "1999 q3": CLEAN.replace("Q", " q"),
    "Q3 1999": dated(*(f"{date[4:]} {date[:4]}" for date in DATES)),
    "Roman": dated("1999:III", "1999:IV", "2000:I", "2000:II", "2000:III"),
    "fractions": dated(1999.5, 1999.75, 2000, 2000.25, 2000.5),
    "ISO": dated("1999-07-01", "1999-10-01", "2000-01-01", "2000-04-01", "2000-07-01"),
    "month first": dated("7/1/1999", "10/1/1999", "1/1/2000", "4/1/2000", "7/1/2000"),
    "day first": dated("01/07/1999", "01/10/1999", "01/01/2000", "01/04/2000", "01/07/2000"),
    "last days": dated("30.09.1999", "31.12.1999", "31.03.2000", "30.06.2000", "30.09.2000"),
    "month names": dated("Sep-99", "Dec-99", "Mar-00", "Jun-00", "Sep-00"),
    "serial days": dated(36342, 36434, 36526, 36617, 36708),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_usual_form_gives_the_clean_result(read, capsys, form):
    found = read(FORMS[form])
    assert (found.values.tolist(), found.dates) == (VALUES, DATES)
    assert "warning" not in capsys.readouterr().err


def test_a_table_needs_no_dates(read):
    found = read("pi,y\n" + "".join(f"{pi},{y}\n" for y, pi in VALUES))
    assert (found.values.tolist(), found.dates) == (VALUES, None)


@pytest.mark.parametrize("spelling", ["", "NaN", "NA", "n/a", "#N/A", ".", "-", "null", ".."])
def test_a_missing_value_keeps_its_period_and_is_reported(read, spelling):
    found = read(CLEAN.replace("2.25", spelling))
    assert np.argwhere(np.isnan(found.values)).tolist() == [[1, 0]]
    assert "1 of `y` (the first in 1999Q4)" in found.describe()


def test_dashes_below_the_header_are_flagged_where_no_date_tells_what_they_are(read, capsys):
    assert len(read("y,pi\n-,-\n1,2\n").values) == 2
    assert "row 2 has only dashes" in capsys.readouterr().err


def test_an_empty_line_in_a_single_column_is_flagged(read, capsys):
    found = read("y\n1.5\n\n2.5\n", ["y"])
    np.testing.assert_array_equal(found.values[:, 0], [1.5, np.nan, 2.5])
    assert "row 3 is empty" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (CLEAN.replace("2.25", "oops"), "data-not-a-number", "`oops` in row 3, series `y`"),
        (CLEAN.replace("5.5,0.75", "tbd,tbd"), "data-not-a-number", "row 6"),
        (CLEAN.replace("2.25", "2.25%"), "data-not-a-number", "5% could mean"),
        (CLEAN.replace("2.25", "#DIV/0!"), "data-not-a-number", "error value"),
        (CLEAN.replace("2.25", "inf"), "data-not-a-number", "finite"),
        (CLEAN.replace("2.25", "2,25"), "data-row-length", "row 3 has 4 cells"),
        (CLEAN.replace("2.25,", ""), "data-row-length", "row 3 has 2 cells"),
        (CLEAN.replace("2.25", '"2,25"'), "data-decimal-mark", "row 3"),
        ('y,pi\n"1,234",1\n"2,345",2\n', "data-decimal-mark", "could be 1234 or 1.234"),
        (CLEAN.replace("date", "y"), "data-column-repeated", "columns A and B"),
        (CLEAN.replace("pi", "pii"), "data-column-missing", "did you mean `pii`"),
        (CLEAN.replace(ROWS[2] + "\n", ""), "data-period-skipped", "2000Q1 is skipped"),
        (CLEAN + ROWS[-1], "data-period-repeated", "row 6 and row 7"),
        ("\n".join(["date,y,pi", ROWS[0], ROWS[2], ROWS[1], *ROWS[3:]]), "data-order", "row 3"),
        (CLEAN.replace("2000Q1", "2000Q7"), "data-date", "`2000Q7` in row 4"),
        (CLEAN + ",1,2\n", "data-date", "row 7 has no date"),
        ("date,y,pi\n", "data-empty", "no rows"),
        ("", "data-empty", "is empty"),
        (bytes(range(256)), "data-format", "not text"),
    ],
)
def test_a_broken_table_is_refused_with_its_cause(read, text, code, words):
    with pytest.raises(InputError) as caught:
        read(text)
    assert caught.value.problem.code == code
    assert words in str(caught.value)


def test_a_code_for_a_missing_value_is_flagged(read, capsys):
    assert read(CLEAN.replace("2.25", "-999")).values[1, 0] == -999
    assert "data-missing-code" in capsys.readouterr().err


def test_a_sample_is_chosen_by_position_or_date(read):
    whole = read(CLEAN)
    for first in (2, "1999Q4", "1999:4"):
        assert "rows 3 to 5, 3 periods (1999Q4 to 2000Q2)" in whole.sample(first, 3).describe()
    with pytest.raises(InputError, match="has 4 periods from 1999Q4"):
        whole.sample(2, 5)
