"""A model beside its data, as the command line asks for it: from a model file, or from a results file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli.commands.estimation.analyses import AnalysisOptions
from dsgecli.commands.traits import Having
from dsgecli.data.grid import Grid
from dsgecli.diagnosis.starting_values import likelihood_at_start
from dsgecli.errors import COMMAND_LINE, InputError, Place
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.judgement import typed
from dsgecli.language.options import read_options
from dsgecli.language.scenario_file import NewValue
from dsgecli.language.statements import ModelFile, Option, Statement
from dsgecli.runner.loop import run_until
from dsgecli.sampling.workers import available_cores
from dsgecli.state.settings import Settings
from dsgecli.storage.file_kind import is_results_file
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.other_values import solvable, with_values
from dsgecli.studies.stored_fit import StoredFit
from dsgecli.studies.timeline import Timeline
from dsgecli.subcommands.loglik import at_mode_file, problem_in
from dsgecli.subcommands.opening import open_run
from dsgecli.subcommands.other_data import DATA_OPTIONS, on_other_data
from dsgecli.subcommands.restoring import restore
from dsgecli.subcommands.solving import note_no_bands

WITH_DATA = Having(lambda traits: traits.reads_data)


@dataclass(frozen=True)
class Request:
    """`settings.draws` is the number of posterior draws to use. `first` and `last` are --from and --to.

    `stored` stands for the settings' results file, if Python holds it already.
    """

    settings: Settings
    variables: Sequence[str] = ()
    probability: float | None = None
    first: str | None = None
    last: str | None = None
    stored: StoredFit | None = None

    @property
    def is_on_results(self) -> bool:
        return bool(self.stored or (self.settings.model and is_results_file(self.settings.model)))

    def window(self, timeline: Timeline, usual: range, *, in_sample: bool) -> range:
        """The `usual` periods, as --from and --to change them."""

        def span(text: str, flag: str) -> range:
            found = timeline.span(text, typed(text, flag), from_sample=in_sample)
            if in_sample and found.start >= timeline.length:
                message = f"{text} lies after the data, which end in {timeline.label(timeline.length - 1)}"
                raise InputError("bad-date", message, Place(flag))
            return found

        start = span(self.first, "--from").start if self.first else usual.start
        stop = span(self.last, "--to").stop if self.last else usual.stop
        if stop <= start:
            message = f"no period lies from {timeline.label(start)} to {timeline.label(stop - 1)}"
            raise InputError("bad-date", message, COMMAND_LINE, help="change --from, --to or --periods")
        return range(start, min(stop, timeline.length) if in_sample else stop)


@dataclass(frozen=True, eq=False)
class Fitting:
    """`fitted` reports every declared variable. `settings` are those of the run that read its own data."""

    fitted: FittedModel
    options: AnalysisOptions
    source: ModelFile
    statement: Statement
    settings: Settings
    stored: StoredFit | None = None

    def on(self, data: str | Grid, flags: Settings | None = None) -> EstimationProblem:
        """The same model beside these data."""
        given = flags.options if flags else {}
        return on_other_data(self.fitted.problem, data, self.statement, self.source, self.settings.options, given)

    def with_problem(self, problem: EstimationProblem) -> "Fitting":
        likelihood_at_start(problem.starting_at(self.fitted.positions[0]), self.source)
        return replace(self, fitted=replace(self.fitted, problem=problem))


def fitting_of(request: Request) -> Fitting:
    settings = request.settings
    found = _from_results(request) if request.is_on_results else _from_model(settings)
    probability = found.options.probability(has_draws=found.fitted.has_draws and "conf_sig" not in settings.options)
    jobs = settings.jobs or available_cores()
    return replace(found, fitted=replace(found.fitted, probability=request.probability or probability, jobs=jobs))


def _from_results(request: Request) -> Fitting:
    settings, path = request.settings, request.settings.model or Path()
    _refuse_changes(settings, path)
    stored = request.stored or restore(path)
    overrides, source = {**stored.settings.options, **settings.options}, stored.values.source
    options = read_options(AnalysisOptions, "estimation", _analysis_part(stored.statement), overrides)
    values = [NewValue(name, value, Place("--set")) for name, value in settings.parameters.items()]
    fitted = with_values(stored.fitted((), settings.draws or options.draw_count), values, source)
    found = Fitting(
        solvable(fitted, values[-1].place) if values else fitted,
        options,
        source,
        stored.statement,
        stored.settings,
        stored,
    )
    if settings.data is not None:
        return found.with_problem(found.on(settings.data, settings))
    return found.with_problem(found.fitted.problem) if values else found


def _from_model(settings: Settings) -> Fitting:
    note_no_bands(settings)
    run = open_run(settings, ["estimation"], stop_at=WITH_DATA)
    statement, source = run_until(run, WITH_DATA, "estimation"), run[ModelFile]
    problem = problem_in(run, statement)
    where = "at the starting values" if problem.estimated else "at the calibration"
    if at_mode := at_mode_file(run, statement, problem):
        problem, where = at_mode, "at the mode file's values"
    likelihood_at_start(problem, source)
    options = read_options(AnalysisOptions, "estimation", _analysis_part(statement), settings.options)
    return Fitting(
        FittedModel(problem, problem.start[None], where, run.model.select()), options, source, statement, settings
    )


def _analysis_part(statement: Statement) -> list[Option]:
    return [option for option in statement.options if option.name in AnalysisOptions.known_names()]


def _refuse_changes(settings: Settings, path: Path) -> None:
    known = AnalysisOptions.known_names() | (DATA_OPTIONS if settings.data is not None else set())
    flags = [
        *(["-D"] if settings.defines else []),
        *(f"the option `{name}`" for name in settings.options if name not in known),
    ]
    for flag in flags:
        message = f"{flag} cannot change the results in {path}"
        raise InputError("unknown-option", message, COMMAND_LINE, help="use it with the model file")
