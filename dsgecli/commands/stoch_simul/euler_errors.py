"""Euler-equation errors as a result, for any method."""

from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.analysis.euler_errors import euler_errors
from dsgecli.commands.stoch_simul.solved import Solved
from dsgecli.errors import ModelError, Problem
from dsgecli.results.result import Array, Axis, Result, Table
from dsgecli.solution.bounds import read_bounds
from dsgecli.solution.global_rules.rule import GlobalRule
from dsgecli.solution.protocol import Perturbed, Recursive

# A global solution whose mean error is above this is not to be trusted.
_POOR = 1e-3
_MOST_COEFFICIENTS = 300_000


def accuracy(solved: Solved) -> list[Result]:
    """Nothing for a linear model's exact solution, for households, or where no path can be simulated."""
    model, options = solved.model, solved.options
    if options.loglinear or (isinstance(solved.solution, Perturbed) and model.linear) or not solved.factor.any():
        return []
    if model.households or not isinstance(solved.solution, Recursive):
        return []
    order = solved.expansion.order if isinstance(solved.solution, Perturbed) else 1
    if len(model.variables) * (len(model.states) + len(model.shocks)) ** order > _MOST_COEFFICIENTS:
        messages.note("no Euler-equation errors: this solution is too large to simulate at so many points")
        return []
    dynamics, bounds = solved.solution.dynamics, []
    if isinstance(dynamics, GlobalRule):
        # The quadrature's far points lie outside any domain, and the errors show what that costs.
        dynamics, bounds = replace(dynamics, guarded=False), read_bounds(model, solved.steady.parameters)
    try:
        with np.errstate(all="ignore"):
            found = euler_errors(model, solved.steady, dynamics, solved.factor, bounds)
    except ModelError as error:
        messages.note(f"no Euler-equation errors: {error.problem.message}")
        return []
    errors, others = found.errors[found.forward], np.delete(found.errors, found.forward, axis=0)
    names = [model.equations[row].tags.get("name") for row in found.forward]
    labels = tuple(
        name if name and names.count(name) == 1 else f"equation {row + 1}"
        for name, row in zip(names, found.forward, strict=True)
    )
    mean, largest, rest = errors.mean(axis=1), errors.max(axis=1), float(others.max(initial=0))
    method = f"perturbation, order {options.order}" if isinstance(solved.solution, Perturbed) else options.method
    which = "any other equation" if labels else "an equation (none looks ahead)"
    notes = [f"At {errors.shape[1]:,} simulated states. The largest residual of {which} is {rest:.1e}."]
    if np.isnan(found.errors).any():
        notes.append("nan: this solution reaches values at which an equation is undefined.")
    if not isinstance(solved.solution, Perturbed) and mean.max(initial=0) > _POOR:
        message = f"the solution is poor: its mean Euler-equation error is {mean.max():.1e}"
        messages.warn(Problem("inaccurate-solution", message, help="raise `degree`, `nodes` or `smolyak_level`"))
    rows = [(label, f"{a:.1e}", f"{b:.1e}") for label, a, b in zip(labels, mean, largest, strict=True)]
    axis = Axis("equation", labels)
    arrays = {"mean": Array(mean, (axis,)), "max": Array(largest, (axis,)), "other_equations": Array.scalar(rest)}
    table = Table(f"Euler-equation errors ({method})", ["equation", "mean", "largest"], rows, notes)
    return [Result("euler_errors", arrays, [table], {"method": method})]


def global_accuracy(solved: Solved) -> list[Result]:
    """What goes with every result of a global solution."""
    return [] if isinstance(solved.solution, Perturbed) else accuracy(solved)
