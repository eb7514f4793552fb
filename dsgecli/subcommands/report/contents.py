"""The sections of a results file's report. What an estimation did not store is computed when it is asked for."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from dsgecli.errors import COMMAND_LINE
from dsgecli.language.heterogeneity import HOUSEHOLD_SHOCKS, HOUSEHOLD_VARIABLES
from dsgecli.language.model_edits import KINDS
from dsgecli.language.statements import Command
from dsgecli.model.declarations import position_of
from dsgecli.plain_values import from_plain
from dsgecli.priors.estimated import Estimated
from dsgecli.report import draw_charts
from dsgecli.report.charts import Chart, LongNames, Sketch, View
from dsgecli.report.formulas import Typesetter, symbols_of
from dsgecli.report.page import Section
from dsgecli.report.result_charts import charts_of, is_drawable
from dsgecli.results.record import RunRecord
from dsgecli.results.result import VALUE, Array, Result, Table, with_their_bands
from dsgecli.storage.results_file import named_results, read_run
from dsgecli.storage.stored_inputs import stored_source
from dsgecli.studies.stored_fit import StoredFit
from dsgecli.subcommands.report.supplements import FINDINGS, Supplements

# Beyond these, a page would be too long to read and slow to draw.
_MOST_VARIABLES, _MOST_REPEATS = 12, 3
_ESTIMATES = ("posterior", "mode", "moment_estimates", "log_marginal_density", "convergence")
_TITLES = {
    "irf": "Impulse responses",
    "predictive": "Checks of fit",
    "smoothed": "Smoothed shocks and variables",
    "filtered": "Filtered variables",
    "shock_decomposition": "Historical decomposition",
    "realtime_shock_decomposition": "Real-time decomposition",
    "generated_irf": "Responses to combined shocks",
    "sensitivity": "Where in the prior the model works",
    "path": "Perfect foresight",
    "occbin": "Occasionally binding constraints",
    "occbin_graph": "Chosen paths under the constraints",
    "policy": "Global decision rules",
    "rplot": "Chosen paths",
    "observed_data": "Data",
    "start": "Starting values",
    "calibrated": "Calibrated parameters",
    "distribution": "Distribution over households",
    "distribution_curves": "Quantiles and Lorenz curves",
    "mpc": "Marginal propensities to consume",
    "reduction": "Linear solution",
    **dict.fromkeys(("irf_by_price", "path_by_price"), "Direct and indirect effects"),
    **dict.fromkeys(("irf_by_group", "path_by_group"), "Responses by group"),
}

Plan = dict[str, Callable[[], Section]]


class Contents:
    def __init__(
        self,
        path: Path,
        variables: Sequence[str],
        shocks: Sequence[str],
        draws: int | None,
        restore: Callable[[Path], StoredFit],
        record: RunRecord | None = None,
        *,
        is_for_paper: bool = False,
        titles: LongNames | None = None,
    ) -> None:
        """Given the `record`, the file need not exist."""
        self.record = record = record or read_run(path)
        self._statements = stored_source(record.command, record.model_name, record.model_text, path).statements
        self._symbols = symbols_of(self._statements, *KINDS, HOUSEHOLD_VARIABLES, HOUSEHOLD_SHOCKS)
        self._declared = [symbol.name for symbol in symbols_of(self._statements, "var")]
        exogenous = [symbol.name for symbol in symbols_of(self._statements, "varexo", "varexo_det")]
        for names, known, kind in ((variables, self._declared, "a variable"), (shocks, exogenous, "a shock")):
            for name in names:
                position_of(name, COMMAND_LINE, known, kind)
        long_names = {symbol.name: symbol.attributes.get("long_name", "") for symbol in self._symbols}
        long_names |= titles or {}
        self._view = View(
            long_names | {f"stderr {name}": long_names[name] for name in exogenous},
            variables,
            shocks,
            is_for_paper=is_for_paper,
        )
        self._own = record.results_of(record.estimation) if record.estimation else ()
        self._supplements = Supplements(partial(restore, path), variables or self._usual_variables, draws)

    def plan(self) -> Plan:
        """The sections in order, by name. Each is made when it is called."""
        record = self.record
        pool = self._own or record.results
        estimates = [each for key in _ESTIMATES for each in [r for r in pool if r.key == key][:1]]
        shown = estimates
        plan: Plan = {"equations": self._equations}
        if estimates:
            plan["estimates"] = partial(self._estimates, estimates)
        if record.figures:
            plan["figures"] = self._figures
        if record.estimation:
            plan |= self._sample_plan()
            stored = list(with_their_bands(self._own))
            for key in FINDINGS:
                pair = next((pair for pair in stored if pair[0].key == key and self._serves(*pair)), None)
                shown = [*shown, *(pair[:1] if pair else ())]
                plan[key] = partial(self._stored, key, *pair) if pair else partial(self._computed, key)
        for name, result, bands in self._others(shown):
            name = f"{name}_stored" if name in plan else name
            plan[name] = partial(self._stored, name, result, bands, is_aside=bool(estimates or record.estimation))
        return plan

    def figure_names(self) -> list[str]:
        """The sections that have figures, found without computing any finding."""
        computed = FINDINGS if self.record.estimation else ()
        return [name for name, make in self.plan().items() if name in computed or make().charts]

    @cached_property
    def _usual_variables(self) -> list[str]:
        """Those listed after `estimation`; else all, if they are few; else the observed ones and the first few."""
        estimation = self.record.estimation
        statement = self._statements[estimation.statement :][:1] if estimation else ()
        if statement and isinstance(statement[0], Command) and statement[0].names:
            return [name.name for name in statement[0].names]
        return self._a_few(self._declared)

    def _a_few(self, names: Sequence[str]) -> list[str]:
        observed = [symbol.name for symbol in symbols_of(self._statements, "varobs") if symbol.name in names]
        kept = list(dict.fromkeys([*observed, *names]))[: max(_MOST_VARIABLES, len(observed))]
        return [name for name in names if name in kept]

    def _serves(self, result: Result, bands: Result | None) -> bool:
        """Whether a stored result is the estimation's own, with its uncertainty and the variables asked for."""
        has_variables = set(self._view.variables) <= set(_variables_of(result)) or result.key == "mode_check"
        if result.key in ("irf", "moments", "smoothed") and self.record.draws and not bands:
            return False
        return has_variables and (result.key != "forecast" or result.arrays["mean"].axes[1].labels[0] != 1)

    def _others(self, shown: Sequence[Result]) -> Iterator[tuple[str, Result, Result | None]]:
        names = {id(result): name for name, result in named_results(self.record)}
        pairs = list(with_their_bands(self.record.results))
        for index, (result, bands) in enumerate(pairs):
            later = [each for each, _ in pairs[index + 1 :] if each.key == result.key]
            is_new = not any(each is result for each in shown) and not (result.key == "start" and shown)
            most = _MOST_VARIABLES if result.key == "rplot" else _MOST_REPEATS
            if result.key == "steady_state":
                is_new = not any(each.tables for each in later)
            if result.key in ("mpc", "distribution_curves"):
                is_new = not any(
                    each.key == result.key and _has_same_numbers(each, result) for each, _ in pairs[:index]
                )
            if result.key == "path" and [each.key for each, _ in pairs[index + 1 : index + 2]] == ["occbin"]:
                continue
            if is_new and (result.tables or is_drawable(result.key)) and len(later) < most:
                yield names[id(result)], result, bands

    def _equations(self) -> Section:
        rows = [[symbol.name, name] for symbol in self._symbols if (name := symbol.attributes.get("long_name"))]
        return Section(
            "equations",
            "Equations",
            ["A term dated after t stands under the expectation at t."],
            list(Typesetter(self._statements).model()),
            details=[Table("Names", ["name", "meaning"], rows)] if rows else [],
            listing=self.record.model_text,
        )

    def _estimates(self, estimates: Sequence[Result]) -> Section:
        folded = "mode" if self.record.draws else ""
        return Section(
            "estimates",
            "Estimates",
            tables=[table for result in estimates if result.key != folded for table in result.tables],
            charts=[chart for result in estimates for chart in charts_of(result, None, self._view)],
            details=[table for result in estimates if result.key == folded for table in result.tables],
        )

    def _figures(self) -> Section:
        sketches = []
        for number, figure in enumerate(self.record.figures, 1):
            name = " ".join(figure.get("name", "").split())
            title = f"{number}. {name}" if name else f"Figure {number}"
            sketches.append(Sketch(str(number), title, figure, heading=name))
        return Section("figures", "The file's own figures", charts=sketches)

    def _sample_plan(self) -> Plan:
        assert self.record.estimation
        draws, names, data = self.record.draws, self._view.long_names, self.record.estimation.data
        mode = next((result.arrays["parameters"].values for result in self._own if result.key == "mode"), None)
        stored = self.record.estimation.problem["estimated"]
        estimated = [from_plain(Estimated, each, COMMAND_LINE) for each in stored]
        makers: dict[str, Callable[[], Chart]] = {
            "densities": partial(draw_charts.density_chart, estimated, draws, mode, names)
        }
        if draws and draw_charts.has_chains(draws):
            makers["traces"] = partial(draw_charts.trace_chart, draws, names)
            makers["running_means"] = partial(draw_charts.running_mean_chart, draws, names)
            makers["autocorrelations"] = partial(draw_charts.autocorrelation_chart, draws, names)

        def section(name: str) -> Section:
            chart = makers[name]()
            return Section(name, name.replace("_", " ").capitalize(), charts=[chart] if chart.panels else [])

        observed = Result("observed_data", {VALUE: Array(data.values.T, data.axes[::-1])})
        return {name: partial(section, name) for name in makers} | {"data": partial(self._result, "data", observed)}

    def _computed(self, key: str) -> Section:
        results, note = self._supplements.compute(key)
        if not results:
            return Section(key, _title(key), [note] if note else [])
        section = self._result(key, *next(with_their_bands(results)))
        return replace(section, notes=[note, *section.notes])

    def _stored(self, name: str, result: Result, bands: Result | None, *, is_aside: bool = False) -> Section:
        """A table's title says where its result holds, and the figure needs that too."""
        section = self._result(name, result, bands, is_aside=is_aside)
        if section.details and (where := re.search(r"\((.)(.*)\)", section.details[0].title)):
            return replace(section, notes=[*section.notes, f"{where[1].upper()}{where[2]}."])
        return section

    def _result(self, name: str, result: Result, bands: Result | None = None, *, is_aside: bool = False) -> Section:
        """A result `is_aside` if another command than the estimation gave it."""
        view, notes, title = self._view, [], _title(result.key)
        if self.record.estimation and result.key == "forecast" and not self.record.estimation.problem.get("prefilter"):
            view = replace(view, data=self.record.estimation.data)
        present = _variables_of(result)
        if not view.variables and result.key != "rplot":
            view = replace(view, variables=self._a_few(present))
        charts = charts_of(result, bands, view)
        is_part = 0 < len(view.variables) < len(self._declared) and result.key != "observed_data"
        if charts and is_part and not self._view.variables:
            notes.append(f"{len(view.variables)} of {len(self._declared)} variables; `--vars` chooses others.")
        if is_aside and is_drawable(result.key):
            is_later = any(each is result for each in self._own)
            notes.insert(0, f"From a command {'after' if is_later else 'before'} the estimation.")
            title += f" {'after' if is_later else 'before'} estimation"
        if (number := name.rpartition("_")[2]).isdecimal():
            title += f" ({number})"
        is_folded = (bool(charts) and result.key != "mode_check") or (
            is_aside and result.key in ("decision_rules", "eigenvalues")
        )
        tables, details = ((), result.tables) if is_folded else (result.tables, ())
        if result.key == "predictive":
            tables, details = result.tables[:1], result.tables[1:]
        return Section(name, title, notes, tables=tables, charts=charts, details=details)


def _has_same_numbers(one: Result, other: Result) -> bool:
    return all(
        np.array_equal(array.values, other.arrays[name].values, equal_nan=True) for name, array in one.arrays.items()
    )


def _title(key: str) -> str:
    return _TITLES.get(key, key.replace("_", " ").capitalize())


def _variables_of(result: Result) -> list[str]:
    axes = (axis for array in result.arrays.values() for axis in array.axes if axis.name == "variable")
    return [str(label) for axis in list(axes)[:1] for label in axis.labels]
