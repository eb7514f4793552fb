import io

import numpy as np

from dsgecli.results.result import Table, matrix_table
from dsgecli.results.table_output import write_table


def written(table):
    write_table(stream := io.StringIO(), table)
    return stream.getvalue()


def test_a_table_of_an_array_is_aligned():
    table = matrix_table("Title", "", ["a", "long"], ["x", "zero"], np.array([[1.5, 0.0], [np.nan, -1e-15]]))
    assert written(table) == "Title\n           x    zero\na     1.5000  0.0000\nlong     NaN  0.0000\n\n"


def test_a_wide_array_is_written_as_its_rows_would_be():
    generator = np.random.default_rng(0)
    values = generator.normal(size=(5, 90)) * 10.0 ** generator.integers(-20, 12, 90) * (generator.random(90) < 0.6)
    values[2, [3, 40]] = np.nan, -np.inf
    table = matrix_table("Title", "period", range(5), [f"v{index}%s" for index in range(90)], values)
    rows = [[label, *row] for label, row in enumerate(values.tolist())]
    assert table.rows[3:] == rows[3:] and table.rows[0] == rows[0]
    lines = written(table).splitlines()
    assert lines == written(Table(table.title, table.header, rows)).splitlines()
    assert max(map(len, lines)) <= 160
    assert [word for line in lines for word in line.split() if word.startswith("v")] == table.header[1:]
