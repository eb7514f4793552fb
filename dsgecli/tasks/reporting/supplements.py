"""Findings that a report shows although the run did not ask for them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from dsgecli import messages
from dsgecli.errors import DsgeError
from dsgecli.estimation.plain_posterior import PlainPosterior
from dsgecli.filtering.state_space import ObservedModel
from dsgecli.results.result import Result
from dsgecli.sampling.density import LogDensity
from dsgecli.tasks.estimation.analyses import DEFAULT_HORIZON, AnalysisOptions
from dsgecli.tasks.estimation.mode import ModeOptions
from dsgecli.tasks.estimation.mode_check import mode_check_result
from dsgecli.tasks.findings.choosing import subject_of_results
from dsgecli.tasks.findings.dynamics import moment_results, response_results
from dsgecli.tasks.findings.forecasting import forecast_from_data
from dsgecli.tasks.findings.smoothing import decomposition_results, smoothed_results
from dsgecli.tasks.findings.subject import Subject
from dsgecli.tasks.restore import Restored, restore

FINDINGS = ("mode_check", "irf", "moments", "smoothed", "shock_decomposition", "forecast")
# Enough for a band to look smooth.
_DRAWS = 300
# Up to this many quantities, the slices are done before the compiled posterior has loaded.
_FEW = 8
_MOST_KEPT = 2e7


@dataclass(frozen=True, eq=False)
class _SolvedOnce(Subject):
    """All the findings use the same draws, so they can share the solutions."""

    solved: dict[int, list[ObservedModel]] = field(default_factory=dict)

    def models(self) -> Iterator[ObservedModel]:
        count = len(self.positions)
        if count * len(self.problem.model.variables) * len(self.problem.model.states) > _MOST_KEPT:
            return super().models()
        if count not in self.solved:
            self.solved[count] = list(super().models())
        return iter(self.solved[count])


class Supplements:
    def __init__(self, path: Path, variables: Sequence[str], draws: int | None) -> None:
        self._path, self._variables, self._draws = path, variables, draws or _DRAWS

    @cached_property
    def _restored(self) -> Restored:
        return restore(self._path)

    @cached_property
    def _subject(self) -> Subject:
        return _SolvedOnce(**vars(subject_of_results(self._restored, self._variables, self._draws)))

    def compute(self, key: str) -> tuple[list[Result], str]:
        """The results, and a sentence on where they hold or why there are none. One failure spoils no other."""
        try:
            if key == "mode_check":
                results = self._mode_check()
                return results, "Each parameter moves alone, with the others at the mode." * bool(results)
            results = self._finding(key)
        except DsgeError as error:
            messages.note(f"{key} is left out: {error.problem.message}")
            return [], f"This could not be computed: {error.problem.message}."
        where = self._subject.where
        is_nonlinear = (particles := self._restored.problem.particles) and particles.order > 1
        order = ", from the first-order solution, unlike the estimates" if is_nonlinear else ""
        remark = " Each shock is one standard deviation." if key == "irf" else ""
        if key == "smoothed" and self._subject.has_draws:
            remark = " The bands cover the uncertainty of the parameters only."
        return results, f"{where[0].upper()}{where[1:]}{order}.{remark}"

    def _finding(self, key: str) -> list[Result]:
        subject = self._subject
        match key:
            case "irf":
                return response_results(subject, AnalysisOptions.irf, brief=True)
            case "moments":
                return moment_results(subject, 0, ())
            case "smoothed":
                return smoothed_results(subject, brief=True)
            case "shock_decomposition":
                observed = [at for at in subject.variables if at in subject.problem.observed]
                if len(observed) == len(subject.problem.observed):
                    subject = replace(subject, variables=subject.problem.observed)
                return decomposition_results(subject, brief=True)
        return [forecast_from_data(subject, DEFAULT_HORIZON)]

    def _mode_check(self) -> list[Result]:
        problem, mode = self._restored.problem, self._restored.result("mode")
        if not mode or problem.particles:
            return []
        density: LogDensity = PlainPosterior(problem)
        if len(problem.estimated) > _FEW:
            from dsgecli.estimation.posterior import Posterior

            density = Posterior(problem)
        return [mode_check_result(problem, density, mode.arrays["parameters"].values, ModeOptions())]
