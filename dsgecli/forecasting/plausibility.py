"""The shocks that conditions imply, and how unlikely they are (Leeper and Zha 2003)."""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtrc

from dsgecli import messages
from dsgecli.errors import Problem
from dsgecli.forecasting.forecaster import Story
from dsgecli.forecasting.future import shock_covariances
from dsgecli.forecasting.outlook import Outlook, Simulated
from dsgecli.results.result import Array, Axis, Table, matrix_table
from dsgecli.studies.over_draws import OverDraws
from dsgecli.studies.series import Reported

_UNLIKELY = 0.01
# Beyond so many standard deviations, people would doubt that the old rules still hold.
_MODEST = 2
_FEW_EFFECTIVE = 0.02


def plausibility_arrays(
    outlook: Outlook, own: int, simulated: Simulated | None, linear: Reported, shocks: tuple[Axis, Axis]
) -> dict[str, Array]:
    """For the last `own` steps of the outlook. `shocks` names the shocks and the periods to come."""
    past, paths, steps = outlook.past, outlook.paths, [steered for _, steered in outlook.steps[-own:]]
    periods, steady = len(shocks[1].labels), past.solution.steady
    values = simulated.mean if simulated else paths.values[:, :, 0]
    rows = paths.rows(len(past.origin.level) + np.arange(len(steady.shock_values)))
    implied = (values[len(past.paths.values) :][:periods, rows] - steady.shock_values).T
    if past.origin.announced is not None:
        implied = implied - past.origin.announced_over(periods)[:periods].T
    sizes = np.sqrt(np.diagonal(shock_covariances(past, periods), axis1=1, axis2=2)).T
    distance, degrees = sum(each.distance for each in steps), sum(each.degrees for each in steps)
    is_searched = any(conditions.are_searched for conditions, _ in outlook.steps)
    if is_searched and np.isfinite(distance):
        distance = float(np.nansum((implied / np.where(sizes > 0, sizes, np.nan)) ** 2))
    arrays = {
        "shocks": Array(implied, shocks),
        "standardised_shocks": Array(implied / np.where(sizes > 0, sizes, np.nan), shocks),
        "distance": Array.scalar(distance),
        "degrees_of_freedom": Array.scalar(degrees),
        "p_value": Array.scalar(float(chdtrc(degrees, distance)) if degrees else np.nan),
    }
    before = outlook.steps[-2][1].paths if outlook.steps[1:] else outlook.free
    shift = linear.on(paths.with_changes(values[:, :, None] - before.values[:, :, :1]))[:, :, 0]
    usual = linear.deviations(paths.with_changes(steps[-1].effect))
    # Modesty is a measure of the linear model.
    is_moved = (usual > 1e-6 * np.fmax.reduce(usual, axis=None, initial=0)) & (not past.solution.model.constraints)
    arrays["modesty"] = Array(shift / np.where(is_moved, usual, np.nan), linear.axes)
    if simulated and any(conditions.ranges and not len(conditions.using) for conditions, _ in outlook.steps):
        arrays["range_probability"] = Array.scalar(simulated.probability)
        arrays["effective_share"] = Array.scalar(simulated.effective_share)
    return arrays


def plausibility(story: Story, found: Mapping[str, OverDraws]) -> tuple[dict[str, Array], Table]:
    """The means over the draws. It warns of a story that is beyond the model."""
    arrays, place = {name: each.mean for name, each in found.items()}, story.stages[-1].targets[0].place
    standardised, notes, doubts = arrays["standardised_shocks"], [], []
    distance, degrees, p_value = (float(arrays[name].values) for name in ("distance", "degrees_of_freedom", "p_value"))
    if np.isinf(distance):
        notes.append("A shock that has no variance meets the conditions, so the model gives them no probability.")
    elif degrees:
        notes.append(
            f"The conditions lie {distance**0.5:.1f} standard deviations away, "
            f"in {messages.counted(round(degrees), 'dimension')}. "
            f"The model goes as far or further with probability {_chance(p_value)}."
        )
        doubts += [f"a departure as large has probability {_chance(p_value)}"] if p_value < _UNLIKELY else []
    if ranges := arrays.get("range_probability"):
        notes.append(f"The ranges hold with probability {_chance(float(ranges.values))}, given any other conditions.")
        doubts += [f"the ranges have probability {_chance(float(ranges.values))}"] if ranges.values < 1e-3 else []
        if arrays.pop("effective_share").values < _FEW_EFFECTIVE:
            message = "few of the simulated paths fit all the ranges well, so this forecast is rough"
            messages.warn(Problem("uneven-weights", message, place, help="raise --paths, or widen the ranges"))
    if np.isfinite(distance) and np.isfinite(modesty := arrays["modesty"].values).any():
        name, period = np.unravel_index(np.nanargmax(np.abs(modesty)), modesty.shape)
        names, time = arrays["modesty"].axes
        verdict = "modest" if abs(modesty[name, period]) <= _MODEST else "not modest"
        notes.append(
            f"The largest effect, on {names.labels[name]} in {time.labels[period]}, is {modesty[name, period]:.1f} "
            f"standard deviations of what those shocks do: {verdict}, by Leeper and Zha's limit of {_MODEST}."
        )
    if doubts:
        message = f"the model finds the conditions of `{story.judgement.name}` unlikely: {' and '.join(doubts)}"
        help = "people who saw such shocks might conclude that the rules had changed, which the forecast leaves out"
        messages.warn(Problem("implausible-conditions", message, place, help=help))
    shown, unit = standardised, "in standard deviations"
    if np.isnan(standardised.values[np.abs(arrays["shocks"].values) > 1e-10]).any():
        shown, unit = arrays["shocks"], "in their own units"
    moves = np.abs(np.nan_to_num(shown.values)) > 1e-9
    rows, periods = np.flatnonzero(moves.any(axis=1)), slice(np.flatnonzero(moves.any(axis=0)).max(initial=-1) + 1)
    shocks, time = shown.axes
    title = f"Shocks that the conditions of {story.judgement.name} imply, {unit}"
    table = matrix_table(
        title, time.name, time.labels[periods], [shocks.labels[row] for row in rows], shown.values[rows, periods].T
    )
    title = title if len(rows) else f"The conditions of {story.judgement.name} imply no shock to come"
    return arrays, Table(title, table.header, table.rows, notes)


def _chance(probability: float) -> str:
    return f"{probability:.2g}" if probability >= 1e-6 else "below 1e-06"
