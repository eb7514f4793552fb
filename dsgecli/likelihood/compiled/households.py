"""The ordinary model that is compiled in the place of one with households, so long as no draw moves them."""

from dataclasses import dataclass, replace

import numpy as np

from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.priors.joint import JointPrior
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.households.linear_system import LinearSystem
from dsgecli.solution.households.ordinary_model import ordinary_model, padded
from dsgecli.solution.households.response import response_of
from dsgecli.solution.steady_state import SteadyState, find_steady_state


@dataclass(frozen=True, eq=False)
class StandIn:
    """`model` and `start` are those with the households themselves."""

    measured: MeasuredModel
    prior: JointPrior
    system: LinearSystem
    model: Model
    start: Calibration

    @staticmethod
    def of(measured: MeasuredModel, prior: JointPrior) -> "StandIn":
        start = prior.calibration_at(prior.start)
        steady = find_steady_state(measured.model, start)
        system = response_of(steady).system(steady)
        numbers = replace(start, parameters=steady.parameters, guess=padded(steady.values, system), households=None)
        ordinary = replace(measured, model=ordinary_model(measured.model, steady, system))
        return StandIn(ordinary, replace(prior, calibration=numbers), system, measured.model, start)

    def solution(self, found: FirstOrder) -> FirstOrder:
        """The stand-in's, in the variables of the model with households."""
        model, values = self.model, np.zeros(len(self.model.variables))
        values[: self.system.own] = found.steady.values[: self.system.own]
        response = find_steady_state(model, self.start).households
        steady = SteadyState(found.steady.parameters, values, found.steady.shock_values, response)
        if model.closed_form:
            steady = replace(steady, parameters=model.closed_form(steady.point)[: len(model.parameters)])
        return self.system.in_model(model, replace(found, steady=steady))
