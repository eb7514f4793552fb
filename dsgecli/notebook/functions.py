"""The functions that `dsgecli` exports. Each does what the subcommand of its name does."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dsgecli.commands.stoch_simul.decision_rules import decision_rules, resting_point
from dsgecli.data.grid import Grid
from dsgecli.errors import InputError
from dsgecli.language.quantities import standard_name
from dsgecli.language.statements import OptionValue
from dsgecli.notebook.frames import grid_of, is_frame
from dsgecli.notebook.log_posterior import LogPosterior
from dsgecli.notebook.results import Results
from dsgecli.results.record import RunRecord
from dsgecli.sampling.target import SAMPLERS
from dsgecli.state.settings import Settings
from dsgecli.storage.results_file import read_run
from dsgecli.subcommands.loglik import problem_of_file
from dsgecli.subcommands.opening import open_run
from dsgecli.subcommands.recorded_runs import NO_OUTPUT, run_recorded
from dsgecli.subcommands.solving import context_of, moments_of, responses_of, solve_file

PathLike = str | os.PathLike[str]


class Model:
    """A model file that has been read, with the names that it declares. `load` makes one."""

    def __init__(self, settings: Settings) -> None:
        self._settings, model = settings, open_run(settings).model
        self.variables, self.shocks, self.parameters = model.declared, model.shocks, model.parameters

    def log_posterior(self, **options: Any) -> LogPosterior:
        """That of the file's `estimation`, compiled. `options` are the command's own, and data."""
        return LogPosterior(problem_of_file(settings_from(self, options)))


def load(
    path: PathLike,
    *,
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    targets: Mapping[str, str] | None = None,
) -> Model:
    """`parameters` are as --set, and `defines` as -D. `targets` gives each free name a target, such as `k/y = 10`."""
    macros = {
        name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in (defines or {}).items()
    }
    numbers = {standard_name(name): _number(name, value) for name, value in (parameters or {}).items()}
    free, equations = tuple(map(standard_name, targets or ())), tuple((targets or {}).values())
    return Model(Settings(Path(path), macros, parameters=numbers, targets=equations, free=free))


def solve(model: Model | PathLike, **options: Any) -> Results:
    """The steady state, decision rules, responses and moments. `options` are those of `stoch_simul`."""
    solved = solve_file(settings := settings_from(model, options), ())
    rules, responses = decision_rules(solved), responses_of(solved, (), settings)
    results = (*context_of(solved), rules, *resting_point(solved), responses, moments_of(solved))
    source = solved.values.source
    record = RunRecord("solve", source.name, source.text, solved.randomness.seed, {}, results)
    return Results._of(record, Path(source.name))


def estimate(model: Model | PathLike, **options: Any) -> Results:
    """The file's estimation alone. `options` are its own, and data, output, sampler, draws, chains, seed and jobs.

    `data` is a path or a DataFrame. Nothing is written unless `output` names a results file.
    """
    return _recorded("estimate", settings_from(model, options))


def run(model: Model | PathLike, **options: Any) -> Results:
    """Every command in the file, with the options of `estimate`."""
    return _recorded("run", settings_from(model, options))


def call(command: str, /, *arguments: Model | PathLike, **flags: Any) -> Results:
    """Any subcommand, such as `call("welfare", model, utility="log(c)", discount=0.99, sweep={"phi": [1.5, 3]})`.

    A keyword is a flag. A list repeats it, and a dictionary repeats it as NAME=VALUE. `data` may be a DataFrame.
    """
    from dsgecli.notebook.calling import results_of_call

    for settings in (each._settings for each in arguments if isinstance(each, Model)):
        own = {"parameters": settings.parameters, "defines": settings.defines}
        flags |= {name: {**given, **(flags.get(name) or {})} for name, given in own.items() if given}
        for name, listed in (("target", settings.targets), ("free", settings.free)) if settings.free else ():
            added = flags.get(name) or []
            flags[name] = [*listed, *([added] if isinstance(added, str) else added)]
    if "data" in flags:
        flags["data"] = data_from(flags["data"])
    paths = [each._settings.model if isinstance(each, Model) else each for each in arguments]
    return Results(results_of_call(command, paths, flags))


def open_results(path: PathLike) -> Results:
    return Results._of(read_run(Path(path)), Path(path))


def _recorded(command: str, settings: Settings) -> Results:
    finished = run_recorded(command, settings, lambda result: None, NO_OUTPUT)
    path = settings.output.resolve() if settings.output else Path(finished.record.model_name or command)
    return Results._of(finished.record, path, finished.results)


def settings_from(model: Model | PathLike, options: dict[str, Any]) -> Settings:
    flags = {name: options.pop(name, None) for name in ("data", "output", "sampler", "draws", "chains", "seed", "jobs")}
    if flags["sampler"] not in (None, *SAMPLERS):
        raise InputError("bad-option-value", f"`sampler` must be one of {', '.join(SAMPLERS)}")
    for name, least in (("draws", 0), ("chains", 1), ("seed", 0), ("jobs", 1)):
        if flags[name] is not None and not (isinstance(flags[name], int) and flags[name] >= least):
            raise InputError("bad-option-value", f"`{name}` must be a whole number, at least {least}")
    if not isinstance(flags["output"], str | os.PathLike | None):
        raise InputError("bad-option-value", "`output` must be the path of a file")
    flags |= {"data": data_from(flags["data"]), "output": flags["output"] and Path(flags["output"])}
    settings = model._settings if isinstance(model, Model) else Settings(Path(model))
    given = {name: _option(name, value) for name, value in options.items() if value is not None}
    return replace(settings, options=given, **flags)


def data_from(data: object) -> str | Grid | None:
    if is_frame(data):
        return grid_of(data)
    if not isinstance(data, str | os.PathLike | None):
        raise InputError("bad-option-value", "`data` must be the path of a file, or a pandas DataFrame")
    return None if data is None else os.fspath(data)


def _option(name: str, value: Any) -> OptionValue:
    if isinstance(value, bool | str):
        return value
    return tuple(_option(name, item) for item in value) if isinstance(value, Iterable) else _number(name, value)


def _number(name: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError("bad-option-value", f"`{name}` must be a number, not {value!r}") from None
