"""The functions that Dynare generates for a model, such as `MODEL.dynamic`, `MODEL.static` and `MODEL.steadystate`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.registry import applied
from dsgecli.matlab.values import Value, as_vector, column
from dsgecli.matlab_host.layout import Layout
from dsgecli.runner.run import Run
from dsgecli.solution.steady_state import as_given


def _vector(value: Value, count: int, what: str) -> Floats:
    if len(numbers := as_vector(value)) < count:
        raise MatlabError(f"{len(numbers)} values are given for {count} {what}")
    return numbers[:count]


def _dynamic(
    layout: Layout, y: Value, x: Value, parameters: Value, steady: Value, period: Value
) -> tuple[Floats, Floats]:
    """`y` holds the variables that `M_.lead_lag_incidence` numbers, and row `period` of `x` the shocks."""
    model, count = layout.model, len(layout.order)
    is_one_period = as_vector(x).size == len(model.shocks)
    shocks = _vector(x if is_one_period else select(x, [period, ":"]), len(model.shocks), "shocks")
    shifts, variables = np.nonzero(layout.incidence)
    columns = np.concatenate([shifts * count + layout.order[variables], 3 * count + np.arange(len(shocks))])
    dated = np.zeros(3 * count + len(shocks))
    dated[columns] = np.concatenate([_vector(y, len(shifts), "dated variables"), shocks])
    inputs = np.concatenate([_point(layout, steady, shocks[None], parameters), dated])
    jacobian = model.dynamic_jacobian.matrix(inputs, (count, len(dated)))
    return model.dynamic_residuals(inputs)[layout.order, None], jacobian[np.ix_(layout.order, columns)]


def _point(layout: Layout, y: Value, x: Value, parameters: Value) -> Floats:
    model = layout.model
    return np.concatenate(
        [
            _vector(parameters, len(model.parameters), "parameters"),
            layout.to_model(_vector(y, len(layout.order), "variables")),
            _vector(x, len(model.shocks), "shocks"),
        ]
    )


def _static(layout: Layout, y: Value, x: Value, parameters: Value) -> tuple[Floats, Floats]:
    model, order, point = layout.model, layout.order, _point(layout, y, x, parameters)
    jacobian = model.static_jacobian.matrix(point, (len(order), len(order)))
    return model.static_residuals(point)[order, None], jacobian[np.ix_(order, order)]


def _steady_state(run: Run, layout: Layout, y: Value, x: Value, parameters: Value) -> tuple[Value, Value, float]:
    """What `steady_state_model` gives, unchecked: the variables, the parameters and a flag of failure."""
    model = layout.model
    guess = np.zeros(len(layout.order))
    guess[: min(as_vector(y).size, len(guess))] = as_vector(y)[: len(guess)]
    calibration = replace(
        run.values.numbers,
        parameters=_vector(parameters, len(model.parameters), "parameters"),
        guess=layout.to_model(guess),
        shock_values=_vector(x, len(model.shocks), "shocks"),
    )
    try:
        steady = as_given(model, calibration)
    except ModelError:
        steady = None
    if steady is None:
        return y, parameters, 1.0
    return column(steady.values[layout.order]), column(steady.parameters), 0.0


def _part(whole: Callable[..., tuple[Floats, Floats]], outputs: slice) -> Callable[..., Any]:
    """Dynare passes these its temporary terms first, and last a flag that says whether to compute them."""
    return lambda layout, terms, *rest: applied(whole, layout, *rest[:-1])[outputs]


def _only_a_package(layout: Layout) -> None:
    raise UnsupportedFormError("a call of the package itself")


_OUTPUTS = {"resid": slice(1), "g1": slice(1, 2), "resid_g1": slice(2)}
_GENERATED: dict[str, Callable[..., Any]] = {
    **dict.fromkeys([".dynamic", "_dynamic"], _dynamic),
    **dict.fromkeys([".static", "_static"], _static),
    **{f".dynamic_{name}": _part(_dynamic, outputs) for name, outputs in _OUTPUTS.items()},
    **{f".static_{name}": _part(_static, outputs) for name, outputs in _OUTPUTS.items()},
    ".sparse": _only_a_package,
    ".sparse.static_resid": lambda layout, y, x, parameters: _static(layout, y, x, parameters)[0],
}


def generated_function(name: str, run: Run, layout: Callable[[], Layout]) -> Callable[..., Any] | None:
    """Dynare 4 joins the model's name to the function's with an underscore."""
    if not name.startswith(run.model.name):
        return None
    ending = name.removeprefix(run.model.name)
    if ending in (".steadystate", "_steadystate2") and run.model.steady_state_block:
        return partial(_steady_state, run, layout())
    return partial(_GENERATED[ending], layout()) if ending in _GENERATED else None
