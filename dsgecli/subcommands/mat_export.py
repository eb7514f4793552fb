"""`dsge export --format mat`: the variables of Dynare's MODEL_results.mat and MODEL_mode.mat, in one file."""

from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.errors import DsgeError, InputError, Place, Problem
from dsgecli.matlab.limits import LimitError
from dsgecli.matlab.matfile import write_mat
from dsgecli.matlab.values import Struct, as_struct
from dsgecli.matlab_host.estimation_fields import estimation_stands, solved_at_estimates
from dsgecli.matlab_host.saved_files import estimates, saved_structures
from dsgecli.matlab_host.structures import Structures
from dsgecli.matlab_host.workspace import LazyWorkspace
from dsgecli.results.record import RunRecord
from dsgecli.runner.run import Run
from dsgecli.state.findings import Findings
from dsgecli.subcommands.replay import replayed
from dsgecli.subcommands.restoring import reopened


def export_mat(path: Path, record: RunRecord, target: Path) -> None:
    if not record.model_text:
        raise InputError("no-model", "the script of this results file ran no model", Place(str(path)))
    try:
        run = replayed(path, record)
        variables = _variables(run, run[LazyWorkspace].bridge.structures)
    except DsgeError as error:
        run = reopened(path)
        variables = _variables(run, Structures(run, lambda why: None))
        del variables["options_"]
        messages.warn(_partial(path, record, error))
    try:
        write_mat(target, variables)
    except (LimitError, ValueError) as error:
        raise InputError("cannot-write", f"a .mat file cannot hold these results: {error}") from None


def _variables(run: Run, structures: Structures) -> Struct:
    if not (fit := run[Findings].fit):
        return saved_structures(structures)
    # Parameters that the steady state sets follow the estimates only once it has been found again.
    given = fit.problem.calibration_at(fit.estimate).parameters
    is_as_estimated = estimation_stands(run) and np.array_equal(given, run.values.numbers.parameters, equal_nan=True)
    if is_as_estimated and (found := solved_at_estimates(fit)):
        run.keep(run.values.with_numbers(parameters=found[0].parameters))
    variables = saved_structures(structures)
    sample = {"nobs": float(len(fit.problem.sample.data)), "first_obs": float(fit.problem.sample.first_obs)}
    variables["options_"] = as_struct(variables["options_"]) | sample
    return variables | (estimates("mode", fit) if fit.mode else {})


def _partial(path: Path, record: RunRecord, error: DsgeError) -> Problem:
    lacks = (
        "`M_.params` and `M_.Sigma_e` are those of the estimates, whatever came after"
        if record.estimation
        else "so are `M_.params`, `M_.Sigma_e` and the rules in `oo_.dr`"
    )
    return Problem(
        "partial-export",
        f"`options_`, `oo_.endo_simul` and `oo_.exo_simul` are left out; {lacks}",
        Place(str(path)),
        details=(f"they come from running the stored model again, and that failed: {error.problem.message}",),
        help="export where the files that the model reads are as they were; in a script, `save` them after `dynare`",
    )
