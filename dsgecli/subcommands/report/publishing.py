"""`dsge report` and `dsge plot`: a results file's contents as a page, or as image files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from dsgecli.errors import COMMAND_LINE, InputError, did_you_mean
from dsgecli.report.charts import Chart, Layout, Sketch
from dsgecli.report.images import write_charts
from dsgecli.report.page import Section, Verdict, html_page
from dsgecli.results.overview import heading
from dsgecli.results.record import RunRecord
from dsgecli.subcommands.report.contents import Contents

_MOST_FIGURES = 60
# Other names by which users know these sections.
_ALIASES = {
    "smooth": "smoothed",
    "decompose": "shock_decomposition",
    "simulate": "simulation",
    "moment_estimates": "estimates",
}


def report_page(contents: Contents) -> str:
    sections = (_abridged(make()) for make in contents.plan().values())
    filled = (each for each in sections if each.notes or each.tables or each.charts or each.details)
    return html_page(heading(contents.record), verdict_of(contents.record), filled)


def _abridged(section: Section) -> Section:
    if section.name != "figures" or len(section.charts) <= _MOST_FIGURES:
        return section
    note = f"The first {_MOST_FIGURES} of {len(section.charts)}; `dsge plot` writes them all."
    return replace(section, charts=section.charts[:_MOST_FIGURES], notes=[note])


def verdict_of(record: RunRecord) -> Verdict:
    own = record.results_of(record.estimation) if record.estimation else record.results
    found = {result.key: result for result in reversed(own)}
    if convergence := found.get("convergence"):
        headline, _, figures = str(convergence.facts["verdict"]).partition(": ")
        lines = [figures, convergence.tables[0].notes[0], str(convergence.facts.get("remedy") or "")]
        if convergence.facts["converged"]:
            return Verdict("good", headline.capitalize(), [line for line in lines if line])
        return Verdict("bad", f"{headline.capitalize()}: do not rely on these estimates", list(filter(None, lines)))
    if estimate := found.get("mode") or found.get("moment_estimates"):
        table = estimate.tables[0]
        return Verdict("neutral", f"{table.title}: point estimates, with no posterior draws", table.notes)
    if record.estimation:
        return Verdict("neutral", "Nothing was estimated: the results hold at the starting values")
    solved = (
        "Solved at the calibration; nothing"
        if found.keys() & {"decision_rules", "policy", "irf", "path", "simulation"}
        else "Nothing"
    )
    notes = [note for table in found["eigenvalues"].tables for note in table.notes] if "eigenvalues" in found else []
    return Verdict("neutral", f"{solved} was estimated", notes)


def write_figures(
    contents: Contents, names: Sequence[str], target: Path, image_format: str | None, layout: Layout
) -> Iterator[Path]:
    """Into a folder, a file a chart; or with no `image_format`, all into the one file `target`."""
    charts = {
        stem: replace(chart, layout=layout) if isinstance(chart, Chart) else chart
        for stem, chart in named_charts(contents, names)
    }
    if image_format is None:
        write_charts(target, list(charts.values()))
        yield target
        return
    for stem, chart in charts.items():
        write_charts(path := target / f"{stem}.{image_format}", [chart])
        yield path


def named_charts(contents: Contents, names: Sequence[str]) -> Iterator[tuple[str, Chart | Sketch]]:
    taken: set[str] = set()
    for section in _drawn_sections(contents, names):
        for chart in section.charts:
            stem = re.sub(r"\W", "_", f"{section.name}_{chart.name}" if chart.name else section.name)
            # Some file systems take `irf_e` and `irf_E` for one name.
            while stem.lower() in taken:
                stem += "_"
            taken.add(stem.lower())
            yield stem, chart


def _drawn_sections(contents: Contents, names: Sequence[str]) -> list[Section]:
    plan = contents.plan()
    wanted = [_ALIASES.get(name, name.replace("-", "_")) for name in names]
    sections = {name: plan[name]() for name in wanted or plan if name in plan}
    for name in wanted:
        if name not in sections or not sections[name].charts:
            known = contents.figure_names()
            raise InputError(
                "unknown-figure",
                f"this results file has no figure `{name}`",
                COMMAND_LINE,
                details=[*(sections[name].notes if name in sections else ()), f"it has: {', '.join(known) or 'none'}"],
                help=did_you_mean(name, known),
            )
    if not any(section.charts for section in sections.values()):
        remedy = (
            "figures come from `stoch_simul`, `perfect_foresight_solver`, `estimation`, MATLAB's `plot` and the like"
        )
        raise InputError("nothing-to-draw", "this results file has nothing to draw", help=remedy)
    return list(sections.values())
