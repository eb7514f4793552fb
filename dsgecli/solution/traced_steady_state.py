"""A steady-state function as tapes and root searches, which need neither the interpreter nor the author's files."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import InputError, ModelError
from dsgecli.model.calibration import SteadyStateFunction
from dsgecli.model.tape import SparseDerivatives, Tape
from dsgecli.plain_values import stored_as
from dsgecli.solution.roots import System, dogleg, newton

_TOLERANCE = 1e-7


@stored_as("unknowns residuals jacobian root start")
@dataclass(frozen=True, eq=False)
class RootSearch:
    """`unknowns` are places among the tapes' inputs. `root` is that of the traced run, and `start` the author's."""

    unknowns: Ints
    residuals: Tape
    jacobian: SparseDerivatives
    root: Floats
    start: Floats

    def solve(self, inputs: Floats) -> bool:
        """Leave the root in `inputs`, if there is one."""

        def residuals(x: Floats) -> Floats:
            inputs[self.unknowns] = x
            return self.residuals(inputs)

        def jacobian(x: Floats) -> Floats:
            inputs[self.unknowns] = x
            matrix = self.jacobian.matrix(inputs, (len(x), len(x)))
            if np.isfinite(matrix).all():
                return matrix
            # A branch that is not taken may still spoil the derivatives.
            steps = np.diag(1e-7 * np.maximum(np.abs(x), 1e-3))
            return np.column_stack([(residuals(x + step) - residuals(x - step)) / (2 * step.sum()) for step in steps])

        if not residuals(self.root).any():
            return True
        system = System(residuals, jacobian, _TOLERANCE)
        ends = (method(system, start) for start in (self.root, self.start) for method in (newton, dogleg))
        root = next(filter(system.is_root, ends), None)
        inputs[self.unknowns] = np.nan if root is None else root
        return root is not None


@stored_as("parameters fixed searches outputs is_complete instruments", left_out="original")
@dataclass(frozen=True, eq=False)
class TracedSteadyState:
    """A `SteadyStateFunction` of the parameters that are not `fixed`; those that are must have the values here.

    The tapes read the parameters and then the searches' unknowns. `outputs` are whether the trace holds, whether the
    function gives up, the parameters and the variables. Unless it `is_complete`, some parameters lead to a branch that
    was not followed, and need the `original`.
    """

    parameters: Floats
    fixed: Ints
    searches: tuple[RootSearch, ...]
    outputs: Tape
    is_complete: bool
    original: SteadyStateFunction | None = None
    # A planner's: the first search is none, and its unknowns take these elements of the guess.
    instruments: tuple[int, ...] = ()

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self, original=None))

    def solved_inputs(self, parameters: Floats, guess: Floats) -> tuple[Floats, bool]:
        inputs = np.concatenate([parameters, np.zeros(self.outputs.input_count - len(parameters))])
        if self.instruments:
            inputs[self.searches[0].unknowns] = guess[list(self.instruments)]
        with np.errstate(all="ignore"):
            return inputs, all(search.solve(inputs) for search in self.searches[bool(self.instruments) :])

    def __call__(self, parameters: Floats, guess: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        if np.array_equal(parameters[self.fixed], self.parameters[self.fixed], equal_nan=True):
            inputs, is_solved = self.solved_inputs(parameters, guess)
            (holds, fails), found, values = np.split(self.outputs(inputs), [2, 2 + len(parameters)])
            if is_solved and holds:
                return found, values
            if fails or not is_solved or self.is_complete:
                raise ModelError("steady-state-function", "the steady-state function finds none at these parameters")
        if not self.original:
            message = "at these parameters the steady state needs the model's MATLAB files, which are not here"
            raise InputError("changed-since-run", message, help="put them, as they were, beside the results file")
        return self.original(parameters, guess, shocks)
