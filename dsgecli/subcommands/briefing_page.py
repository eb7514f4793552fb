"""A whole forecasting round, and the page and the workbook that show it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dsgecli.errors import Problem
from dsgecli.report.charts import Chart
from dsgecli.report.images import write_file
from dsgecli.report.page import Section, Verdict, html_page
from dsgecli.results.record import RunRecord
from dsgecli.results.result import Result, Table
from dsgecli.storage.workbook_export import export_workbook
from dsgecli.subcommands.forecast_round import LAST_ROUND, PUBLISHED, Wanted
from dsgecli.subcommands.forecasts import Round

CHANGE = "forecast_change"


@dataclass(frozen=True, eq=False)
class Briefing:
    opened: Round
    wanted: Wanted
    results: dict[str, Result]
    charts: dict[str, Chart]
    notes: Sequence[str]
    warnings: Sequence[Problem]

    def write(self, page: Path) -> tuple[Path, Path]:
        """The workbook lies beside the page, under the same stem."""
        forecaster, workbook = self.opened.forecaster, page.with_suffix(".xlsx")
        name, time = forecaster.fitted.problem.model.name, self.results["forecast"].arrays["mean"].axes[1]
        heading = Table(f"Forecast for {time.labels[0]} to {time.labels[-1]}: {name}", notes=self.notes)
        text = html_page(heading, self._verdict(), self._sections())
        page.parent.mkdir(parents=True, exist_ok=True)
        about = Result(
            "round", {}, [Table(heading.title, ["", ""], [("note", note) for note in (*self.notes, *self._doubts)])]
        )
        export_workbook(RunRecord("briefing", name, "", forecaster.seed, {}, (about, *self.results.values())), workbook)
        write_file(page, text.encode(errors="replace"))
        return page, workbook

    @property
    def _doubts(self) -> list[str]:
        return [f"{each.message[0].upper()}{each.message[1:]}." for each in self.warnings]

    def _verdict(self) -> Verdict:
        judgement = self.wanted.judgement
        lines = [*judgement.remarks, *(f"`{line}`" for line in judgement.lines())]
        headline = (
            "The baseline holds this judgement" if judgement.lines() else "The baseline is the model's own forecast"
        )
        return Verdict("bad" if self.warnings else "neutral", headline, [*lines, *self._doubts])

    def _sections(self) -> Iterator[Section]:
        scenarios = [
            f"{each.name}: {' '.join([*each.remarks, '; '.join(f'`{line}`' for line in each.lines())])}"
            for each in self.wanted.scenarios
        ]
        differences = [name for name in self.charts if name.startswith("difference_")]
        news = ["Each series' bars are the effect of its new observations, at this round's parameters."]
        judged = [table for table in self._tables("scenarios") if table.title.startswith("Shocks that")]
        levels = [table for table in self._tables("scenarios") if not any(table is each for each in judged)]
        sections = [
            Section(
                "forecast",
                "Forecast",
                tables=[self._means()],
                charts=self._charts("forecast"),
                details=self._tables("forecast", LAST_ROUND, PUBLISHED),
            ),
            Section("risks", "Risks", tables=self._tables("query")),
            Section(
                "news",
                "Since the last round",
                news,
                tables=self._tables("releases"),
                charts=self._charts(CHANGE),
                details=self._tables(CHANGE),
            ),
            Section(
                "shocks",
                "What drives the forecast",
                charts=self._charts("shocks"),
                details=self._tables("forecast_decomposition"),
            ),
            Section(
                "scenarios", "Scenarios", scenarios, charts=self._charts("scenarios", *differences), details=levels
            ),
            Section(
                "judgement",
                "How likely the conditions are",
                tables=[*self._tables("judgement"), *judged],
                charts=self._charts("implied_shocks"),
            ),
            Section(
                "record",
                "Track record",
                self._record_notes(),
                charts=self._charts("rmse", "log_score", "pit"),
                details=self._tables("evaluation"),
            ),
            Section("estimates", "Estimates", details=self._tables("update", "posterior")),
        ]
        return (each for each in sections if each.tables or each.charts or each.details)

    def _means(self) -> Table:
        """Time runs across, as a committee is used to."""
        mean = self.results["forecast"].arrays["mean"]
        rows = [
            [str(name), *(f"{value:.2f}" if np.ptp(row) > 0.1 else f"{value:.4f}" for value in row)]
            for name, row in zip(mean.axes[0].labels, mean.values, strict=True)
        ]
        return Table("The mean", ["", *map(str, mean.axes[1].labels)], rows)

    def _record_notes(self) -> list[str]:
        if not (record := self.results.get("evaluation")):
            return []
        time = record.arrays["by_origin/pit"].axes[3]
        parameters = "estimated anew at each origin" if record.facts["refit"] else "those of this round"
        return [
            f"First forecasts for {time.labels[0]} to {time.labels[-1]}, on today's vintage of the data. "
            f"The parameters are {parameters}."
        ]

    def _tables(self, *keys: str) -> list[Table]:
        return [table for key in keys if key in self.results for table in self.results[key].tables]

    def _charts(self, *names: str) -> list[Chart]:
        return [self.charts[name] for name in names if name in self.charts]
