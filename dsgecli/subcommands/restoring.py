"""An estimation, rebuilt from a results file alone."""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from dsgecli.errors import DsgeError, InputError, Place
from dsgecli.estimation.fit import Fit
from dsgecli.estimation.posterior import posterior_of
from dsgecli.language.statements import Command
from dsgecli.model.calibration import Covariance
from dsgecli.results.record import EstimationRecord, RunRecord
from dsgecli.results.result import VALUE
from dsgecli.runner.run import Run
from dsgecli.state.estimation_plan import with_estimates
from dsgecli.state.findings import Findings, Reported
from dsgecli.state.settings import Settings
from dsgecli.state.values import CurrentValues
from dsgecli.storage.results_file import read_run
from dsgecli.storage.stored_inputs import stored_settings, stored_source
from dsgecli.storage.stored_problem import TRACE, stored_problem
from dsgecli.studies.stored_fit import StoredFit
from dsgecli.subcommands.opening import opened_run


def restore(path: Path, record: RunRecord | None = None, estimation: EstimationRecord | None = None) -> StoredFit:
    """Rebuild the file's last estimation with draws, or else its last. Only an untraced steady state needs files."""
    record, place = record or read_run(path), Place(str(path))
    estimation = estimation or record.estimation
    if estimation is None:
        message = "this results file holds no estimation"
        raise InputError("no-estimation", message, place, help="use the model file instead")
    run = unstarted_run(path, record)
    source, settings = run.values.source, run[Settings]
    problem = stored_problem(run.values, estimation, place)
    run.change(CurrentValues, numbers=problem.prior.calibration)
    statement = (*source.statements, Command(keyword="estimation", place=place))[estimation.statement]
    restored = StoredFit(path, record, estimation, statement, problem, run.values, settings)
    if problem.model.has_traced_functions:
        _require_same_likelihood(restored, place, "external functions", "their .m files")
    elif estimation.problem.get("calls_matlab") and not estimation.problem.get(TRACE):
        _require_same_likelihood(restored, place, "steady state", f"{record.model_name}_steadystate.m and its helpers")
    return restored


def unstarted_run(path: Path, record: RunRecord) -> Run:
    """It reads files from the model's folder if that is still there, and else from beside the results file."""
    settings = stored_settings(record.settings, path)
    folder = settings.model.parent if settings.model and settings.model.is_file() else None
    return opened_run(stored_source(record.command, record.model_name, record.model_text, path, folder), settings)


def _require_same_likelihood(restored: StoredFit, place: Place, part: str, files: str) -> None:
    """This part of the model depends on files that the results file does not hold."""

    problem, start = restored.problem, restored.result("start")
    with suppress(DsgeError):
        if start and (problem.prior.calibration.steady_state_function or part != "steady state"):
            stored = float(start.arrays.get("kalman_log_likelihood", start.arrays["log_likelihood"]).values)
            if math.isclose(problem.exact.log_likelihood(problem.start), stored, rel_tol=1e-7):
                return
    raise InputError(
        "changed-since-run",
        f"this run took its {part} from MATLAB files, which are missing or have changed",
        place,
        help=f"put {files}, as they were, beside the results file",
    )


def fit_of(stored: StoredFit) -> Fit:
    from dsgecli.estimation.curvature import survey

    mode = None
    if found := stored.result("mode"):
        position, hessian, value = (found.arrays[name].values for name in ("parameters", "hessian", "log_posterior"))
        # A noisy likelihood was maximised, but its exact approximation is surveyed.
        mode = replace(
            survey(posterior_of(stored.problem.exact, compiled=False), position, -hessian), log_density=float(value)
        )
    return Fit(stored.problem, mode, stored.draws)


def reopened(path: Path) -> Run:
    """The records of a stored run, as far as its file holds them. Only an estimation stores the parameters."""
    record = read_run(path)
    run = opened_run(stored_source(record.command, record.model_name, record.model_text, path), Settings())
    run.keep(reported := Reported(record.results))
    unknown = np.full(len(run.model.shocks), np.nan)
    run.keep(
        run.values.with_numbers(shock_values=unknown, shocks=replace(Covariance.zero(len(unknown)), variances=unknown))
    )
    if record.estimation:
        fit = fit_of(stored := restore(path, record))
        run = Run(stored.values.source, fit.problem.model, Settings(), reported, Findings(fit=fit))
        run.keep(with_estimates(stored.values, fit.problem.estimated, fit.estimate))
        if not stored.result("steady_state"):
            return run
    guess = np.full(len(run.model.variables), np.nan)
    if steady := reported.latest("steady_state"):
        guess[: len(run.model.declared)] = steady.arrays[VALUE].values
    run.keep(run.values.with_numbers(guess=guess))
    return run
