"""Warnings that a result leaves out a bound which the file states."""

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import Problem
from dsgecli.model.model import Model
from dsgecli.solution.bounds import Bound


def warn_of_crossed_bounds(model: Model, bounds: list[Bound], values: Floats) -> None:
    for bound in bounds:
        crossed = np.flatnonzero(bound.is_crossed(values))
        if len(crossed):
            message = f"`{model.variables[bound.variable]}` crosses its bound in period {crossed[0] + 1}"
            remedy = "`mcp` tags and `⟂` are imposed only under the solver's option `lmmcp`"
            messages.warn(Problem("bound-not-imposed", message, model.equations[bound.equation].place, help=remedy))
