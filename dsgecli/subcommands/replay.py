"""A stored run's records as they stood at its end. Its statements are run again, but no estimation is."""

import io
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from dsgecli.commands.estimation.options import EstimationOptions
from dsgecli.commands.estimation.samples import each_sample
from dsgecli.commands.method_of_moments.options import MatchingOptions
from dsgecli.commands.parameter_sets import chosen_point
from dsgecli.commands.traits import traits_of
from dsgecli.data.grid import Grid
from dsgecli.errors import InputError
from dsgecli.language.keywords import ESTIMATING
from dsgecli.language.options import RememberedOptions
from dsgecli.language.statements import Command, Statement
from dsgecli.matlab_host.result_fields import FIELDS
from dsgecli.matlab_host.saved_files import from_earlier_run
from dsgecli.results.record import EstimationRecord, RunRecord
from dsgecli.results.result import Array, Result, latest_results
from dsgecli.runner.dispatch import run_statement
from dsgecli.runner.loop import run_file, run_until
from dsgecli.runner.run import Run
from dsgecli.state.estimation_plan import EstimationPlan, quantities_and_calibration, with_estimates
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings, Reported
from dsgecli.subcommands.restoring import fit_of, reopened, restore, unstarted_run

# Each vouches for records that the file does not hold.
_WITNESSES = frozenset({"steady_state", "decision_rules", "path", "simulation"})
# Another processor rounds differently, and an iteration may then stop a step sooner.
_AGREEMENT = 1e-6


def replayed(path: Path, record: RunRecord) -> Run:
    """It fails unless the results come out as stored. It shows nothing, and keeps no file that the model writes."""
    run = unstarted_run(path, record)
    if run[Files].data == "-":
        run.change(Files, data=Grid("the input that the run was given", []))
    run[Files].folders.stand_in = partial(from_earlier_run, path.parent, reopened)
    estimations = (each for each in record.estimations if each.data.values.size)
    matchings = (each for each in record.results if each.key == "moment_estimates")

    def step(statement: Statement) -> None:
        if isinstance(statement, Command) and statement.keyword == "estimation":
            _take_estimation(run, statement, path, record, estimations)
        elif statement.keyword == "method_of_moments":
            _take_matching(run, statement, matchings)
        elif traits_of(statement.keyword).smooths:
            _smooth_if_there_are_data(run, statement)
        elif not traits_of(statement.keyword).is_costly:
            run_statement(run, statement)

    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        if record.command in ("estimate", "update"):
            step(run_until(run, ESTIMATING, "estimation"))
        else:
            run_file(run, step)
    found, stored = latest_results(run[Reported]), latest_results(record.results)
    if next(estimations, None):
        raise _differs("mode")
    # Roots that are zero or infinite are mostly rounding, so they are a witness only for want of a better one.
    for key in stored.keys() & {*_WITNESSES, *FIELDS, *(["eigenvalues"] if "decision_rules" not in stored else [])}:
        is_computed = found.get(key, stored[key]) is not stored[key]
        if not _agree(found[key], stored[key]) if is_computed else key in _WITNESSES:
            raise _differs(key)
    run.keep(Reported((*run[Reported], *(result for key, result in stored.items() if key not in found))))
    return run


def _take_estimation(
    run: Run, statement: Command, path: Path, record: RunRecord, estimations: Iterator[EstimationRecord]
) -> None:
    """The file does not say where an estimation's results end, so later commands' come too, until they are replaced."""
    options = run.options(EstimationOptions, statement)
    *_, estimation = (next(estimations, None) for _ in each_sample(statement, options))
    if not estimation:
        raise _differs("mode")
    fit = fit_of(restore(path, record, estimation))
    numbers, values = fit.problem.calibration_at(fit.estimate), run.values.unchecked(options.diffuse_filter)
    changes = {name: getattr(numbers, name) for name in ("parameters", "guess", "shocks", "errors")}
    run.keep(replace(values.with_numbers(*fit.problem.names, **changes), failed_check=None))
    run.change(Findings, fit=fit)
    run.keep(Reported((*run[Reported], *record.results_of(estimation))))


def _take_matching(run: Run, statement: Statement, matchings: Iterator[Result]) -> None:
    options, found = run.options(MatchingOptions, statement), next(matchings, None)
    estimated, _ = quantities_and_calibration(run[EstimationPlan], run.values, options.prior_trunc)
    if not found or found.arrays["parameters"].axes[0].labels != tuple(each.name for each in estimated):
        raise _differs("moment_estimates")
    run.keep(with_estimates(run.values, estimated, found.arrays["parameters"].values))


def _smooth_if_there_are_data(run: Run, statement: Statement) -> None:
    """The results are stored, so without the data it remains only to leave the parameters where the command did."""
    try:
        run_statement(run, statement)
    except InputError as error:
        chosen, fit = run[RememberedOptions].by_name.get("parameter_set"), run[Findings].fit
        if error.problem.code not in ("data-not-found", "data-empty"):
            raise
        if chosen and chosen.value != "calibration":
            if not fit:
                raise
            position, _ = chosen_point(statement, fit, fit.problem, str(chosen.value))
            run.keep(with_estimates(run.values, fit.problem.estimated, position))


def _agree(found: Result, stored: Result) -> bool:
    def is_close(new: Array, old: Array) -> bool:
        scale = np.abs(old.values[np.isfinite(old.values)]).max(initial=1e-4)
        return new.axes == old.axes and np.allclose(new.values, old.values, 0, _AGREEMENT * scale, equal_nan=True)

    return all(name in found.arrays and is_close(found.arrays[name], old) for name, old in stored.arrays.items())


def _differs(key: str) -> InputError:
    return InputError("changed-since-run", f"it does not give the stored `{key}`")
