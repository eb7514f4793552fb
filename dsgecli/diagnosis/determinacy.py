"""Why a model has no unique stable solution."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Ints
from dsgecli.diagnosis.nearby_parameters import nearest_changes
from dsgecli.diagnosis.pencil import Part, dependence, parts_of
from dsgecli.diagnosis.timing import mending_retimings
from dsgecli.diagnosis.wording import counted, equation_name, equation_names, listed, quoted, variable_names
from dsgecli.errors import Place, Problem
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.solution.first_order import Linearisation, linearise, solve_first_order
from dsgecli.solution.steady_state import SteadyState, find_steady_state

_MOST_PARTS = 4
_MOST_ROOTS = 3


def explain_determinacy(
    model: Model, calibration: Calibration, steady: SteadyState, verdict: Problem, limit: float
) -> Problem:
    system = linearise(model, steady)
    dependent, undetermined = dependence(system)
    if dependent:
        return _singular(model, system, dependent, undetermined)
    faulty = [part for part in parts_of(system, limit) if part.roots.forward_rule is None]
    details: list[str] = []
    place, label = None, ""
    for part in faulty[:_MOST_PARTS]:
        lines, where, what = _describe(model, part, limit)
        details += lines
        place, label = (place, label) if place else (where, what)
    if changes := mending_retimings(model, system, faulty, limit):
        place, label = changes[0].place, changes[0].label
        stocks = [model.variables[c.variable] for c in changes if c.variable is not None and c.periods < 0]
        advice = [f"add `predetermined_variables {' '.join(stocks)};`"] * bool(stocks)
        advice += [change.advice for change in changes if change.variable is None or change.periods > 0]
        remedy = f"{listed(advice)}. With that the model has a unique solution."
    else:
        remedy = _nearby_calibration(model, replace(calibration, guess=steady.values), limit) or (
            "no change of timing or of one parameter was found to mend it: check the signs and the dates in the "
            "equations of these variables. A stock chosen today is `k`, and is used in production as `k(-1)`"
        )
    return replace(verdict, place=place, label=label, details=(*details, *verdict.details), help=remedy)


def _describe(model: Model, part: Part, limit: float) -> tuple[list[str], Place | None, str]:
    """Lines on the roots that are on the wrong side, then the equation that has most part in the first."""
    roots, forward = part.roots, variable_names(model, part.forward)
    names = quoted(variable_names(model, np.sort(part.block.variables)), 6)
    ahead = counted(roots.forward_count, "forward-looking variable") + (f" ({listed(forward)})" if forward else "")
    lines = [f"the equations for {names} have {ahead} and {counted(roots.unstable, 'unstable root')}"]
    finite = roots.values[np.isfinite(roots.values) & (roots.values.imag >= 0)]
    stable = np.abs(finite) < limit
    suspects = finite[~stable] if part.excess > 0 else finite[stable][::-1]
    side = "explosive" if part.excess > 0 else "stable"
    place, label = None, ""
    for root in suspects[: _MOST_ROOTS if len(finite) > 2 else 1].tolist():
        variables, equations = part.owners(root)
        equation = model.equations[equations[0]]
        size = f"of modulus {abs(root):.4g}" if root.imag else f"{root.real:.4g}"
        owners = quoted(variable_names(model, variables), 4)
        lines.append(f"  the {side} root {size} belongs mostly to {owners}, at {equation_name(equation, place)}")
        if not place:
            place, label = equation.place, f"{side} root {size}"
    return lines, place, label


def _nearby_calibration(model: Model, calibration: Calibration, limit: float) -> str:
    def is_determinate(changed: Calibration) -> bool:
        solve_first_order(model, find_steady_state(model, changed, other_starts=False), limit)
        return True

    changes = nearest_changes(model, calibration, is_determinate)
    return "the model has a unique solution with " + ", or ".join(changes) if changes else ""


def _singular(model: Model, system: Linearisation, dependent: Sequence[Ints], undetermined: Ints) -> Problem:
    slopes = np.abs(system.lagged) + np.abs(system.current) + np.abs(system.leading)
    details = []
    for rows in dependent[:_MOST_PARTS]:
        equations = equation_names([model.equations[row] for row in rows])
        details.append(
            f"at the steady state no variable moves the equation at {equations}"
            if len(rows) == 1
            else f"the equations at {equations} are linearly dependent: one of them is redundant"
        )
    names = quoted(variable_names(model, undetermined))
    details.append(f"so nothing determines {names}")
    if idle := variable_names(model, np.flatnonzero(~slopes.any(axis=0))):
        details.append(f"every coefficient on {quoted(idle)} is zero at these parameters and this steady state")
    remedy = (
        "replace the redundant equation by the one that is missing (by Walras' law, one market need not be written)"
    )
    if idle or len(dependent[0]) == 1:
        remedy = "look for a parameter or a steady-state value that is zero, and multiplies what should matter"
    place = model.equations[dependent[0][dependent[0] < len(model.declared)].max(initial=0)].place
    message = "the model is singular: its linearised equations do not determine all its variables"
    return Problem("singular-model", message, place, details=tuple(details), help=remedy)
