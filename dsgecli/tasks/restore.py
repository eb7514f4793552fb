"""A session and its estimation problem, rebuilt from a results file alone."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli.errors import DsgeError, InputError, Place
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.parser import parse_text
from dsgecli.language.statements import Command, ModelFile, Statement
from dsgecli.results.record import Draws, EstimationRecord, RunRecord, Tree
from dsgecli.results.result import Result
from dsgecli.results.store import read_run
from dsgecli.tasks.plain_values import from_plain
from dsgecli.tasks.runner import ESTIMATING
from dsgecli.tasks.session import Session
from dsgecli.tasks.settings import Settings
from dsgecli.tasks.stored_problem import stored_dates, stored_problem


@dataclass(frozen=True, eq=False)
class Restored:
    """The session holds the calibration that the estimation began with; no statement has been run in it."""

    record: RunRecord
    estimation: EstimationRecord
    session: Session
    statement: Statement
    problem: EstimationProblem

    @property
    def draws(self) -> Draws | None:
        return self.estimation.draws

    @property
    def dates(self) -> tuple[str, ...] | None:
        return stored_dates(self.estimation)

    def result(self, key: str) -> Result | None:
        """This estimation's own result of that key, such as `mode`."""
        results = self.record.results_of(self.estimation)
        return next((result for result in results if result.key == key), None)


def restore(path: Path, *, jobs: int | None = None, seed: int | None = None) -> Restored:
    """Rebuild the file's last estimation with draws, or else its last. Only a MATLAB steady state needs other files."""
    record, place = read_run(path), Place(str(path))
    estimation = record.estimation
    if estimation is None:
        message = "this results file holds no estimation"
        raise InputError("no-estimation", message, place, help="use the model file instead")
    settings = replace(stored_settings(record.settings, path), jobs=jobs, strict=False)
    settings = settings if seed is None else replace(settings, seed=seed)
    folder = settings.model.parent if settings.model and settings.model.is_file() else None
    session = Session(stored_source(record.command, record.model_name, record.model_text, path, folder), settings)
    session.reseed(record.seed)
    problem = stored_problem(session, estimation, place)
    calibration = problem.calibration
    session.parameters[:] = calibration.parameters
    session.values[:], session.shock_values[:] = calibration.guess, calibration.shock_values
    session.shocks, session.errors = calibration.shocks.copy(), calibration.errors.copy()
    session.steady_tolerance = calibration.steady_tolerance
    session.check_steady_state = calibration.check_steady_state
    session.estimations.append(estimation)
    statements = (*session.source.statements, Command(keyword="estimation", place=place))
    restored = Restored(record, estimation, session, statements[estimation.statement], problem)
    if estimation.problem.get("calls_matlab"):
        _require_same_steady_state(restored, place)
    return restored


def _require_same_steady_state(restored: Restored, place: Place) -> None:
    """A steady state from MATLAB depends on files that the results file does not hold."""
    from dsgecli.estimation.likelihood import log_likelihood

    problem, start = restored.problem, restored.result("start")
    with suppress(DsgeError):
        if problem.calibration.steady_state_function and start:
            stored = float(start.arrays.get("kalman_log_likelihood", start.arrays["log_likelihood"]).values)
            if math.isclose(log_likelihood(problem, problem.start), stored, rel_tol=1e-7):
                return
    raise InputError(
        "changed-since-run",
        "this run took its steady state from MATLAB files, which are missing or have changed",
        place,
        help=f"put {restored.record.model_name}_steadystate.m and its helpers, as they were, beside the results file",
    )


def stored_source(command: str, name: str, text: str, path: Path, folder: Path | None = None) -> ModelFile:
    """The expanded model that the results file at `path` holds. Its paths start from `folder`, or beside it."""
    source = parse_text(text, f"{path} (stored model)", folder or path.parent, stop_at=reading_stops(command))
    return replace(source, name=name, text=text)


def reading_stops(command: str) -> frozenset[str]:
    return ESTIMATING if command == "estimate" else frozenset()


def stored_settings(stored: Tree, path: Path) -> Settings:
    """The run's command line, with its paths leading from here to where they did."""
    settings: Settings = from_plain(Settings, stored, Place(str(path)))
    folder = path.parent / stored["working_folder"]
    return replace(
        settings,
        model=settings.model and folder / settings.model,
        include_paths=tuple(folder / each for each in settings.include_paths),
        data=settings.data if settings.data in (None, "-") else str(folder / str(settings.data)),
        output=path,
    )
