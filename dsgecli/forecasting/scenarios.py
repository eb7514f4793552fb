"""A baseline forecast and scenarios beside it, from common draws of the parameters, the state and the shocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import InputError, ModelError, Problem
from dsgecli.forecasting.forecaster import Forecaster, Story
from dsgecli.forecasting.outlook import Outlook, Simulated
from dsgecli.forecasting.past import Past
from dsgecli.forecasting.plausibility import plausibility, plausibility_arrays
from dsgecli.forecasting.results import forecast_arrays
from dsgecli.language.scenario_file import Judgement
from dsgecli.memory import require_memory
from dsgecli.results.result import Array, Axis, Fact, Result, Table
from dsgecli.studies.binding_constraints import constraint_axis
from dsgecli.studies.formulas import lengths
from dsgecli.studies.over_draws import Draw, OverDraws, interval_table, series_table
from dsgecli.studies.series import Reported, Vocabulary

_BASELINE = "baseline"


def forecast_results(
    forecaster: Forecaster,
    vocabulary: Vocabulary,
    periods: range,
    baseline: Judgement,
    scenarios: Sequence[Judgement] = (),
    history: int = 0,
) -> list[Result]:
    """`forecast`; then `judgement` if the baseline has conditions, and `scenarios` if there are any.

    The arrays, but not the tables, begin with so many periods of `history` before the `periods`.
    """
    periods = range(periods.start - history, periods.stop)
    question = _Question(forecaster, vocabulary, periods, baseline, scenarios, history)
    found = forecaster.over_draws(question.span, question.series, question.ask)
    fitted, reported, time = forecaster.fitted, question.reported, forecaster.timeline
    facts: dict[str, Fact] = {"probability": fitted.probability}
    own = _part(found, _BASELINE, question.baseline)
    arrays = forecast_arrays(own, reported.axes, fitted.probability)
    tables = [_table(f"Forecast ({fitted.where})", arrays, fitted.probability, history)]
    if binding := _binding(own):
        arrays["binding"] = binding
        tables.append(series_table("Probability that each constraint binds", binding, brief=False))
    if "paths" in own:
        count = int(own["found"].values.sum())
        names = "every series" if "mean" not in own else ", ".join(map(str, own["paths"].axes[0].labels))
        tables[0] = replace(tables[0], notes=[f"From {count} simulated paths: {names}."])
        facts["paths"] = count
    _warn_if_undefined(arrays["mean"], max(time.length - periods.start, 0))
    results = [Result("forecast", arrays, tables, facts)]
    if question.baseline.stages:
        judged, table = plausibility(question.baseline, _part(own, "judgement"))
        results.append(Result("judgement", judged, [table], {"conditions": baseline.lines()}))
    return [*results, _scenarios(question, found)] if scenarios else results


def _scenarios(question: "_Question", found: Mapping[str, OverDraws]) -> Result:
    arrays: dict[str, Array] = {}
    facts: dict[str, Fact] = {}
    tables, axes, probability = [], question.reported.axes, question.forecaster.fitted.probability
    for number, story in enumerate(question.scenarios):
        name, own = story.judgement.name, _part(found, str(number), story)
        levels, differences = (forecast_arrays(each, axes, probability) for each in (own, _part(own, "difference")))
        levels |= {"binding": binding} if (binding := _binding(own)) else {}
        arrays |= {f"{name}/{key}": array for key, array in levels.items()}
        arrays |= {f"{name}/difference/{key}": array for key, array in differences.items()}
        tables.append(
            replace(_table(f"Scenario {name}", levels, probability, question.history), notes=story.judgement.remarks)
        )
        tables.append(_table(f"Scenario {name} less the baseline", differences, probability, question.history))
        facts[name] = {"conditions": story.judgement.lines(), "remarks": story.judgement.remarks}
        if story.stages:
            judged, table = plausibility(story, _part(own, "judgement"))
            arrays |= {f"{name}/judgement/{key}": array for key, array in judged.items()}
            tables.append(table)
    return Result("scenarios", arrays, tables, facts)


@dataclass(frozen=True, eq=False)
class _Values:
    """The reported series under one story: (names, periods, columns) where they are normal, and else paths."""

    normal: Floats | None
    drawn: Floats | None
    simulated: Simulated | None


class _Question:
    def __init__(
        self,
        forecaster: Forecaster,
        vocabulary: Vocabulary,
        periods: range,
        baseline: Judgement,
        scenarios: Sequence[Judgement],
        history: int,
    ) -> None:
        _require_own_names(scenarios)
        self.forecaster, self.reported, model = forecaster, vocabulary.over(periods), forecaster.fitted.problem.model
        self.baseline = forecaster.story(vocabulary.binder, baseline)
        self.scenarios = [forecaster.story(vocabulary.binder, each, baseline) for each in scenarios]
        conditions = [formula for story in (self.baseline, *self.scenarios) for formula in story.formulas]
        self.span, self.series = forecaster.extent([*self.reported.formulas, *conditions], periods)
        is_linear = self.reported.is_linear
        self.linear, self.nonlinear = self.reported.only(is_linear), self.reported.only(~is_linear)
        self.history, self.shown = history, vocabulary.over(periods[history:]).only(is_linear)
        self.is_simulated = bool(forecaster.bounds) or self.baseline.has_ranges
        self.path_axis = Axis.counting("path", forecaster.paths_each)
        timeline = forecaster.timeline
        self.future = timeline.axis(range(timeline.length, self.span.stop))
        self.shock_axes = (Axis("shock", model.shocks), self.future)
        if self.is_simulated or self.nonlinear.formulas or any(story.has_ranges for story in self.scenarios):
            count = len(self.reported.formulas) if self.is_simulated else len(self.nonlinear.formulas)
            held = len(forecaster.fitted.positions) * len(periods) * count * (1 + 2 * len(scenarios))
            numbers = forecaster.paths_each * (held + 4 * len(self.span) * len(self.series))
            require_memory(numbers, "these simulated paths", "lower --paths, or name fewer series in --vars")

    def ask(self, draw: Draw, past: Past) -> dict[str, Array]:
        forecaster, answers = self.forecaster, dict[str, Array]()
        if not (baseline := forecaster.outlook(draw, past, self.span, [self.baseline])):
            return {f"{_BASELINE}/solved": Array.scalar(0)}
        before = {self.is_simulated: self._values(draw, baseline, self.is_simulated)}
        answers |= _within(_BASELINE, self._own(draw, self.baseline, baseline, before[self.is_simulated]))
        for number, story in enumerate(self.scenarios):
            stories = [self.baseline, story]
            outlook = (
                forecaster.outlook(draw, past, self.span, stories) if story.changed else baseline.given(story.stages)
            )
            if not outlook:
                answers[f"{number}/solved"] = Array.scalar(0)
                continue
            is_simulated = self.is_simulated or story.has_ranges
            if is_simulated not in before:
                before[is_simulated] = self._values(draw, baseline, is_simulated)
            values = self._values(draw, outlook, is_simulated)
            answers |= _within(str(number), self._own(draw, story, outlook, values))
            answers |= _within(f"{number}/difference", self._arrays(_less(values, before[is_simulated])))
        return answers

    def _values(self, draw: Draw, outlook: Outlook, is_simulated: bool) -> _Values:
        if not (is_simulated or self.nonlinear.formulas):
            return _Values(self.linear.on(outlook.paths), None, None)
        simulated = self.forecaster.simulated(draw, outlook)
        if is_simulated or not self.linear.formulas:
            return _Values(None, self.reported.on(simulated.paths), simulated)
        return _Values(self.linear.on(outlook.paths), self.nonlinear.on(simulated.paths), simulated)

    def _arrays(self, values: _Values) -> dict[str, Array]:
        arrays = {}
        if (normal := values.normal) is not None:
            deviations = lengths(normal[:, :, 1:])
            arrays = {
                "mean": Array(normal[:, :, 0].copy(), self.linear.axes),
                "std": Array(deviations, self.linear.axes),
            }
        if values.drawn is not None and values.simulated:
            drawn: Reported = self.reported if normal is None else self.nonlinear
            arrays["paths"] = Array(values.drawn, (*drawn.axes, self.path_axis))
            arrays["found"] = Array(values.simulated.found.astype(np.float64), (self.path_axis,))
        return arrays

    def _own(self, draw: Draw, story: Story, outlook: Outlook, values: _Values) -> dict[str, Array]:
        arrays, model, simulated = (
            self._arrays(values) | {"solved": Array.scalar(1)},
            draw.problem.model,
            values.simulated,
        )
        if draw.solved.errors.any():
            variances = np.zeros(len(model.declared) + len(model.shocks) + 1)
            variances[model.observed_positions] = np.diag(draw.solved.errors)
            arrays["errors"] = Array(variances[self.reported.plain], (self.reported.names,))
        if simulated and simulated.binding is not None:
            arrays["binding"] = Array(simulated.binding @ simulated.found, (constraint_axis(model), self.future))
        if story.stages:
            is_drawn = story.has_ranges or self.is_simulated
            judged = plausibility_arrays(
                outlook, len(story.stages), simulated if is_drawn else None, self.shown, self.shock_axes
            )
            arrays |= _within("judgement", judged)
        return arrays


def _less(values: _Values, baseline: _Values) -> _Values:
    """It overwrites the normal `values`. A scenario's noisy readings have columns that the baseline lacks."""
    normal, drawn, simulated = values.normal, values.drawn, values.simulated
    if normal is not None and baseline.normal is not None:
        normal[:, :, : baseline.normal.shape[2]] -= baseline.normal
    if drawn is not None and baseline.drawn is not None and simulated and baseline.simulated:
        drawn, simulated = drawn - baseline.drawn, replace(simulated, found=simulated.found & baseline.simulated.found)
    return _Values(normal, drawn, simulated)


def _within(group: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    return {f"{group}/{name}": array for name, array in arrays.items()}


def _part(found: Mapping[str, OverDraws], group: str, story: Story | None = None) -> dict[str, OverDraws]:
    """With the `story`, at the draws where it has a solution."""
    part = {name.removeprefix(f"{group}/"): each for name, each in found.items() if name.startswith(f"{group}/")}
    if story and not (is_solved := part["solved"].values).all():
        story.require_solved(is_solved)
        part = {name: replace(each, values=each.values[is_solved > 0]) for name, each in part.items()}
    if story and "found" in part:
        require_settled(part["found"].values)
    return part


def require_settled(found: Floats) -> None:
    if lost := int(np.sum(found == 0)):
        message = f"on {lost} of {found.size} simulated paths no regimes settle, or no shocks meet the conditions"
        help = "a condition may lie beyond a bound; `occbin_solver` shows why given shocks have no solution"
        if lost > found.size / 2:
            raise ModelError("regimes-cycle", message, help=help)
        messages.warn(
            Problem("paths-left-out", f"{message}, so they are left out, and the risks understated", help=help)
        )


def _binding(found: Mapping[str, OverDraws]) -> Array | None:
    counts = found.get("binding")
    return Array(counts.values.sum(axis=0) / found["found"].values.sum(), counts.axes) if counts else None


def _table(title: str, arrays: Mapping[str, Array], probability: float, history: int) -> Table:
    return interval_table(title, arrays["mean"], arrays, probability, range(history, arrays["mean"].values.shape[1]))


def _warn_if_undefined(mean: Array, history: int) -> None:
    rows = np.flatnonzero(~np.isfinite(mean.values[:, history:]).all(axis=1))
    if names := ", ".join(f"`{mean.axes[0].labels[row]}`" for row in rows):
        help = "it may need periods before the first, or the log of a number that can be negative"
        messages.warn(Problem("undefined-value", f"{names} has no value on some paths, and so no forecast", help=help))


def _require_own_names(scenarios: Sequence[Judgement]) -> None:
    names = [each.name for each in scenarios]
    for name in (name for name in names if names.count(name) > 1 or "/" in name):
        raise InputError("bad-option-value", f"each scenario needs a plain name of its own, and `{name}` is none")
    for name in (each.name for each in scenarios if not (each.conditions or each.changes)):
        raise InputError("bad-condition", f"the scenario `{name}` has no condition and no `change`")
