"""Why a model has no unique stable solution."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Ints
from dsgecli.diagnosis.pencil import Part, dependence, parts_of
from dsgecli.diagnosis.repairs.candidates import Failure
from dsgecli.diagnosis.repairs.search import Search
from dsgecli.diagnosis.timing import mending_retimings
from dsgecli.diagnosis.wording import equation_name, equation_names, listed, quoted, variable_names
from dsgecli.errors import Place, Problem
from dsgecli.messages import counted
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.solution.first_order import Linearisation, Roots, linearise
from dsgecli.solution.steady_state import SteadyState

_MOST_PARTS = 4
_MOST_ROOTS = 3
_ODD = 8.0


def explain_determinacy(
    model: Model, calibration: Calibration, steady: SteadyState, verdict: Problem, limit: float
) -> Problem:
    system = linearise(model, steady)
    dependent, undetermined = dependence(system)
    if dependent:
        rows = frozenset(np.concatenate(dependent).tolist())
        search = Search(Failure(model, calibration, steady, limit, True, rows))
        return search.added_to(_singular(model, system, dependent, undetermined))
    parts = parts_of(system, limit)
    faulty = [part for part in parts if part.roots.forward_rule is None]
    rows = frozenset(row for part in faulty for row in part.block.equations.tolist())
    search = Search(Failure(model, calibration, steady, limit, True, rows, sum(part.excess for part in parts)))
    mended = next((each.outcome.roots for each in search.best if each.outcome), None)
    details: list[str] = []
    place, label = None, ""
    for part in faulty[:_MOST_PARTS]:
        lines, where, what = _describe(model, part, limit, mended)
        details += lines
        place, label = (place, label) if place else (where, what)
    problem = replace(verdict, place=place, details=(*details, *verdict.details))
    # Blocks that fail in the same way point to a slip in each, rather than to one odd edit that offsets them all.
    is_widespread = len(faulty) > 1 and len({np.sign(part.excess) for part in faulty}) == 1
    if search.best and not (is_widespread and search.best[0].cost > _ODD):
        return search.added_to(problem)
    if changes := mending_retimings(model, system, faulty, limit):
        stocks = [model.variables[c.variable] for c in changes if c.variable is not None and c.periods < 0]
        advice = [f"add `predetermined_variables {' '.join(stocks)};`"] if stocks else []
        advice += [change.advice for change in changes if change.variable is None or change.periods > 0]
        remedy = f"{listed(advice)}. With that the model has a unique solution."
        return replace(problem, place=changes[0].place, label=changes[0].label, help=remedy)
    remedy = (
        "there may be several slips: check the signs and the dates in the equations of these variables. "
        "A stock chosen today is `k`, and is used in production as `k(-1)`"
    )
    return search.added_to(replace(problem, label=label, help=remedy))


def _describe(model: Model, part: Part, limit: float, mended: Roots | None) -> tuple[list[str], Place | None, str]:
    """Lines on the roots that are on the wrong side, then the equation that has most part in the first."""
    roots, forward = part.roots, variable_names(model, part.forward)
    names = quoted(variable_names(model, np.sort(part.block.variables)), 6)
    ahead = counted(roots.forward_count, "forward-looking variable") + (f" ({listed(forward)})" if forward else "")
    lines = [f"the block of {names} has {ahead} and {counted(roots.unstable, 'unstable root')}"]
    side, wanted = ("explosive", "inside") if part.excess > 0 else ("stable", "outside")
    place, label = None, ""
    for root in part.misplaced(limit, mended)[:_MOST_ROOTS]:
        variables, equations = part.owners(root)
        equation = model.equations[equations[0]]
        size = f"of modulus {abs(root):.4g}" if root.imag else f"{round(root.real, 12) + 0.0:.4g}"
        owners = f"{quoted(variable_names(model, variables), 4)}, at {equation_name(equation, place)}"
        verdict = f", and {'should' if mended else 'may need to'} lie {wanted} the unit circle" if part.excess else ""
        lines.append(f"  the {side} root {size} belongs mostly to {owners}{verdict}")
        if not place:
            place, label = equation.place, f"{side} root {size}"
    return lines, place, label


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
