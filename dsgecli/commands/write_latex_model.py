"""`write_latex_original_model`, and its `dynamic`, `static` and `steady_state` kin."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli.commands.traits import Traits
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import Command, ModelFile
from dsgecli.model.model import Model
from dsgecli.report.formulas import Typesetter
from dsgecli.report.latex import document, latex_equations
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings

TRAITS = Traits(only_reports=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    write_equation_tags: bool = False


def run(
    statement: Command, options: Options, source: ModelFile, model: Model, files: Files, findings: Findings
) -> Iterator[Findings]:
    """FORM.tex compiles alone, and FORM_content.tex is for a paper to input."""
    form = statement.keyword.removeprefix("write_latex_").removesuffix("_model")
    statements = model.planner.statements if model.planner and form != "original" else source.statements
    typesetter = Typesetter(statements, "static" if form == "steady_state" else form)
    formulas = typesetter.steady_state() if form == "steady_state" else typesetter.model()
    body = latex_equations(formulas, tags=options.write_equation_tags)
    for name, text in ((form, document(body)), (f"{form}_content", body)):
        files.write_text(f"{source.name}/latex/{name}.tex", text, statement.place)
    yield replace(findings, latex_parts={**findings.latex_parts, form: body})
