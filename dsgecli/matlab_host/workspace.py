"""MATLAB's workspace. Most files have no need of the interpreter, so it is loaded only when one does."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dsgecli.arrays import Floats
from dsgecli.errors import Place
from dsgecli.language.expressions import Expression, Name
from dsgecli.language.paths import find_file
from dsgecli.language.statements import ModelFile, Statement
from dsgecli.matlab.failures import Unknown
from dsgecli.model.calibration import SteadyStateFunction
from dsgecli.results.record import Tree
from dsgecli.runner.run import Run
from dsgecli.solution.steady_state import SteadyState
from dsgecli.state.files import Files

if TYPE_CHECKING:
    from dsgecli.data.observations import Observations
    from dsgecli.matlab_host.host import Bridge
    from dsgecli.priors.estimated import Estimated


class LazyWorkspace:
    def __init__(self, run: Run) -> None:
        self._run = run

    @cached_property
    def bridge(self) -> "Bridge":
        from dsgecli.matlab_host.functions import DYNARE_FUNCTIONS
        from dsgecli.matlab_host.host import Bridge

        return Bridge(self._run, DYNARE_FUNCTIONS)

    def knows(self, name: str) -> bool:
        needs_no_interpreter = "bridge" not in vars(self) and name.lower() in ("pi", "inf", "nan")
        return not needs_no_interpreter and self.bridge.knows(name)

    def names(self) -> Iterable[str]:
        return self.variables()

    def variables(self) -> Mapping[str, Any]:
        return self.bridge.interpreter.base.variables if "bridge" in vars(self) else {}

    def run_file(self, run_statement: Callable[[Statement], None]) -> None:
        self.bridge.run_file(run_statement)

    def say_what_was_left_out(self) -> None:
        self.bridge.say_what_was_left_out()

    def figures(self) -> tuple[Tree, ...]:
        if "bridge" not in vars(self):
            return ()
        from dsgecli.matlab_host.figures import collect_figures

        return collect_figures(self.bridge.interpreter)

    def set(self, name: str, value: float) -> None:
        self.bridge.interpreter.base.set(name, value)

    def series(self, name: str, place: Place) -> "Observations":
        from dsgecli.matlab_host.dated.series import observations_of

        return observations_of(self.bridge.interpreter.base.variables.get(name), name, place)

    def numbers(
        self, expression: Expression, declared: Callable[[Name], float | None], *, single: bool
    ) -> Floats | Unknown:
        from dsgecli.matlab_host.expressions import matlab_value, one_number
        from dsgecli.matlab_host.model_structure import real_vector

        return matlab_value(self.bridge.interpreter, expression, declared, one_number if single else real_vector)

    def holds_array(self, name: str, *, of_any_origin: bool) -> bool:
        if "bridge" not in vars(self):
            return False
        is_array = not isinstance(self.bridge.interpreter.base.variables.get(name, 0.0), float | bool | Unknown)
        return is_array and (of_any_origin or name in self.bridge.arrays_named_like_variables)

    def number_or_array(
        self, name: str, expression: Expression, declared: Callable[[Name], float | None]
    ) -> Floats | Unknown | None:
        from dsgecli.matlab_host.expressions import matlab_value, one_number

        bridge = self.bridge
        value = matlab_value(bridge.interpreter, expression, declared, lambda value: value)
        if isinstance(value, float | complex | Unknown | bool):
            bridge.arrays_named_like_variables.discard(name)
            return value if isinstance(value, Unknown) else one_number(value)
        bridge.arrays_named_like_variables.add(name)
        bridge.interpreter.base.set(name, value)
        return None

    def transformed_responses(self, function: str, responses: Floats, steady: SteadyState, place: Place) -> Floats:
        from dsgecli.matlab_host.response_function import transformed_responses

        return transformed_responses(self.bridge, function, responses, steady, place)

    def call_at_draws(
        self, statement: Statement, function: str, estimated: Sequence["Estimated"], positions: Floats
    ) -> None:
        from dsgecli.matlab_host.draw_functions import call_at_draws

        call_at_draws(self.bridge, statement, function, estimated, positions)

    def steady_state_function(self) -> SteadyStateFunction | None:
        """As in Dynare, a `steady_state_model` comes before a file MODEL_steadystate.m."""
        source, model = self._run[ModelFile], self._run.model
        name, folders = f"{source.name}_steadystate", self._run[Files].folders
        path = None if model.steady_state_block else find_file(source.folder, f"{name}.m") or folders.code_file(name)
        if model.closed_form_nodes or not (model.steady_state_block or path):
            return None
        from dsgecli.matlab_host.steady_state import MatlabSteadyState

        return MatlabSteadyState(self._run, lambda: self.bridge, path)
