"""Dynare's functions for OccBin and the extended path, as MATLAB code calls them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dsgecli import messages
from dsgecli.commands import extended_path
from dsgecli.errors import ModelError
from dsgecli.language.statements import Command
from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import Struct, Value, as_int, as_reals, as_struct, as_vector, column, tidy
from dsgecli.matlab_host.host import Bridge
from dsgecli.matlab_host.solving_functions import by_value, given_structures
from dsgecli.state.findings import Findings, SimulatedPath
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario


def _solver(host: Bridge, call: Call, *arguments: Value) -> tuple[Value, ...]:
    """`[oo_, out] = occbin.solver(M_, oo_, options_)`. Given no `oo_`, as in Dynare 6, it returns `dr` first."""
    scenario = host.state[Scenario]
    try:
        with by_value(host, arguments):
            host.run(Command(keyword="occbin_solver", place=host.interpreter.place))
            results = host.structures.results.read()
            out = as_struct(as_struct(results["occbin"])["simul"]) | {"error_flag": 0.0}
    except ModelError as error:
        messages.warn(error.problem)
        results, out = host.structures.results.read(), {"error_flag": 310.0}
    finally:
        host.state.keep(scenario)
    return (results if "oo_" in given_structures(arguments) else results.get("dr", {}), out)[: max(call.outputs, 1)]


def _unpacked(host: Bridge, call: Call, *arguments: Value) -> Struct:
    results, model = as_struct(given_structures(arguments).get("oo_") or host.read("oo_")), host.state.model
    if "simul" not in (fields := as_struct(results.get("occbin", {}))):
        raise MatlabError("there is no simulation to unpack: `occbin_solver` has not run")
    found = as_struct(fields["simul"])

    def by_name(matrix: Value, names: Sequence[str]) -> Struct:
        return dict(zip(names, map(column, as_reals(matrix).reshape(-1, len(names)).T), strict=True))

    shocks = [model.shocks[int(at) - 1] for at in as_vector(found["exo_pos"])]
    parts: Struct = {f"endo_{name}": by_name(found[name], model.declared) for name in ("piecewise", "linear")}
    parts["endo_ss"] = by_name(found["ys"], model.declared)
    parts["exo"] = by_name(found["shocks_sequence"], shocks) if shocks else {}
    return results | {"occbin": fields | parts}


def _paths(host: Bridge, start: Value, periods: Value, given: Value, count: int) -> list[SimulatedPath]:
    run, model = host.state, host.state.model
    check_shape([len(model.variables), as_int(periods), count])
    options = run.options(extended_path.Options, Command(keyword="extended_path", place=host.interpreter.place))
    options, shocks, first = replace(options, periods=as_int(periods)), as_reals(given), None
    if shocks.size and (len(shocks) < options.periods or shocks.shape[1] != len(model.shocks)):
        raise MatlabError(f"the shocks need {options.periods} rows and {len(model.shocks)} columns")
    solution = extended_path.solution_for(options, run.values)
    if len(levels := as_vector(start)):
        if len(levels) < len(model.declared):
            raise MatlabError(f"the initial conditions need {len(model.declared)} values")
        first = model.with_auxiliaries(solution.steady.parameters, levels, solution.steady.shock_values)
        if len(levels) == len(first):
            first[host.structures.layout.order] = levels
    paths, randomness = [], options.stream(run[Randomness])
    for index in range(count):
        if shocks.size:
            drawn = shocks[: options.periods, :, index] if shocks.ndim > 2 else shocks[: options.periods]
        else:
            drawn = extended_path.innovations(options, run.values, run[Scenario], randomness)
        start_of_path = run[Scenario].start(model, solution.steady) if first is None else first
        paths.append(extended_path.simulated(solution, drawn, start_of_path))
    return paths


def _levels(host: Bridge, path: SimulatedPath) -> Any:
    assert path.start is not None
    return np.vstack([path.start, path.values])[:, host.structures.layout.order]


def _extended_path(host: Bridge, call: Call, start: Value, periods: Value, shocks: Value, *others: Value) -> Any:
    with by_value(host, others):
        (path,) = _paths(host, start, periods, shocks, 1)
        host.state.change(Findings, path=path, path_ends=None)
        results = host.structures.results.read()
    series = host.structures.results.paths.series()
    return (series, results)[: max(call.outputs, 1)]


def _replicated(
    host: Bridge, call: Call, start: Value, periods: Value, count: Value, shocks: Value, *others: Value
) -> Struct:
    with by_value(host, others):
        paths = _paths(host, start, periods, shocks, as_int(count))
    return {
        "data": tidy(np.stack([_levels(host, path).T for path in paths], axis=2)),
        "innovations": tidy(np.stack([path.shocks for path in paths], axis=2)),
    }


BOUND_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "occbin.solver": _solver,
    "occbin.unpack_simulations": _unpacked,
    "extended_path": _extended_path,
    "extended_path_mc": _replicated,
}
