"""Run a model file's statements in order."""

from collections.abc import Callable, Collection
from functools import partial

from dsgecli import messages
from dsgecli.errors import Place
from dsgecli.language.keywords import ESTIMATING, KEYWORDS
from dsgecli.language.statements import Command, ModelFile, Statement
from dsgecli.runner.dispatch import run_statement
from dsgecli.runner.run import Run
from dsgecli.state.findings import Reported
from dsgecli.state.settings import Settings

COMPUTING = ESTIMATING | {
    *("steady", "check", "stoch_simul", "simul", "perfect_foresight_setup", "perfect_foresight_solver"),
    *("calib_smoother", "identification", "forecast", "shock_decomposition", "model_diagnostics"),
    *("occbin_solver", "extended_path", "perfect_foresight_with_expectation_errors_setup"),
}
# These only report, and most need an estimation, so a single-purpose command passes them by.
_REPORTING = frozenset(
    {
        *("identification", "shock_decomposition", "forecast", "conditional_forecast", "model_comparison", "rplot"),
        *("model_diagnostics", "model_info", "resid", "dynare_sensitivity", "sensitivity", "bvar_density"),
        *("realtime_shock_decomposition", "initial_condition_decomposition", "bvar_forecast", "bvar_irf"),
        *("generate_trace_plots", "collect_latex_files", "prior_function", "posterior_function"),
        *("generate_irfs", "occbin_graph", "occbin_write_regimes"),
        *(keyword for keyword in KEYWORDS if keyword.startswith("write_latex")),
    }
)


class _Reached(Exception):
    """Leaves any MATLAB loops around the command that was looked for."""

    def __init__(self, command: Command) -> None:
        self.command = command


def run_all(run: Run) -> None:
    settings, keywords = run[Settings], run[ModelFile].keywords
    is_asked = settings.data or settings.sampler or settings.draws or settings.chains
    if is_asked and keywords.isdisjoint({*ESTIMATING, "calib_smoother"}):
        messages.note("the file has no estimation, so the flags for data and draws have no effect")
    run_file(run, partial(run_statement, run))
    if "matlab" in keywords:
        run.values.workspace.say_what_was_left_out()
    if failure := run.values.failed_check:
        raise failure


def run_until(run: Run, keywords: Collection[str], default: str) -> Command:
    """Run silently up to the first of these commands and return it; or to the end, and return a bare `default`."""

    def run_or_stop(statement: Statement) -> None:
        if isinstance(statement, Command) and statement.keyword in keywords:
            raise _Reached(statement)
        if statement.keyword in ESTIMATING:
            messages.note(f"skipping the `{statement.keyword}` at {statement.place}")
        elif statement.keyword not in _REPORTING:
            run_statement(run, statement)

    run.silent = True
    try:
        run_file(run, run_or_stop)
    except _Reached as reached:
        return reached.command
    finally:
        run.silent = False
        run.keep(Reported())
    return Command(keyword=default, place=Place(run[ModelFile].statements[0].place.file))


def run_file(run: Run, step: Callable[[Statement], None]) -> None:
    """MATLAB's loops and conditions may enclose statements, so where there is any MATLAB its interpreter leads."""
    if "matlab" in run[ModelFile].keywords:
        run.values.workspace.run_file(step)
    else:
        for statement in run[ModelFile].statements:
            step(statement)
