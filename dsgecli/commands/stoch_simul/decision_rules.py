"""Decision rules, as the coefficients of a polynomial in last period's states and today's shocks."""

import numpy as np

from dsgecli.analysis.polynomials import distinct_terms
from dsgecli.commands.stoch_simul.global_rules import global_rules
from dsgecli.commands.stoch_simul.solved import Solved
from dsgecli.results.result import VALUE, Array, Axis, Result, Table, matrix_table
from dsgecli.solution.global_rules.rule import GlobalRule
from dsgecli.solution.protocol import Linear, Recursive
from dsgecli.solution.simulation import stochastic_steady_state


def decision_rules(solved: Solved) -> Result:
    if isinstance(solved.solution, Recursive) and isinstance(rule := solved.solution.dynamics, GlobalRule):
        return global_rules(solved, rule)
    model, solution, rows = solved.model, solved.expansion, solved.variables
    names = [*(model.dated_name(position, -1) for position in solution.first.states), *model.shocks]
    if len(set(names)) < len(names):
        names[: len(solution.first.states)] = [f"{model.variables[position]}(-1)" for position in solution.first.states]
    constant = solution.first.steady.values + (0 if solution.risk is None else solution.risk / 2)
    linear = solution.linear + (0 if solution.risk_slope is None else solution.risk_slope / 2)
    terms, columns = ["constant", *names], [constant[rows, None], linear[rows]]
    for tensor in (solution.quadratic, solution.cubic):
        if tensor is not None:
            products, coefficients = distinct_terms(tensor[rows], names)
            terms += products
            columns.append(coefficients)
    values = np.hstack(columns)

    shown = np.flatnonzero(np.abs(values).max(axis=0) >= solved.options.dr_display_tol)
    title = f"Decision rules, order {solved.options.order}" + (", in logs" if solved.options.loglinear else "")
    table = matrix_table(title, "term", [terms[k] for k in shown], solved.variable_axis.labels, values.T[shown])
    notes = [
        "Terms are deviations from the steady state." + (" The constant includes risk." if solution.order > 1 else "")
    ]
    tables = [] if solved.options.nofunctions else [Table(table.title, table.header, table.rows, notes)]
    return Result("decision_rules", {VALUE: Array(values, (solved.variable_axis, Axis("term", tuple(terms))))}, tables)


def resting_point(solved: Solved) -> list[Result]:
    """The stochastic steady state, where it differs from the deterministic one and exists."""
    if isinstance(solved.solution, Linear) or not isinstance(solved.solution, Recursive):
        return []
    if (values := stochastic_steady_state(solved.solution.dynamics, len(solved.model.shocks))) is None:
        return []
    both = np.column_stack([solved.steady.values, values])[solved.variables]
    table = matrix_table(
        "Stochastic steady state", "variable", solved.variable_axis.labels, ["deterministic", "stochastic"], both
    )
    return [Result("stochastic_steady_state", {VALUE: Array(both[:, 1], (solved.variable_axis,))}, [table])]
