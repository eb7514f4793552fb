"""A table as a file of its own for a paper: a float with a caption and a label. It needs booktabs and graphicx."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from dsgecli.report.latex import PAGE_ROWS, escape, latex_columns
from dsgecli.results.result import Table
from dsgecli.results.table_output import numeric_columns

_SIZES = {"stderr": "Std. dev. of", "corr": "Correlation of"}


@dataclass(frozen=True)
class Names:
    """What an author calls each name: its TeX symbol, and its long name."""

    symbols: Mapping[str, str] = field(default_factory=dict)
    long_names: Mapping[str, str] = field(default_factory=dict)

    def meaning(self, name: object) -> str:
        kind, *shocks = re.split(r",? ", str(name))
        if kind in _SIZES and shocks and all(map(self.long_names.get, shocks)):
            return f"{_SIZES[kind]} {' and '.join(_in_a_sentence(self.long_names[each]) for each in shocks)}"
        return self.long_names.get(str(name), "")


def _in_a_sentence(text: str) -> str:
    """An abbreviation keeps its capitals."""
    return text[0].lower() + text[1:] if text[1:2].islower() else text


def paper_table(
    table: Table, names: Names, label: str, digits: int | None = None, groups: Sequence[tuple[str, int]] = ()
) -> str:
    """`groups` stand over the last columns, each with the number that it spans."""
    if any(meanings := [names.meaning(row[0]) for row in table.rows]):
        rows = [[row[0], meaning, *row[1:]] for row, meaning in zip(table.rows, meanings, strict=True)]
        table = replace(table, header=[table.header[0], "", *table.header[1:]], rows=rows)
    table = replace(table, header=[each if each in names.long_names else _capital(each) for each in table.header])
    header, *body = (" & ".join(row) + r" \\" for row in zip(*latex_columns(table, names.symbols, digits), strict=True))
    head = [r"\toprule", *_group_lines(groups, len(table.header)), header, r"\midrule"]
    alignment = "".join("r" if is_numeric else "l" for is_numeric in numeric_columns(table))
    caption = rf"\caption{{{escape(table.title)}}}\label{{{label}}}"
    notes = [rf"\par\smallskip{{\footnotesize {escape(' '.join(table.notes))}\par}}"] if table.notes else []
    if len(body) > PAGE_ROWS:
        lines = [rf"{{\small\begin{{longtable}}{{{alignment}}}", caption + r" \\", *head, r"\endfirsthead", *head]
        lines += [r"\endhead", r"\bottomrule", r"\endfoot", *body, r"\end{longtable}}", *notes]
    else:
        lines = [r"\begin{table}[htbp]\centering", caption + r"\smallskip"]
        lines += [
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{alignment}}}",
        ]
        lines += [*head, *body, r"\bottomrule", r"\end{tabular}}", *notes, r"\end{table}"]
    return "\n".join([*lines, ""])


def _capital(heading: str) -> str:
    return heading if "=" in heading else (heading[:1].upper() + heading[1:]).replace("_", " ")


def _group_lines(groups: Sequence[tuple[str, int]], columns: int) -> list[str]:
    first = columns - sum(span for _, span in groups)
    cells, rules = [""] * first, ""
    for title, span in groups:
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{escape(title)}}}")
        rules, first = rules + rf"\cmidrule(lr){{{first + 1}-{first + span}}}", first + span
    return [" & ".join(cells) + r" \\", rules] if groups else []


def named_tables(tables: Iterable[Table]) -> Iterator[tuple[str, Table]]:
    """With a name for each that suits a file and a label. What a title has in brackets changes from run to run."""
    taken: set[str] = set()
    for table in (table for table in tables if table.rows):
        stem = "_".join(re.findall(r"[A-Za-z0-9]+", re.sub(r"\(.*\)", "", table.title))).lower()[:60] or "table"
        name = next(each for each in (stem, *(f"{stem}_{n}" for n in range(2, len(taken) + 2))) if each not in taken)
        taken.add(name)
        yield name, table
