"""A model that is declared linear, and is not."""

import numpy as np

from dsgecli.diagnosis.wording import equation_name, quoted
from dsgecli.errors import InputError, Problem
from dsgecli.model.model import Model

_MOST_SHOWN = 10


def require_declared_linearity(model: Model) -> None:
    if not model.linear or not any(model.graph.varies[node] for _, _, node in model.derivative_entries(1)):
        return
    second = model.derivatives(2)
    # Terms may cancel, which shows at any point where they are defined.
    values = second.tape(np.random.default_rng(0).uniform(0.2, 0.8, second.tape.input_count))
    curved = ~(np.abs(values) < 1e-10)
    problems = {}
    for row, columns in zip(second.rows[curved], second.columns[curved], strict=True):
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
