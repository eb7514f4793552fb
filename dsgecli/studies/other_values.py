"""A fitted model with other values for some parameters or shock sizes, at every draw."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Bools, Floats
from dsgecli.errors import InputError, ModelError, Place, Problem
from dsgecli.language.expressions import names_in
from dsgecli.language.quantities import standard_name
from dsgecli.language.scenario_file import NewValue
from dsgecli.language.statements import Assignment, ModelFile
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.model.sizes import size_named
from dsgecli.priors.estimated import Estimated, Prior, Role, Shape, calibration_with
from dsgecli.solution.overwritten import refuse_overwritten
from dsgecli.solution.state_space import ObservedModel
from dsgecli.solution.traced_steady_state import TracedSteadyState
from dsgecli.studies.fitted_model import FittedModel

_NO_PRIOR = Prior(Shape.FLAT, 0.0, 0.0, -np.inf, np.inf)


def with_values(fitted: FittedModel, values: Sequence[NewValue], source: ModelFile) -> FittedModel:
    """An estimated quantity is held at its new value, and the others keep their draws."""
    if not values:
        return fitted
    model, prior = fitted.problem.model, fitted.problem.prior
    model.refuse_households("a change of parameters after the model is solved", values[0].place)
    given = [_quantity(model, each) for each in values]
    function, calibration = prior.calibration.steady_state_function, prior.calibration
    for quantity in (each for each in given if each.role == Role.PARAMETER):
        _check_parameter(model, quantity, source, is_read_by_matlab=function is not None)
        if isinstance(function, TracedSteadyState) and quantity.indices[0] in function.fixed:
            calibration = replace(calibration, steady_state_function=function.original or function.__call__)
    held = {(each.role, frozenset(each.indices)) for each in given}
    is_kept = np.array([(each.role, frozenset(each.indices)) not in held for each in prior.estimated], dtype=bool)
    prior = replace(
        prior,
        calibration=calibration_with(calibration, given, np.array([each.value for each in values])),
        estimated=tuple(each for each, kept in zip(prior.estimated, is_kept, strict=True) if kept),
    )
    problem = replace(fitted.problem, prior=prior).with_traced_steady_state()
    changed = replace(fitted, problem=problem, positions=fitted.positions[:, is_kept])
    if function and (solved := solution_if_any(changed.solver(), changed.positions[0])):
        refuse_overwritten(model, {each.name: each.value for each in values}, solved.solution.steady, values[0].place)
    return changed


def solvable(fitted: FittedModel, place: Place) -> FittedModel:
    """Without the draws at which new values leave the model no solution."""
    solved_at = fitted.solver()
    is_solved = np.array([solution_if_any(solved_at, position) is not None for position in fitted.positions])
    require_solved(fitted, is_solved, place)
    if is_solved.all():
        return fitted
    return replace(fitted, positions=fitted.positions[is_solved], where=f"mean over {is_solved.sum()} posterior draws")


def solution_if_any(solved_at: Callable[[Floats], ObservedModel], position: Floats) -> ObservedModel | None:
    try:
        return solved_at(position)
    except ModelError:
        return None


def require_solved(fitted: FittedModel, is_solved: Bools, place: Place) -> None:
    """Says so if some draws have no solution. If most have none, the first of them explains why."""
    if not (lost := np.flatnonzero(~is_solved)).size:
        return
    message = f"at the new values the model has no unique stable solution at {len(lost)} of {len(is_solved)} draws"
    if len(lost) > len(is_solved) / 2:
        if fitted.has_draws:
            messages.note(message)
        list(replace(fitted, positions=fitted.positions[lost[:1]]).models())
        raise ModelError("no-stable-solution", message, place)
    messages.warn(Problem("draws-left-out", f"{message}, which are left out", place))


def _quantity(model: Model, new: NewValue) -> Estimated:
    if size := size_named(model, standard_name(new.name), new.place):
        if not size.limits[0] <= new.value <= size.limits[1]:
            raise InputError("bad-shock-size", f"`{new.name}` cannot be {new.value:g}", new.place)
        roles = (
            (Role.ERROR_STDERR, Role.ERROR_CORRELATION)
            if size.is_error
            else (Role.SHOCK_STDERR, Role.SHOCK_CORRELATION)
        )
        role, indices = roles[len(set(size.indices)) - 1], size.indices
    else:
        position = position_of(new.name, new.place, model.parameters, "a parameter")
        role, indices = Role.PARAMETER, (position, position)
    return Estimated(new.name, role, indices, _NO_PRIOR, -np.inf, np.inf, new.value, new.place)


def _check_parameter(model: Model, quantity: Estimated, source: ModelFile, *, is_read_by_matlab: bool) -> None:
    """The file's assignments are not run again, just as they are not at each draw of an estimation."""
    name, place = quantity.name, quantity.place
    if model.closed_form_sets(name):
        message = f"`{name}` cannot be changed, because `steady_state_model` computes it"
        raise InputError("wrong-kind", message, place, help="change what it is computed from instead")
    assignments = (each for each in source.statements if isinstance(each, Assignment) and each.name != name)
    derived = [f"`{each.name}`" for each in assignments if any(read.name == name for read in names_in(each.value))]
    help = f"change {', '.join(derived)} too, or define such a value in the model block, after `#`" if derived else ""
    if quantity.indices[0] not in model.needed_parameters and not is_read_by_matlab:
        raise InputError("wrong-kind", f"no equation holds `{name}`, so a change would do nothing", place, help=help)
    if derived:
        message = f"what the file's assignments computed from `{name}` keeps its old value: {', '.join(derived)}"
        messages.warn(Problem("derived-value-kept", message, place, help=help))
