"""What the `write_latex_*` commands share. Their files go to MODEL/latex, as Dynare's do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dsgecli.language.statements import Command
from dsgecli.report.formulas import Formula, Typesetter, symbols_of, tex_of
from dsgecli.report.latex import document, latex_equations, latex_table
from dsgecli.results.result import Table
from dsgecli.tasks.options import CommandOptions
from dsgecli.tasks.session import Session
from dsgecli.tasks.written_files import write_text


@dataclass(frozen=True)
class EquationOptions(CommandOptions):
    write_equation_tags: bool = False


def write_model(session: Session, statement: Command, timing: str) -> None:
    write_equations(session, statement, timing, Typesetter(session.source.statements, timing).model())


def write_equations(session: Session, statement: Command, name: str, formulas: Iterable[Formula]) -> None:
    """NAME.tex compiles alone, and NAME_content.tex is for a paper to input."""
    body = latex_equations(formulas, tags=session.options(EquationOptions, statement).write_equation_tags)
    _write(session, statement, name, document(body))
    _write(session, statement, f"{name}_content", body)
    session.latex_parts[name] = body


def write_tables(session: Session, statement: Command, name: str, tables: Sequence[Table]) -> None:
    """A column headed `symbol` holds names, which are set as their TeX."""
    declared = symbols_of(session.source.statements, "var", "varexo", "varexo_det", "parameters")
    symbols = {symbol.name: tex_of(symbol.name, symbol.tex) for symbol in declared}
    for quantity in (str(row[0]) for table in tables for row in table.rows if row[0] not in symbols):
        kind, _, names = quantity.partition(" ")
        inner = ", ".join(symbols[each] for each in names.split(", "))
        symbols[quantity] = rf"\mathrm{{{'sd' if kind == 'stderr' else 'corr'}}}({inner})"
    body = "".join(latex_table(table, symbols) for table in tables if table.rows)
    _write(session, statement, f"{session.source.name}_{name}", body)
    session.latex_parts[name] = body


def long_name(session: Session, name: str) -> str:
    symbol = session.model.symbols.get(name)
    return symbol.attributes.get("long_name", "") if symbol else ""


def _write(session: Session, statement: Command, name: str, text: str) -> None:
    write_text(session, f"{session.source.name}/latex/{name}.tex", text, statement.place)
