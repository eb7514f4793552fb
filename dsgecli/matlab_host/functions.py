"""Dynare's own functions, as MATLAB lines and helper files call them: here those that get and set values."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab.failures import MatlabError, RaisedError, UnsupportedError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import (
    Struct,
    Value,
    as_float,
    as_int,
    as_reals,
    as_struct,
    as_text,
    as_texts,
    as_vector,
    column,
    known,
    tidy,
)
from dsgecli.matlab_host.bound_functions import BOUND_FUNCTIONS
from dsgecli.matlab_host.estimation_fields import estimate_field, vector_order
from dsgecli.matlab_host.host import Bridge
from dsgecli.matlab_host.solving_functions import SOLVING_FUNCTIONS, by_value, given_structures
from dsgecli.priors.quantities import calibrated_value
from dsgecli.results.result import VALUE
from dsgecli.state.estimation_plan import with_estimates
from dsgecli.state.findings import Findings, Reported
from dsgecli.state.solving import steady_state


def _position(name: Value, names: tuple[str, ...], kind: str) -> int:
    if (text := as_text(name).strip()) not in names:
        raise RaisedError(f"`{text}` is not {kind}")
    return names.index(text)


def _set_parameter(host: Bridge, call: Call, name: Value, value: Value) -> None:
    host.require_own_model()
    names = host.state.model.parameters
    host.set_parameter(names[_position(known(name), names, "a parameter")], value, adopted=False)


def _get_parameter(host: Bridge, call: Call, name: Value) -> float:
    return float(
        as_vector(host.structures.model.read()["params"])[_position(name, host.state.model.parameters, "a parameter")]
    )


def _set_stderr(host: Bridge, call: Call, name: Value, value: Value) -> None:
    shocks = host.state.values.numbers.shocks.copy()
    shocks.variances[_position(name, host.state.model.shocks, "a shock")] = as_float(value) ** 2
    host.state.keep(host.state.values.with_numbers(shocks=shocks))


def _get_stderr(host: Bridge, call: Call, name: Value) -> float:
    return float(host.state.values.numbers.shocks.variances[_position(name, host.state.model.shocks, "a shock")] ** 0.5)


def _get_means(host: Bridge, call: Call, *names: Value) -> tuple[float, ...]:
    values = host.state.values
    is_solved = values.numbers.guess.any() or any(result.key == "steady_state" for result in host.state[Reported])
    steady = values.numbers.guess if is_solved else steady_state(values).values
    return tuple(float(steady[_position(name, values.model.declared, "a variable")]) for name in names)


def _field(host: Bridge, name: str) -> Struct:
    if name not in (results := as_struct(host.read("oo_"))):
        raise MatlabError(f"`oo_` has no `{name}` yet")
    return as_struct(known(results[name]))


def _get_responses(host: Bridge, call: Call, shock: Value, *names: Value) -> Floats:
    """In levels, with a column for each variable and the steady state as the first row."""
    responses, model = _field(host, "irfs"), host.state.model
    suffix = f"_{model.shocks[_position(shock, model.shocks, 'a shock')]}"
    listed = [name for name in model.declared if name + suffix in responses]
    chosen = [listed[_position(name, tuple(listed), "among the responses")] for name in names] or listed
    return np.column_stack(
        [host.state.values.value(name) + np.r_[0.0, as_vector(responses[name + suffix])] for name in chosen]
    )


def _get_series(fields: Sequence[str], host: Bridge, call: Call, *names: Value) -> Floats:
    series: Struct = {}
    for group in (_field(host, field) for field in fields):
        series |= as_struct(group["Mean"]) if isinstance(group.get("Mean"), dict) else group
    return np.column_stack(
        [as_vector(series[[*series][_position(name, tuple(series), "a smoothed series")]]) for name in names]
    )


def _get_estimates(host: Bridge, call: Call, statistic: Value, *structures: Value) -> Value:
    """The posterior's mean, mode or median, in Dynare's order. Dynare 4's form, with no structures, sets them too."""
    results = as_struct(given_structures(structures).get("oo_") or host.read("oo_"))
    kind = "mle" if any(isinstance(each, str) and each.startswith("mle") for each in structures) else "posterior"
    if (field := f"{kind}_{as_text(statistic)}") not in results:
        raise MatlabError(f"`oo_` has no `{field}`")
    estimated, groups = host.structures.estimated(), as_struct(known(results[field]))
    found = column(
        [
            as_float(as_struct(groups[group])[name])
            for group, name in (estimate_field(estimated[at]) for at in vector_order(estimated))
        ]
    )
    if not structures:
        _set_all_parameters(host, call._replace(name="set_parameters"), found)
    return found


def _get_all_parameters(host: Bridge, call: Call, *structures: Value) -> Value:
    with by_value(host, structures):
        estimated, numbers = host.structures.estimated(), host.state.values.numbers
        return column([calibrated_value(estimated[at], numbers) for at in vector_order(estimated)])


def _set_all_parameters(host: Bridge, call: Call, vector: Value, *structures: Value) -> Value | None:
    estimated, numbers = host.structures.estimated(), as_vector(vector)
    if len(numbers) != len(estimated):
        raise MatlabError(f"{len(numbers)} values are given, and {len(estimated)} quantities are estimated")
    with by_value(host, structures):
        host.state.keep(with_estimates(host.state.values, estimated, numbers[np.argsort(vector_order(estimated))]))
        return host.read("M_") if call.name == "set_all_parameters" else None


def _get_replications(host: Bridge, call: Call, *structures: Value) -> Floats:
    """(variables, periods, replications)."""
    path, result = host.state[Findings].path, host.state[Reported].latest("replications")
    if (
        not path
        or not result
        or not np.array_equal(result.arrays[VALUE].values[0], path.values.T[: len(host.state.model.declared)])
    ):
        raise UnsupportedError(
            "`get_simul_replications` needs a `stoch_simul` with `simul_replic`, and no list of variables"
        )
    return result.arrays[VALUE].values.transpose(1, 2, 0)


def _sobol_points(host: Bridge, call: Call, dimension: Value, first: Value, kind: Value, count: Value = 1.0) -> Any:
    """`qmc_sequence`, uniform on a line or a square. Beyond these, tables of direction numbers differ."""
    from scipy.stats import qmc

    start, size = as_int(first), as_int(count)
    if as_int(dimension) > 2 or as_int(kind):
        raise UnsupportedFormError
    check_shape([4 * (start + size)])
    points = qmc.Sobol(as_int(dimension), scramble=False).random_base2((start + size).bit_length())
    return points[start : start + size].T, start + size


def _shocks_to_workspace(host: Bridge, call: Call) -> None:
    for name, series in zip(host.state.model.shocks, as_reals(as_struct(host.read("oo_"))["exo_simul"]).T, strict=True):
        host.interpreter.base.set(name, column(series))


def _indices(host: Bridge, call: Call, wanted: Value, names: Value) -> tuple[Value, float]:
    among = tuple(text.strip() for text in as_texts(names))
    found = [_position(name, among, "in the list") + 1.0 for name in as_texts(wanted)]
    return column(np.array(found)), float(len(found))


def _is_older(host: Bridge, call: Call, *versions: Value) -> bool:
    first, second = ([int(part) for part in re.findall(r"\d+", as_text(each))] + [0] * 3 for each in versions)
    return first[:3] < second[:3]


def _to_workspace(host: Bridge, call: Call, *arguments: Value) -> None:
    if call.outputs or any(isinstance(argument, str) for argument in arguments):
        raise UnsupportedFormError
    results = host.structures.results
    for name, value in (results.responses() | results.workspace_variables((), with_path=True)).items():
        host.interpreter.base.set(name, value)


def _rouwenhorst(
    host: Bridge, call: Call, persistence: Value, deviation: Value, points: Value, *iteration: Value
) -> tuple[Value, Value, Value]:
    """The levels, their stationary shares and the transitions. The shares have a closed form, so need no iteration."""
    from dsgecli.solution.households import chains

    rho, sigma, count = as_float(persistence), as_float(deviation), as_int(points)
    if not (abs(rho) < 1 and sigma >= 0 and count >= 1):
        raise RaisedError(
            "`rouwenhorst` takes a persistence between -1 and 1, a standard deviation and a number of points"
        )
    check_shape((count, count))
    chain = chains.rouwenhorst(rho, sigma, count)
    return column(chain.values), column(chain.shares), tidy(chain.transitions)


DYNARE_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "set_param_value": _set_parameter,
    "get_param_by_name": _get_parameter,
    "set_shock_stderr_value": _set_stderr,
    "get_shock_stderr_by_name": _get_stderr,
    "get_mean": _get_means,
    "get_simul_replications": _get_replications,
    "rouwenhorst": _rouwenhorst,
    "qmc_sequence": _sobol_points,
    "get_irf": _get_responses,
    "get_smooth": partial(_get_series, ("SmoothedVariables", "SmoothedShocks")),
    "get_update": partial(_get_series, ("UpdatedVariables",)),
    "get_posterior_parameters": _get_estimates,
    "get_all_parameters": _get_all_parameters,
    "set_all_parameters": _set_all_parameters,
    "set_parameters": _set_all_parameters,
    "varlist_indices": _indices,
    "ver_less_than": _is_older,
    # The auxiliary variables are dsge's own affair.
    "add_auxiliary_variables_to_steadystate": lambda host, call, values, *others: values,
    "dynare_version": lambda host, call: "5.3",
    "send_exogenous_variables_to_workspace": _shocks_to_workspace,
    **SOLVING_FUNCTIONS,
    **BOUND_FUNCTIONS,
    **dict.fromkeys(("dyn2vec", "send_endogenous_variables_to_workspace", "send_irfs_to_workspace"), _to_workspace),
}
