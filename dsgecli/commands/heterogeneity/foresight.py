"""Perfect foresight with households."""

import numpy as np

from dsgecli import messages
from dsgecli.errors import Place, Problem
from dsgecli.solution.foresight import ForesightMethod
from dsgecli.solution.history import last_period
from dsgecli.solution.households.economy import economy_of
from dsgecli.solution.households.failures import MOST_BEYOND
from dsgecli.solution.households.nonlinear_path import nonlinear_path
from dsgecli.solution.stacked import PathConditions
from dsgecli.state.findings import PathEnds, SimulatedPath
from dsgecli.state.solving import steady_state
from dsgecli.state.values import CurrentValues

# A path has come to rest when this share of its largest distance from the end is left.
_SETTLED = 0.01


def household_path(
    values: CurrentValues, ends: PathEnds, path: SimulatedPath, method: ForesightMethod, place: Place
) -> SimulatedPath:
    """It ends at the steady state of the last shocks and the current parameters, none of which is calibrated again."""
    model, households = values.model, values.model.households
    assert households is not None
    refused = {
        "`perfect_foresight_controlled_paths`": ends.controls,
        "`linear_approximation` (`heterogeneity_simulate` gives the linear path)": method.linearised,
        "a path that is extrapolated from a part of the shocks": method.extrapolation
        and method.extrapolation.largest_share < 1,
    }
    for what in (what for what, is_asked in refused.items() if is_asked):
        raise households.refusal(what, place)
    values = values.with_numbers(guess=ends.first, shock_values=ends.last_shocks).leaving_households()
    terminal, before = steady_state(values), economy_of(values.numbers).origin
    assert before is not None
    initial = model.with_auxiliaries(terminal.parameters, ends.first, ends.first_shocks)
    if ends.history is not None:
        messages.note("`histval` sets aggregates only: the households start from their steady distribution")
        history = {(name, 0): level for name, level in zip(model.declared, initial.tolist(), strict=False)}
        initial = last_period(model, {**history, **ends.history}, before)
    sums = [total.position for total in households.totals]
    initial[sums] = before.values[sums]
    found = nonlinear_path(model, PathConditions(initial, terminal, path.shocks), before, method)

    if found.beyond > MOST_BEYOND / 100:
        message = (
            f"along the path up to {100 * found.beyond:.2g}% of households choose a state above the top of its grid"
        )
        messages.warn(Problem("grid-too-short", message, place, help="raise the top of the grid"))
    gaps = np.abs(found.values[:, sums] - terminal.values[sums])
    left = gaps[-1] / (gaps.max(axis=0) + 1e-7 * (1 + np.abs(terminal.values[sums])))
    if left.max(initial=0.0) > _SETTLED:
        name = model.variables[sums[int(np.argmax(left))]]
        message = f"the horizon of {len(gaps)} periods is too short for the path to die out"
        details = (f"{left.max():.0%} of the largest move of `{name}` is left at its end",)
        remedy = "raise `periods`: households expect the steady state from then on"
        messages.warn(Problem("horizon-too-short", message, place, details=details, help=remedy))
    return SimulatedPath(found.values, path.shocks)
