"""`collect_latex_files`: one document with what `write_latex_*` has written, and every table so far."""

from dsgecli.commands.traits import Traits
from dsgecli.language.statements import Command, ModelFile
from dsgecli.report.formulas import declared_tex
from dsgecli.report.latex import document, latex_table
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings, Reported

TRAITS = Traits(only_reports=True)
_TITLES = {
    **{name: f"The {name} model" for name in ("original", "dynamic", "static")},
    "steady_state": "The steady state",
    "latex_definitions": "Definitions",
    "latex_parameters": "Parameters",
    "priors_table": "Priors",
}


def run(statement: Command, source: ModelFile, findings: Findings, reported: Reported, files: Files) -> None:
    parts = [
        f"\\section*{{{_TITLES[name]}}}\n\\setcounter{{equation}}{{0}}\n{body}"
        for name, body in findings.latex_parts.items()
    ]
    latest = {result.key: result for result in reported if result.tables}
    symbols = declared_tex(source.statements)
    tables = [latex_table(table, symbols) for result in latest.values() for table in result.tables]
    text = document("".join([*parts, "\\section*{Results}\n", *tables]))
    files.write_text(f"{source.name}_TeX_binder.tex", text, statement.place)
