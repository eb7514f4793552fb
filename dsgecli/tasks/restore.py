"""A session and its estimation problem, rebuilt from a results file alone."""

from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli.errors import InputError, Place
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
    """Rebuild the file's last estimation with draws, or else its last. No other file is needed."""
    record, place = read_run(path), Place(str(path))
    estimation = record.estimation
    if estimation is None:
        message = "this results file holds no estimation"
        raise InputError("no-estimation", message, place, help="use the model file instead")
    settings = replace(stored_settings(record.settings, path), jobs=jobs, strict=False)
    settings = settings if seed is None else replace(settings, seed=seed)
    session = Session(stored_source(record.command, record.model_name, record.model_text, path), settings)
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
    return Restored(record, estimation, session, statements[estimation.statement], problem)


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
