"""A model with no leads and no steady state to solve about, simulated period by period from its history."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.commands.stoch_simul.responses import responses_result
from dsgecli.errors import ExplainedError, ModelError, Place, Problem
from dsgecli.memory import require_memory
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.results.result import Axis, Result
from dsgecli.solution.backward import BackwardSolution
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.simulation import draw_shocks
from dsgecli.solution.steady_state import initial_guess
from dsgecli.state.findings import SimulatedPath
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario
from dsgecli.state.values import CurrentValues

_NO_REST = ("no-steady-state", "singular-model", "undefined-derivative")
_TRIAL_PERIODS = 5


@dataclass(frozen=True, eq=False)
class Backward:
    model: Model
    solution: BackwardSolution
    factor: Floats

    def path(self, shocks: Floats) -> SimulatedPath:
        return SimulatedPath(self.solution.path(shocks), shocks + self.solution.steady.shock_values)

    def simulation(self, periods: int, randomness: Randomness) -> SimulatedPath:
        require_memory(60 * periods * len(self.model.variables), "this simulation", "ask for fewer periods")
        return self.path(draw_shocks(self.factor, periods, 1, randomness.generator)[:, :, 0])

    def responses(
        self, periods: int, shocks: Sequence[str], variables: Ints, place: Place, *, brief: bool = False
    ) -> Result:
        """As differences from the path without shocks."""
        model, names = self.model, tuple(dict.fromkeys(shocks or self.model.shocks))
        impulses = self.factor[:, [position_of(name, place, model.shocks, "a shock") for name in names]]
        values = self.solution.responses(impulses, periods)[:, variables]
        axis, size = Axis("variable", model.names_at(variables)), "one standard deviation, against the path without it"
        return responses_result(names, impulses, values, axis, size, brief=brief)


def backward_instead(values: CurrentValues, scenario: Scenario, error: ModelError) -> Backward:
    """Raises the `error` again, unless the model is of this kind and the file says where it starts."""
    model = values.model
    has_start = scenario.history is not None or "initval" in values.source.keywords
    if (
        len(model.forward)
        or model.households
        or not (has_start and isinstance(error, ExplainedError))
        or error.verdict.code not in _NO_REST
    ):
        raise error
    calibration = values.calibration()
    start = initial_guess(model, calibration)
    history = scenario.start(model, start)
    backward = Backward(
        model,
        BackwardSolution(model, start, start.values if history is None else history),
        shock_factor(calibration.shocks.matrix),
    )
    try:
        backward.path(np.zeros((_TRIAL_PERIODS, len(model.shocks))))
    except ModelError:
        raise error from None
    messages.warn(
        Problem(
            "no-rest",
            "the model has no leads and no steady state to solve it about, so it is simulated period by period",
            error.problem.place,
            details=(error.problem.message,),
            help="paths and responses start from `histval` or `initval`; there are no decision rules or moments",
        )
    )
    return backward
