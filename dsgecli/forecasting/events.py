"""The probability of any event in a forecast, or the distribution of any number, from joint simulated paths."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli.errors import InputError
from dsgecli.forecasting.forecaster import Forecaster
from dsgecli.forecasting.past import Past
from dsgecli.forecasting.scenarios import require_settled
from dsgecli.language.judgement import parse_series, typed
from dsgecli.language.scenario_file import Judgement
from dsgecli.results.result import Array, Axis, Result
from dsgecli.studies.over_draws import Draw
from dsgecli.studies.query import query_result
from dsgecli.studies.series import Vocabulary

_PATHS = 100_000


def event_result(forecaster: Forecaster, vocabulary: Vocabulary, texts: Sequence[str], judgement: Judgement) -> Result:
    forecaster = forecaster if forecaster.paths or forecaster.bounds else replace(forecaster, paths=_PATHS)
    binder, length, formulas, places = vocabulary.binder, forecaster.timeline.length, {}, {}
    for place in (typed(text, "the query") for text in texts):
        event = parse_series(place)
        formulas[event.name], places[event.name] = binder.bound(event.value), place
        if formulas[event.name].length > 1:
            help = "put it in `all`, `any`, `mean`, `sum`, `max` or `min`; `forecast --vars` gives a result by period"
            raise InputError("bad-query", "this has a value for each of several periods", place, help=help)
    story = forecaster.story(binder, judgement)
    span, series = forecaster.extent([*formulas.values(), *story.formulas], range(length, length + 1))
    axes = (Axis("expression", tuple(formulas)), Axis.counting("path", forecaster.paths_each))

    def simulate(draw: Draw, past: Past) -> dict[str, Array]:
        if not (outlook := forecaster.outlook(draw, past, span, [story])):
            return {"solved": Array.scalar(0)}
        simulated = forecaster.simulated(draw, outlook)
        values = np.vstack([each.on(simulated.paths) for each in formulas.values()])
        return {
            "solved": Array.scalar(1),
            "values": Array(values, axes),
            "found": Array(simulated.found.astype(np.float64), axes[1:]),
        }

    found, answers = forecaster.over_draws(span, series, simulate), {}
    story.require_solved(found["solved"].values)
    require_settled(found["found"].values[found["solved"].values > 0])
    for row, (name, formula) in enumerate(formulas.items()):
        values = found["values"].values[:, row][found["found"].values > 0][None]
        if not np.isfinite(values).all():
            raise InputError(
                "bad-query",
                f"this has no finite value on {np.mean(~np.isfinite(values)):.1%} of the paths",
                places[name],
            )
        answers[name] = values > 0 if formula.is_statement else values
    return query_result(answers, forecaster.fitted.probability, "Predictive")
