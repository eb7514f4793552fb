"""An estimation as a results file holds it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.statements import Statement
from dsgecli.results.record import Draws, EstimationRecord, RunRecord
from dsgecli.results.result import Result
from dsgecli.state.settings import Settings
from dsgecli.state.values import CurrentValues
from dsgecli.studies.fitted_model import FittedModel


@dataclass(frozen=True, eq=False)
class StoredFit:
    """`values` are those that the estimation began with, and `settings` its command line."""

    path: Path
    record: RunRecord
    estimation: EstimationRecord
    statement: Statement
    problem: EstimationProblem
    values: CurrentValues
    settings: Settings

    @property
    def draws(self) -> Draws | None:
        return self.estimation.draws

    @property
    def mode(self) -> Floats | None:
        result = self.result("mode")
        return result.arrays["parameters"].values if result else None

    def result(self, key: str) -> Result | None:
        """This estimation's own result of that key."""
        return next((result for result in self.record.results_of(self.estimation) if result.key == key), None)

    def require_draws(self) -> Draws:
        if not self.draws:
            message = "this results file has no draws from a posterior"
            raise InputError(
                "no-draws", message, Place(str(self.path)), help="estimate with priors and `mh_replic` above 0"
            )
        return self.draws

    def fitted(self, variables: Sequence[str] = (), count: int | None = None) -> FittedModel:
        problem, mode = self.problem, self.mode
        position, where = (problem.start, "at the starting values") if mode is None else (mode, "at the mode")
        fitted = FittedModel(problem, position[None], where, problem.model.select_by_flag(variables))
        if not self.draws:
            return fitted
        convergence = self.result("convergence")
        probability = convergence.facts.get("hpd_probability") if convergence else None
        fitted = replace(fitted, probability=probability) if isinstance(probability, float) else fitted
        return fitted.over(self.draws, count)
