"""Dynare's commands that have no file in `commands`: those that change no result, and those that are refused."""

from collections.abc import Iterable

from dsgecli.errors import InputError
from dsgecli.language.heterogeneity import HOUSEHOLD_BLOCKS
from dsgecli.language.statements import Statement

IGNORED = frozenset(
    {
        # Part of the model, and so read before any statement runs.
        *("steady_state_model", "observation_trends", "occbin_constraints", "external_function"),
        *("planner_objective", "ramsey_constraints", "var_model", "var_expectation_model", "epilogue"),
        *HOUSEHOLD_BLOCKS,
        "calibration_targets",
        # These draw, or say how Dynare should compute.
        *("plot_shock_decomposition", "plot_conditional_forecast", "squeeze_shock_decomposition", "init2shocks"),
        *("compilation_setup", "dsample"),
        *("print_bytecode_dynamic_model", "print_bytecode_static_model"),
        # Read by the commands that they restrict.
        *("irf_calibration", "moment_calibration"),
    }
)
_CHANGING_THE_MODEL = frozenset({"pac_model"})
_FAMILIES = {"Dynare's own VAR models": ("sbvar", "svar", "ms_", "markov", "pac_", "trend_component")}


def refuse_other_models(statements: Iterable[Statement]) -> None:
    """These statements change the model itself, wherever in the file they stand."""
    for statement in statements:
        if statement.keyword in _CHANGING_THE_MODEL:
            raise refusal(statement)


def refusal(statement: Statement) -> InputError:
    family = next((name for name, starts in _FAMILIES.items() if statement.keyword.startswith(starts)), "")
    message = f"`{statement.keyword}` is not supported" + (f": dsge lacks {family}" if family else "")
    remedy = "comment it out if no result that you need depends on it"
    return InputError("unsupported-command", message, statement.place, help=remedy)
