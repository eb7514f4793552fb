"""History replayed from some date, without some shocks or under other parameters."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.forecasting.forecaster import Forecaster
from dsgecli.language.scenario_file import Judgement
from dsgecli.results.result import VALUE, Array, Result
from dsgecli.solution.state_space import ObservedModel
from dsgecli.studies.over_draws import Draw, over_draws, series_table, smoothed_levels, with_bands
from dsgecli.studies.series import Vocabulary


def counterfactual_results(
    forecaster: Forecaster,
    vocabulary: Vocabulary,
    periods: range,
    first: int,
    without: Sequence[int],
    changes: Judgement,
) -> list[Result]:
    """The replay begins in period `first`. The state before it and the shocks are smoothed at the old values."""
    story, reported = forecaster.story(vocabulary.binder, changes), vocabulary.over(periods)
    fitted = forecaster.fitted
    for change in (each for each in changes.changes if each.name.split()[0].startswith("corr") and "," in each.name):
        raise InputError(
            "unsupported-option", "a correlation changes nothing in shocks that have happened", change.place
        )
    if story.changed and not first and fitted.problem.smoother.is_linear:
        raise InputError("bad-date", "a change needs a period before it, to start from", help="give a later --from")

    def replayed(draw: Draw) -> dict[str, Array]:
        if not (solved := story.solved(draw) if story.changed else draw.solved):
            return {"solved": Array.scalar(0)}
        history, parameters = smoothed_levels(draw), solved.solution.steady.parameters
        actual = reported.in_history(history, draw.solved.solution.steady.parameters)
        other = reported.in_history(_replay(draw, solved, history, first, without), parameters)
        found = {VALUE: other, "difference": other - actual}
        return {"solved": Array.scalar(1)} | {name: Array(values, reported.axes) for name, values in found.items()}

    found = over_draws(fitted, replayed, smoothed=True)
    story.require_solved(is_solved := found.pop("solved").values)
    found = {name: replace(each, values=each.values[is_solved > 0]) for name, each in found.items()}
    start = min(max(first - 1 - periods.start, 0), len(periods) - 1)
    shown = (reported.names, forecaster.timeline.axis(periods[start:]))
    tables = [
        series_table(f"{title} ({fitted.where})", Array(found[name].mean.values[:, start:], shown), brief=False)
        for title, name in (("Counterfactual", VALUE), ("Counterfactual less history", "difference"))
    ]
    return [
        *with_bands(fitted, "counterfactual", {VALUE: found[VALUE]}, tables[:1]),
        *with_bands(fitted, "counterfactual_difference", {VALUE: found["difference"]}, tables[1:]),
    ]


def _replay(draw: Draw, solved: ObservedModel, levels: Floats, first: int, without: Sequence[int]) -> Floats:
    """As `smoothed_levels`. A new `stderr` scales its shock."""
    model, history, old = draw.problem.model, draw.history, draw.solved.solution
    n, sizes = len(model.declared), np.sqrt([np.diag(each.shocks) for each in (draw.solved, solved)])
    shocks, deviations = history.shocks.copy(), history.variables.copy()
    shocks[first:] *= np.divide(sizes[1], sizes[0], out=np.ones(len(model.shocks)), where=sizes[0] > 0)
    shocks[first:, list(without)] = 0
    start = np.zeros(len(model.variables))
    if first:
        start = deviations[first - 1]
    elif history.start is not None:
        start[old.states] = history.start
    else:
        # The linear smoother gives no state before the sample, but the first period is linear in its shocks.
        deviations[0] += old.impact @ (shocks[0] - history.shocks[0])
        start, first = deviations[0], 1
    solution = draw.problem.smoother.solution(model, solved)
    deviations[first:] = solution.path(shocks[first:], old.steady.values + start) - old.steady.values
    steps = np.maximum(np.arange(len(shocks)) - first + 1, 0)
    replayed = levels.copy()
    replayed[:, :n] += (deviations - history.variables)[:, :n] + np.outer(steps, solved.trends - draw.solved.trends)
    replayed[:, n : n + len(model.shocks)] += shocks - history.shocks
    return replayed
