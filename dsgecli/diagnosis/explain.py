"""Turn a solver's bare verdict into its cause and a remedy. Solvers stay cheap, since samplers fail often."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from dsgecli.diagnosis.linearity import require_declared_linearity
from dsgecli.diagnosis.wording import listed, names_of
from dsgecli.errors import ExplainedError, ModelError, Problem
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.solution.first_order import STABILITY_LIMIT
from dsgecli.solution.steady_state import NoSteadyStateError, find_steady_state

_UNSOLVED = ("indeterminacy", "no-stable-solution", "rank-condition", "singular-model", "undefined-derivative")


@contextmanager
def explained(model: Model, calibration: Calibration, limit: float = STABILITY_LIMIT) -> Iterator[None]:
    """For a block that solves the model at this calibration."""
    try:
        yield
    except ExplainedError:
        raise
    except ModelError as error:
        if isinstance(error, NoSteadyStateError):
            require_declared_linearity(model)
        elif error.problem.code not in _UNSOLVED:
            raise
        raise ExplainedError(error.problem, partial(_explanation, model, calibration, error, limit)) from error


def _explanation(model: Model, calibration: Calibration, error: ModelError, limit: float) -> Problem:
    from dsgecli.diagnosis.closed_form import explain_closed_form
    from dsgecli.diagnosis.determinacy import explain_determinacy
    from dsgecli.diagnosis.steady_state import explain_search

    verdict = error.problem
    if model.households:
        from dsgecli.diagnosis import households

        is_count = verdict.code != "undefined-derivative"
        return households.explain_determinacy(model, calibration, verdict, limit) if is_count else verdict
    if isinstance(error, NoSteadyStateError):
        explain = explain_closed_form if verdict.code == "wrong-steady-state" else explain_search
        return explain(model, calibration, error.attempt)
    if verdict.code == "undefined-derivative":
        return _with_zeros(model, calibration, verdict)
    return explain_determinacy(model, calibration, find_steady_state(model, calibration), verdict, limit)


def _with_zeros(model: Model, calibration: Calibration, verdict: Problem) -> Problem:
    from dsgecli.diagnosis.undefined_terms import named_values

    values = named_values(model, find_steady_state(model, calibration))
    equation = next(equation for equation in model.equations if equation.place == verdict.place)
    names = [use.name for use in names_of(equation) if use.name in model.declared]
    details: tuple[str, ...] = ("there " + listed(f"{name} = {values[name]:.6g}" for name in names),)
    if any(values[name] == 0 for name in names) and not (model.steady_state_block or calibration.steady_state_function):
        details += ("zero may be a second, empty steady state: give the values that you mean in `initval`",)
    return replace(verdict, details=details)
