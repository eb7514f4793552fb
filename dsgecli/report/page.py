"""One HTML page that needs no other file, no script and no network."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from importlib.resources import files
from itertools import islice

from latex2mathml.converter import convert

from dsgecli.messages import printable
from dsgecli.report.background import drawn_as_they_come
from dsgecli.report.charts import Chart, Sketch
from dsgecli.report.formulas import Formula
from dsgecli.report.rendering import render
from dsgecli.results.result import Table
from dsgecli.results.table_output import numeric_columns, text_columns

_MOST_ROWS = 250
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


@dataclass(frozen=True)
class Verdict:
    """`tone` is good, bad or neutral."""

    tone: str
    headline: str
    details: Sequence[str] = ()


@dataclass(frozen=True)
class Section:
    """`name` is the section's anchor, and its name to `dsge plot`. `details` are tables that start folded."""

    name: str
    title: str
    notes: Sequence[str] = ()
    formulas: Sequence[Formula] = ()
    tables: Sequence[Table] = ()
    charts: Sequence[Chart | Sketch] = ()
    details: Sequence[Table] = ()
    listing: str = ""


def html_page(heading: Table, verdict: Verdict, made: Iterable[Section]) -> str:
    """A section's charts may be drawn while the next is being `made`."""
    sections: list[Section] = []

    def charts() -> Iterator[Chart | Sketch]:
        for section in made:
            sections.append(section)
            yield from section.charts

    figures = iter(drawn_as_they_come(charts(), _figure))
    links = "".join(f'<a href="#{escape(section.name)}">{_text(section.title)}</a>' for section in sections)
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(heading.title)}</title>",
        f"<style>\n{files(__package__).joinpath('page.css').read_text('utf-8')}</style></head><body><main>",
        f"<header><h1>{_text(heading.title)}</h1>{_paragraphs(heading.notes)}</header>",
        f'<div id="verdict" class="{verdict.tone}"><strong>{_text(verdict.headline)}</strong>',
        f"{_paragraphs(verdict.details)}</div><nav>{links}</nav>",
    ]
    for section in sections:
        parts += _section(section, islice(figures, len(section.charts)))
    return "\n".join([*parts, "</main></body></html>\n"])


def html_fragment(tables: Sequence[Table], folded: Mapping[str, Sequence[Table]]) -> str:
    """For a notebook's cell. The classes keep its MathJax from reading dollar signs as TeX."""
    parts = list(map(_table, tables))
    for name, group in folded.items():
        parts += [f"<details><summary>{_text(name)}</summary>{''.join(map(_table, group))}</details>"] if group else []
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _section(section: Section, figures: Iterable[str]) -> Iterator[str]:
    yield f'<section id="{escape(section.name)}"><h2>{_text(section.title)}</h2>{_paragraphs(section.notes)}'
    yield from map(_formula, section.formulas)
    yield from map(_table, section.tables)
    yield from figures
    if section.details:
        summary = _text(section.details[0].title) if len(section.details) == 1 else "Tables"
        yield f"<details><summary>{summary}</summary>{''.join(map(_table, section.details))}</details>"
    if section.listing:
        yield f"<details><summary>The model file</summary><pre>{escape(printable(section.listing))}</pre></details>"
    yield "</section>"


def _text(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(printable(text)))


def _paragraphs(notes: Sequence[str]) -> str:
    return "".join(f'<p class="note">{_text(note)}</p>' for note in notes)


def _formula(formula: Formula) -> str:
    """Browsers break no line inside MathML, so each piece is an element of its own."""
    pieces = [_mathml(piece if index == 0 else f"{{}} {piece}") for index, piece in enumerate(formula.pieces)]
    label = f"{_text(formula.name)} ({formula.number})" if formula.number else "definition"
    return f'<div class="equation"><div>{"<wbr>".join(pieces)}</div><span>{label}</span></div>'


def _mathml(tex: str) -> str:
    try:
        markup = convert(re.sub(r"\\bar\b", r"\\overline", tex))
    except Exception:  # The converter's errors share no base class.
        return f"<code>{escape(tex)}</code>"
    return re.sub("^<math[^>]*>", '<math displaystyle="true">', markup)


def _table(table: Table) -> str:
    if not table.rows:
        return f"<h3>{_text(table.title)}</h3>{_paragraphs(table.notes)}"
    notes = list(table.notes)
    if len(table.rows) > _MOST_ROWS:
        notes.append(f"The first {_MOST_ROWS} of {len(table.rows)} rows; `dsge export` gives them all.")
        table = Table(table.title, table.header, table.rows[:_MOST_ROWS])
    kinds = ["" if numeric else ' class="text"' for numeric in numeric_columns(table)]
    header, *rows = zip(*text_columns(table), strict=True)

    def row(tag: str, cells: Sequence[str]) -> str:
        texts = (
            cell if kind else re.sub("^-", "\N{MINUS SIGN}", cell) for kind, cell in zip(kinds, cells, strict=True)
        )
        return "<tr>" + "".join(f"<{tag}{k}>{escape(text)}</{tag}>" for k, text in zip(kinds, texts, strict=True))

    body = f"<thead>{row('th', header)}</thead><tbody>{''.join(row('td', cells) for cells in rows)}</tbody>"
    return f'<h3>{_text(table.title)}</h3><div class="table"><table>{body}</table></div>{_paragraphs(notes)}'


def _figure(chart: Chart | Sketch, salt: str) -> str:
    svg = render([replace(chart, heading="") if isinstance(chart, Sketch) else chart], "svg", salt).decode()
    svg = svg[svg.index("<svg") :]
    label = f'role="img" aria-label="{escape(printable(chart.title))}"'
    svg = re.sub(r'<g id="[\w.]+"', "<g", svg)
    # A hundredth of a point is finer than any screen or printer, and halves the page.
    svg = re.sub(r' d="[^"]*"', lambda path: " " + " ".join(re.sub(r"(?<=\.\d\d)\d+", "", path[0]).split()), svg)
    if isinstance(chart, Chart):
        return f"<figure {label}>{svg}</figure>"
    gaps = _paragraphs([f"Not drawn: {gap}." for gap in chart.figure.get("gaps", "").splitlines()])
    return f'<h3>{_text(chart.title)}</h3><figure class="sketch" {label}>{svg}</figure>{gaps}'
