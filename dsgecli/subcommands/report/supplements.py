"""Findings that a report shows although the run did not ask for them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from dsgecli import messages
from dsgecli.errors import DsgeError
from dsgecli.estimation.mode_slices import SliceWindow, mode_check_result
from dsgecli.estimation.posterior import posterior_of
from dsgecli.forecasting.unconditional import DEFAULT_HORIZON, forecast_from_data
from dsgecli.likelihood.protocol import Noisy
from dsgecli.likelihood.smoothed import Smoothed
from dsgecli.results.result import Result
from dsgecli.solution.state_space import ObservedModel
from dsgecli.studies.fitted_model import DEFAULT_RESPONSE_PERIODS, FittedModel
from dsgecli.studies.predictive.results import fit_result
from dsgecli.studies.responses_and_moments import moment_results, response_results
from dsgecli.studies.smoothing import decomposition_results, smoothed_results
from dsgecli.studies.stored_fit import StoredFit

FINDINGS = ("mode_check", "predictive", "irf", "moments", "smoothed", "shock_decomposition", "forecast")
# Enough for a band to look smooth.
_DRAWS = 300
# Up to this many quantities, the slices are done before the compiled posterior has loaded.
_FEW = 8
_MOST_KEPT = 2e7


@dataclass(frozen=True, eq=False)
class _SolvedOnce(FittedModel):
    """All the findings use the same draws, so they can share the solutions and the smoothing."""

    solved: dict[int, list[ObservedModel]] = field(default_factory=dict)
    batches: dict[int, list[tuple[ObservedModel, Smoothed]]] = field(default_factory=dict)

    def smoothed(self, *, with_filtered: bool = False) -> Iterator[tuple[ObservedModel, Smoothed]]:
        count = len(self.positions)
        if with_filtered or count * len(self.problem.model.variables) * len(self.problem.sample.data) > _MOST_KEPT:
            return super().smoothed(with_filtered=with_filtered)
        if count not in self.batches:
            self.batches[count] = list(super().smoothed())
        return iter(self.batches[count])

    def models(self) -> Iterator[ObservedModel]:
        count = len(self.positions)
        if count * len(self.problem.model.variables) * len(self.problem.model.states) > _MOST_KEPT:
            return super().models()
        if count not in self.solved:
            self.solved[count] = list(super().models())
        return iter(self.solved[count])


class Supplements:
    def __init__(self, restore: Callable[[], StoredFit], variables: Sequence[str], draws: int | None) -> None:
        self._restore, self._variables, self._draws = restore, variables, draws or _DRAWS

    @cached_property
    def _stored(self) -> StoredFit:
        return self._restore()

    @cached_property
    def _fitted(self) -> FittedModel:
        return _SolvedOnce(**vars(self._stored.fitted(self._variables, self._draws)))

    def compute(self, key: str) -> tuple[list[Result], str]:
        """The results, and a sentence on where they hold or why there are none. One failure spoils no other."""
        try:
            if key == "mode_check":
                results = self._mode_check()
                return results, "Each parameter moves alone, with the others at the mode." if results else ""
            results = self._finding(key)
        except DsgeError as error:
            messages.note(f"{key} is left out: {error.problem.message}")
            return [], f"This could not be computed: {error.problem.message}."
        where = self._fitted.where
        is_nonlinear = self._stored.problem.likelihood.traits.order > 1
        order = ", from the first-order solution, unlike the estimates" if is_nonlinear else ""
        if self._stored.problem.model.constraints and key in ("irf", "moments"):
            order += ", taking the constraints never to bind"
        remark = " Each shock is one standard deviation." if key == "irf" else ""
        if key == "smoothed" and self._fitted.has_draws:
            remark = " The bands cover the uncertainty of the parameters only."
        return results, f"{where[0].upper()}{where[1:]}{order}.{remark}"

    def _finding(self, key: str) -> list[Result]:
        fitted = self._fitted
        match key:
            case "irf":
                return response_results(fitted, DEFAULT_RESPONSE_PERIODS, brief=True)
            case "moments":
                return moment_results(fitted, 0, ())
            case "predictive":
                return [fit_result(fitted)]
            case "smoothed":
                return smoothed_results(fitted, brief=True)
            case "shock_decomposition":
                observed = [at for at in fitted.variables if at in fitted.problem.sample.observed]
                if len(observed) == len(fitted.problem.sample.observed):
                    fitted = replace(fitted, variables=fitted.problem.sample.observed)
                return decomposition_results(fitted, brief=True)
        return [forecast_from_data(fitted, DEFAULT_HORIZON)]

    def _mode_check(self) -> list[Result]:
        problem, mode = self._stored.problem, self._stored.mode
        if mode is None or isinstance(problem.likelihood, Noisy):
            return []
        density = posterior_of(problem, compiled=len(problem.estimated) > _FEW)
        return [mode_check_result(problem, density, mode, SliceWindow())]
