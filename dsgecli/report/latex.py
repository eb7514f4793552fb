"""Tables and equations as LaTeX. Tables need booktabs, graphicx and longtable, and equations amsmath."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from dsgecli.messages import printable
from dsgecli.report.formulas import GREEK, Formula
from dsgecli.results.result import Table
from dsgecli.results.table_output import fitting_columns, numeric_columns, text_columns

_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    # After the end of a row, a bracket or a star would be read as its argument.
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
}
# In characters: what fits across a page.
_TABLE_WIDTH, _LONG_TABLE_WIDTH, _LINE_WIDTH = 135, 90, 60
PAGE_ROWS = 45
# The headings under which `beta` and `gamma` are distributions, not parameters.
_SHAPES = ("prior", "distribution")
_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,booktabs,graphicx,longtable}
\allowdisplaybreaks
"""


def escape(text: str) -> str:
    return "".join(_ESCAPES.get(character) or _greek(character) for character in printable(text))


def _greek(character: str) -> str:
    """pdfLaTeX has no Greek in text."""
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    name = match and (match[2].lower() if match[1] == "SMALL" else match[2].title()).replace("amda", "ambda")
    return f"$\\{name}$" if name in GREEK else character


def document(body: str) -> str:
    return f"{_PREAMBLE}\\begin{{document}}\n{body}\\end{{document}}\n"


def latex_table(table: Table, symbols: Mapping[str, str] | None = None, digits: int | None = None) -> str:
    """`symbols` are set in place of names: in the column headed `symbol`, or else wherever one is a cell.

    A wide table comes in parts.
    """
    notes = "".join(f"\\noindent {escape(note)}\\par\n" for note in table.notes)
    if not table.rows:
        return f"\\paragraph*{{{escape(table.title)}}}\n{notes}\n"
    columns, is_numeric, cells = text_columns(table), numeric_columns(table), latex_columns(table, symbols, digits)
    parts, is_long = [], len(table.rows) > PAGE_ROWS
    for part, chosen in enumerate(fitting_columns(columns, _LONG_TABLE_WIDTH if is_long else _TABLE_WIDTH)):
        header, *rows = (" & ".join(row) + r" \\" for row in zip(*(cells[k] for k in chosen), strict=True))
        caption = rf"\caption{{{escape(table.title)}{', continued' if part > 0 else ''}}}"
        alignment = "".join("r" if is_numeric[k] else "l" for k in chosen)
        parts += (_across_pages if is_long else _on_one_page)(
            caption, alignment, [r"\toprule", header, r"\midrule"], rows
        )
    return "\n".join([*parts, notes, ""])


def latex_columns(table: Table, symbols: Mapping[str, str] | None, digits: int | None) -> list[list[str]]:
    """Each column's header and cells."""
    columns, is_numeric = text_columns(table), numeric_columns(table)
    for row, cells in enumerate(table.rows if digits is not None else (), 1):
        for column, value in zip(columns, cells, strict=True):
            if isinstance(value, float) and math.isfinite(value):
                column[row] = f"{value:z.{digits}f}"
    named = partial(_name, symbols if symbols and "symbol" not in table.header else {})
    found = [
        [named(header), *map(_number if numeric else escape if header.lower() in _SHAPES else named, column)]
        for (header, *column), numeric in zip(columns, is_numeric, strict=True)
    ]
    if symbols and "symbol" in table.header:
        at = list(table.header).index("symbol")
        found[at][1:] = [f"${symbols[name]}$" for name in columns[at][1:]]
    return found


def _name(symbols: Mapping[str, str], text: str) -> str:
    """Also in `stderr e`, `corr e, u` and `y(-1)`."""
    if not re.fullmatch(r"(stderr |corr \w+, )?\w+(\([-+]\d+\))?", text):
        return escape(text)
    kind, *shocks = re.split(r",? ", text)
    if shocks and all(shock in symbols for shock in shocks):
        function = r"\sigma" if kind == "stderr" else r"\mathrm{corr}"
        return f"${function}({', '.join(symbols[shock] for shock in shocks)})$"
    return "".join(f"${symbols[part]}$" if part in symbols else escape(part) for part in re.split(r"(\w+)", text))


def _on_one_page(caption: str, alignment: str, head: list[str], rows: list[str]) -> list[str]:
    """No float, so that the notes stay below it; and it shrinks if it is wider than the text."""
    return [
        r"\par\medskip\noindent\begin{minipage}{\linewidth}\centering",
        r"\expandafter\def\csname @captype\endcsname{table}" + caption + r"\smallskip\small",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        *(rf"\begin{{tabular}}{{{alignment}}}", *head, *rows, r"\bottomrule", r"\end{tabular}}"),
        r"\end{minipage}\par\medskip",
    ]


def _across_pages(caption: str, alignment: str, head: list[str], rows: list[str]) -> list[str]:
    return [
        rf"{{\footnotesize\begin{{longtable}}{{{alignment}}}",
        *(caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"),
        *(*rows, r"\end{longtable}}"),
    ]


def _number(text: str) -> str:
    if match := re.fullmatch(r"(-?[\d.]+|-?inf)(?:e([-+]\d+))?", text):
        mantissa = match[1].replace("inf", r"\infty")
        return rf"${mantissa} \times 10^{{{int(match[2])}}}$" if match[2] else f"${mantissa}$"
    return escape(text)


def latex_equations(formulas: Iterable[Formula], *, tags: bool = False) -> str:
    parts = []
    for formula in formulas:
        first, *others = _lines(formula)
        body = first if not others else "\\begin{aligned}\n&" + "\\\\\n&\\qquad ".join([first, *others])
        body += "\n\\end{aligned}" if others else ""
        name, kind = escape(formula.name), "equation" if formula.number else "equation*"
        heading = "" if not name else f"\\noindent {name}\n" if tags else f"% {name}\n"
        parts.append(f"{heading}\\begin{{{kind}}}\n{body}\n\\end{{{kind}}}\n")
    return "".join(parts)


def _lines(formula: Formula) -> Iterator[str]:
    line = ""
    for piece in formula.pieces:
        if line and _printed_length(f"{line} {piece}") > _LINE_WIDTH:
            yield line
            line = "{}"
        line = f"{line} {piece}".strip()
    yield line


def _printed_length(tex: str) -> int:
    return len(re.sub(r"\\[A-Za-z]+", "x", re.sub(r"\\(?:left|right|mathrm|frac|,)|[{}_^ ]", "", tex)))
