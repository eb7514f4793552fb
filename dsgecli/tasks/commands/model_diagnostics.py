"""`model_diagnostics`: what is wrong with the model at the current values, as a warning that stops nothing."""

import numpy as np

from dsgecli import messages
from dsgecli.diagnosis.pencil import null_rows_and_columns
from dsgecli.diagnosis.wording import equation_names, quoted, variable_names
from dsgecli.errors import DsgeError
from dsgecli.language.statements import Command
from dsgecli.results.result import Result, Table
from dsgecli.solution.first_order import equilibration
from dsgecli.tasks import solving
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    model, size = session.model, len(session.model.variables)
    try:
        with solving.values_kept(session):
            steady = solving.first_order(session).steady
    except DsgeError as error:
        messages.warn(error.problem)
        return
    jacobian = model.static_jacobian.matrix(steady.point, (size, size))
    jacobian[np.abs(jacobian) < 1e-14] = 0
    rows, columns = equilibration(np.abs(jacobian))
    sets, free = null_rows_and_columns(jacobian * rows * columns)
    notes = ["The model has a steady state and a unique stable solution."]
    if sets:
        equations = equation_names([model.static_equations[row] for each in sets for row in each])
        names = quoted(variable_names(model, free))
        notes.append(f"A unit root ({equations}) leaves the steady state of {names} undetermined.")
    session.report(
        Result("model_diagnostics", {}, [Table("Model diagnostics", notes=notes)], {"unit_roots": len(sets)})
    )
