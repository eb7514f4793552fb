"""`oo_.dr`: a solution in Dynare's order of variables, and back."""

from itertools import combinations_with_replacement

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab.values import Struct, as_reals, as_vector, column, known, tidy
from dsgecli.matlab_host.layout import Layout
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.steady_state import SteadyState

_BLOCKS = {1: ("x", "u"), 2: ("xx", "xu", "uu"), 3: ("xxx", "xxu", "xuu", "uuu")}


def ordering_structure(layout: Layout) -> Struct:
    order = layout.rule_order
    states = order[layout.is_state[order]]
    return {
        "order_var": column(order + 1),
        "inv_order_var": column(np.argsort(order) + 1),
        "state_var": tidy(states + 1),
    }


def decision_rule_structure(layout: Layout, solution: Perturbation) -> Struct:
    rows, states = layout.order[layout.rule_order], solution.first.states
    x = np.searchsorted(states, rows[np.isin(rows, states)])
    slots = {"x": x, "u": np.arange(len(x), solution.linear.shape[1])}
    structure = ordering_structure(layout) | {"ys": column(solution.first.steady.values[layout.order])}

    def add(terms: Floats | None, order: int, suffix: str = "") -> None:
        for block in _BLOCKS[order] if terms is not None else ():
            part = terms[np.ix_(rows, *(slots[letter] for letter in block))]  # type: ignore[index]
            structure[f"gh{block}{suffix}"] = tidy(part.reshape(len(rows), -1))

    add(solution.linear, 1)
    add(solution.quadratic, 2)
    add(solution.cubic, 3)
    add(solution.risk_slope, 1, "ss")
    if solution.risk is not None and solution.quadratic is not None:
        structure["ghs2"] = column(solution.risk[rows])
        if solution.cubic is not None and solution.risk_slope is not None:
            columns = np.concatenate(list(slots.values()))
            structure["g_0"] = column(solution.risk[rows] / 2)
            for terms in (solution.linear + solution.risk_slope / 2, solution.quadratic / 2, solution.cubic / 6):
                folded = np.array(list(combinations_with_replacement(columns, terms.ndim - 1)))
                structure[f"g_{terms.ndim - 1}"] = tidy(terms[rows[:, None], *folded.T])
    return structure


def solution_of(rules: Struct, order: int) -> Perturbation:
    """The solution that these rules hold, whichever model's, up to `order`. Its variables are in Dynare's order."""
    steady, rows = as_vector(known(rules["ys"])), as_vector(rules["inv_order_var"]).astype(np.int64) - 1
    states = as_vector(rules["state_var"]).astype(np.int64) - 1
    shocks = as_reals(rules["ghu"]).shape[1]
    slots = {"x": np.arange(len(states)), "u": len(states) + np.arange(shocks)}

    def terms(degree: int, suffix: str = "") -> Floats:
        full = np.zeros((len(rows), *[len(states) + shocks] * degree))
        for block in _BLOCKS[degree]:
            where = [slots[letter] for letter in block]
            part = as_reals(known(rules[f"gh{block}{suffix}"])).reshape(len(rows), *map(len, where))[rows]
            for turn in range(degree):
                turned = [(axis + turn) % degree for axis in range(degree)]
                full[np.ix_(np.arange(len(rows)), *(where[axis] for axis in turned))] = part.transpose(
                    0, *(1 + axis for axis in turned)
                )
        return full

    transition, impact = np.split(terms(1), [len(states)], axis=1)
    first = FirstOrder(SteadyState(np.zeros(0), steady, np.zeros(shocks)), states, transition, impact)
    higher = [terms(2), as_vector(rules["ghs2"])[rows]] if order > 1 and "ghxx" in rules else []
    higher += [terms(3), terms(1, "ss")] if order > 2 and "ghxxx" in rules else []
    return Perturbation(first, np.zeros((shocks, shocks)), *higher)
