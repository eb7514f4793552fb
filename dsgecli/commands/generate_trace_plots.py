"""`generate_trace_plots`: the last estimation's chains, all in one figure."""

from dsgecli import messages
from dsgecli.commands.traits import Traits
from dsgecli.language.statements import Command, ModelFile
from dsgecli.state.findings import Findings

TRAITS = Traits(only_reports=True, is_costly=True)


def run(statement: Command, source: ModelFile, findings: Findings) -> None:
    from dsgecli.report.draw_charts import has_chains, trace_chart
    from dsgecli.report.images import write_charts

    draws, name = findings.fit.draws if findings.fit else None, source.name
    if draws and has_chains(draws):
        write_charts(source.folder / name / "graphs" / f"{name}_traces.pdf", [trace_chart(draws, {})])
    else:
        messages.note(f"`generate_trace_plots` at {statement.place} has no chains to draw")
