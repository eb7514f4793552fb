"""What a linearisation leaves out: curvature in a model declared linear, and kinks."""

import numpy as np

from dsgecli.diagnosis.wording import equation_name, quoted
from dsgecli.errors import InputError, Problem
from dsgecli.model.model import Model
from dsgecli.model.operations import Op

_KINKS = {Op.MAX: "max", Op.MIN: "min", Op.ABS: "abs", Op.SIGN: "sign", Op.LT: "<", Op.LE: "<="}
_MOST_SHOWN = 10


def require_declared_linearity(model: Model) -> None:
    if not model.linear or not any(model.graph.varies[node] for _, _, node in model.derivative_entries(1)):
        return
    second = model.derivatives(2)
    # Terms may cancel, which shows at any point where they are defined.
    values = second.tape(np.random.default_rng(0).uniform(0.2, 0.8, second.tape.input_count))
    problems = {}
    for row, columns in zip(
        second.rows[~(np.abs(values) < 1e-10)], second.columns[~(np.abs(values) < 1e-10)], strict=True
    ):
        equation = model.equations[row]
        names = quoted(model.column_name(column) for column in columns)
        problems[equation.place] = Problem(
            "not-linear",
            f"the model is declared linear, but the equation at {equation_name(equation)} is not linear in {names}",
            equation.place,
            help="linearise it, with STEADY_STATE(x) for a coefficient; or write `model;`, and dsge will",
        )
    if problems:
        raise InputError.from_problems(list(problems.values())[:_MOST_SHOWN])


def ignored_kink(model: Model) -> Problem | None:
    graph = model.graph
    if not any(operation in _KINKS and graph.varies[node] for node, (operation, _, _) in graph.operations.items()):
        return None
    for equation, residual in zip(model.equations, model.residual_nodes, strict=True):
        for node in graph.reachable([residual]):
            if graph.varies[node] and node in graph.operations and graph.operations[node][0] in _KINKS:
                return Problem(
                    "kink-ignored",
                    f"perturbation keeps to the side of `{_KINKS[graph.operations[node][0]]}` that holds at the "
                    "steady state, whatever the shocks",
                    equation.place,
                    help="`perfect_foresight_solver` and `--method projection` respect the kink",
                )
    return None
