"""The warning that a result leaves out the constraints."""

from dsgecli import messages
from dsgecli.errors import Problem
from dsgecli.model.model import Model


def warn_of_ignored_constraints(model: Model, what: str, help: str = "`occbin_solver` imposes them") -> None:
    if model.constraints:
        message = f"{what} takes the constraints of `occbin_constraints` never to bind"
        messages.warn(Problem("bound-not-imposed", message, model.constraints[0].place, help=help))
