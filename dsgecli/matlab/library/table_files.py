"""`readtable`, `writetable` and their kin."""

import csv
import datetime
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from dsgecli.files import whole_or_nothing
from dsgecli.matlab.dates import Dates, read_date
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import is_word, named_options, one_of, text_packer
from dsgecli.matlab.library.files import separator_of, writing
from dsgecli.matlab.library.grids import (
    Cell,
    header_count,
    is_workbook,
    numbers_of,
    sheet_rows,
    text_rows,
    trimmed,
    within,
)
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.skipped import skip_spreadsheet
from dsgecli.matlab.library.spreadsheets import cell_array, data_file, day_of
from dsgecli.matlab.library.tables import as_table
from dsgecli.matlab.library.text import valid_name
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.table import Table
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Object,
    String,
    Value,
    as_array,
    as_int,
    as_text,
    as_texts,
    as_vector,
    cell_of,
    elements,
    is_true,
    known,
    shape_of,
    tidy,
)


def _table_column(cells: Sequence[Cell], pack_texts: Callable[..., Array], reads_dates: bool) -> Value:
    """Of the kind that most of its cells are."""
    filled = [cell for cell in cells if cell != ""]
    if 2 * sum(isinstance(cell, float) for cell in filled) >= len(filled):
        return tidy(numbers_of([cells]).T)
    if reads_dates and all(
        isinstance(cell, datetime.date) or re.fullmatch(r"\d{4}-\d\d-\d\d", str(cell)) for cell in filled
    ):
        days = [
            day_of(cell) if isinstance(cell, datetime.date) else read_date(str(cell)) if cell else math.nan
            for cell in cells
        ]
        return Dates(np.reshape(days, (-1, 1)))
    return pack_texts((f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in cells), (-1, 1))


@function("readtable readmatrix readcell", takes_call=True)
def _read(call: Call, name: Value, *pairs: Value) -> Value:
    path = data_file(call, name)
    options = named_options(
        pairs,
        sheet=1.0,
        range="",
        delimiter="",
        numheaderlines=0.0,
        headerlines=0.0,
        readvariablenames=EMPTY,
        readrownames=False,
        variablenamingrule="modify",
        preservevariablenames=False,
        filetype="",
        useexcel=False,
        texttype="char",
        datetimetype="datetime",
        encoding="",
        treatasmissing=EMPTY,
        treatasempty=EMPTY,
        outputtype="double",
    )
    skipped, span = as_int(options["numheaderlines"]) or as_int(options["headerlines"]), as_text(options["range"])
    if is_workbook(path):
        rows = sheet_rows(call, path, options["sheet"])[skipped:]
    else:
        rows = text_rows(call, path, separator_of(options["delimiter"]), skipped)
    rows = within(rows, span) if span else trimmed(rows)
    missing = [*as_texts(options["treatasmissing"]), *as_texts(options["treatasempty"])]
    rows = [["" if cell in missing else cell for cell in row] for row in rows] if missing else rows
    pack_texts = text_packer(options["texttype"])
    if call.name == "readcell":
        cells = cell_array(rows)
        has_strings = is_word(options["texttype"], "string")
        return cell_of((String(c) if has_strings and isinstance(c, str) else c for c in elements(cells)), cells.shape)
    if call.name == "readmatrix":
        one_of(options["outputtype"], {"double": "numbers"})
        return numbers_of(rows if re.search(r"\d", span) else rows[header_count(rows) :])
    if not rows:
        return Table({})
    count, has_names = header_count(rows), options["readvariablenames"]
    if 0 not in shape_of(has_names):
        count = max(count, 1) if is_true(has_names) else count * (not span)
    titles = rows[count - 1] if count and (0 in shape_of(has_names) or is_true(has_names)) else [""] * len(rows[0])
    keeps = options["variablenamingrule"] == "preserve" or is_true(options["preservevariablenames"])
    names: list[str] = []
    for at, title in enumerate(titles, 1):
        text = f"{title:.15g}" if isinstance(title, float) else str(title) or f"Var{at}"
        text = text if keeps else valid_name(text)
        names.append(f"{text}_1" if text in names else text)
    reads_dates = one_of(options["datetimetype"], {"datetime": True, "text": False})
    columns = [_table_column([row[at] for row in rows[count:]], pack_texts, reads_dates) for at in range(len(names))]
    if is_true(options["readrownames"]):
        return Table.of(names[1:], columns[1:], [str(row[0]) for row in rows[count:]])
    return Table.of(names, columns)


def _fields(value: Value) -> list[str]:
    if isinstance(value, Object):
        return value.lines()
    return (
        [value]
        if isinstance(value, str)
        else [f"{number:.15g}".replace("nan", "NaN") for number in as_vector(value)] or [""]
    )


@function("writetable writecell", takes_call=True, takes_unknown=True)
def _write(call: Call, value: Value, name: Value, *pairs: Value) -> None:
    if is_workbook(Path(as_text(name))):
        skip_spreadsheet(call, name)
        return
    with call.frame.interpreter.folders.stale_on_failure(as_text(name)):
        options = named_options(pairs, delimiter=",", writevariablenames=True, writerownames=False, filetype="")
        check_shape(shape_of(value), MAX_CELLS)
        call.frame.interpreter.budget.spend(math.prod(shape_of(value)))
        cells = as_array(value).tolist() if call.name == "writecell" else zip(*as_table(value).cells(), strict=True)
        rows = [[text for cell in row for text in _fields(known(cell))] for row in cells]
        if isinstance(value, Table):
            widths = {key: 1 if isinstance(each, str) else shape_of(each)[1] for key, each in value.columns.items()}
            rows.insert(
                0, [f"{key}_{at + 1}" if width > 1 else key for key, width in widths.items() for at in range(width)]
            )
            if value.row_names and is_true(options["writerownames"]):
                rows = [[title, *row] for title, row in zip(["Row", *value.row_names], rows, strict=True)]
            rows = rows[not is_true(options["writevariablenames"]) :]
        check_shape([sum(len(text) for row in rows for text in row)])
    with (
        writing(call, as_text(name)) as path,
        whole_or_nothing(path) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        csv.writer(file, delimiter=separator_of(options["delimiter"]), lineterminator="\n").writerows(rows)
