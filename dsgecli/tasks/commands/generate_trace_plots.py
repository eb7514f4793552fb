"""`generate_trace_plots`: the last estimation's chains, all in one figure."""

from dsgecli import messages
from dsgecli.language.statements import Command
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    from dsgecli.report.draw_charts import has_chains, trace_chart
    from dsgecli.report.images import write_charts

    draws, name = session.fit.draws if session.fit else None, session.source.name
    if draws and has_chains(draws):
        write_charts(session.source.folder / name / "graphs" / f"{name}_traces.pdf", [trace_chart(draws, {})])
    else:
        messages.note(f"`generate_trace_plots` at {statement.place} has no chains to draw")
