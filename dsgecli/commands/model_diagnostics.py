"""`model_diagnostics`: what is wrong with the model at the current values, as a warning that stops nothing."""

from collections.abc import Iterator

import numpy as np

from dsgecli import messages
from dsgecli.commands.traits import Traits
from dsgecli.diagnosis.pencil import null_rows_and_columns
from dsgecli.diagnosis.wording import equation_names, quoted, variable_names
from dsgecli.errors import DsgeError
from dsgecli.model.model import Model
from dsgecli.results.result import Result, Table
from dsgecli.solution.first_order import equilibration
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True, only_reports=True)


def run(model: Model, values: CurrentValues) -> Iterator[CurrentValues | Result]:
    size = len(model.variables)
    try:
        solution = first_order(values)
    except DsgeError as error:
        messages.warn(error.problem)
        return
    yield values.solved(solution, only_looking=True)
    jacobian = model.static_jacobian.matrix(solution.steady.point, (size, size))
    jacobian[np.abs(jacobian) < 1e-14] = 0
    rows, columns = equilibration(np.abs(jacobian))
    sets, free = null_rows_and_columns(jacobian * rows * columns)
    # The rows of the sums over households are empty, and tell of no unit root.
    sets = [] if model.households else sets
    notes = ["The model has a steady state and a unique stable solution."]
    if sets:
        equations = equation_names([model.static_equations[row] for each in sets for row in each])
        names = quoted(variable_names(model, free))
        notes.append(f"A unit root ({equations}) leaves the steady state of {names} undetermined.")
    yield (Result("model_diagnostics", {}, [Table("Model diagnostics", notes=notes)], {"unit_roots": len(sets)}))
