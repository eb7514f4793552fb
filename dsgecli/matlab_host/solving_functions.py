"""Dynare's functions that solve, simulate and estimate, as MATLAB code calls them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import numpy as np

from dsgecli.errors import ModelError
from dsgecli.language.expressions import Name
from dsgecli.language.options import RememberedOptions
from dsgecli.language.statements import Command, Option, OptionValue
from dsgecli.matlab.failures import MatlabError, RaisedError, Unknown
from dsgecli.matlab.frames import Call
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import (
    Struct,
    Value,
    as_float,
    as_int,
    as_reals,
    as_struct,
    as_texts,
    as_vector,
    column,
    is_cell,
    is_text,
)
from dsgecli.matlab_host.decision_rules import solution_of
from dsgecli.matlab_host.host import COMMAND_FUNCTIONS, Bridge, info_code
from dsgecli.matlab_host.result_structure import INPUTS
from dsgecli.results.result import VALUE
from dsgecli.solution.nonlinear import Averaging
from dsgecli.solution.perturbation import perturb
from dsgecli.solution.responses import impulse_responses
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.simulation import PerturbationDynamics, simulate
from dsgecli.solution.sylvester import solve_lyapunov
from dsgecli.state.findings import Findings, Reported
from dsgecli.state.solving import first_order, steady_state
from dsgecli.state.values import CurrentValues

_WRITERS = ("datatomfile", "dynasave", "dynatype", "save_params_and_steady_state")
# The field by which each of Dynare's structures is known, since its versions pass them in different orders.
_MARKS = {"M_": "param_names", "options_": "noprint", "oo_": "steady_state"}


def given_structures(arguments: Sequence[Value]) -> Struct:
    structs = [argument for argument in arguments if isinstance(argument, dict)]
    return {name: each for each in structs for name, mark in _MARKS.items() if mark in each}


@contextmanager
def by_value(host: Bridge, arguments: Sequence[Value]) -> Iterator[None]:
    """The structures given hold inside the block only. They last if the caller assigns the outputs to them."""
    given, structures, place = given_structures(arguments), host.structures, host.interpreter.place
    if not given:
        host.require_own_model()
        yield
        return
    own_model, own_results, remembered = host.read("M_"), structures.results.read(), host.state[RememberedOptions]
    try:
        for name in ("M_", "options_"):
            structures.write(name, given.get(name) or host.read(name), place)
        host.require_own_model()
        for field in INPUTS if "oo_" in given else ():
            if (item := as_struct(given["oo_"]).get(field)) is not own_results.get(field) and item is not None:
                structures.results.write(field, item, place)
        yield
    finally:
        structures.write("M_", own_model, place)
        host.state.keep(remembered)
        structures.results.hold(own_results)


def _listed(host: Bridge, arguments: Sequence[Value]) -> tuple[Name, ...]:
    lists = [argument for argument in arguments if is_cell(argument) or is_text(argument)]
    return tuple(Name(name, 0, host.interpreter.place) for names in lists[:1] for name in as_texts(names))


def _option(host: Bridge, name: str) -> float:
    return as_float(host.structures.options.read()[name])


def _command(host: Bridge, call: Call, *arguments: Value) -> tuple[Value, ...]:
    """With no outputs the command works on the global structures, whatever it is given."""
    with by_value(host, arguments) if call.outputs else nullcontext():
        host.run(Command(keyword=call.name, place=host.interpreter.place))
        results = host.structures.results.read()
        if call.name == "check" and call.outputs:
            failure = host.state.values.failed_check
            host.state.change(CurrentValues, failed_check=None)
            return as_struct(results["dr"])["eigval"], not failure, info_code(failure) if failure else 0.0
        if call.name == "resid" and (residuals := host.state[Reported].latest("residuals")):
            return (column(residuals.arrays[VALUE].values),)[: call.outputs]
        return (
            (results["steady_state"], host.read("M_"), results)[: call.outputs]
            if call.name == "steady"
            else (results,)[: call.outputs]
        )


def _stoch_simul(host: Bridge, call: Call, *arguments: Value) -> tuple[Value, ...]:
    place = host.interpreter.place
    with by_value(host, arguments):
        # Unlike the command, the function keeps the order that `options_` holds.
        order = Option("order", _option(host, "order"), place)
        try:
            host.run(Command(keyword="stoch_simul", place=place, names=_listed(host, arguments), options=(order,)))
        except ModelError as error:
            if not _option(host, "noprint") or not call.outputs:
                raise
            host.interpreter.base.set("info", info_code(error))
        info = host.interpreter.base.variables["info"]
        return (info, *(host.read(name) for name in ("oo_", "options_", "M_")[: max(call.outputs - 1, 0)]))[
            : call.outputs
        ]


def _listing_command(
    keyword: str, outputs: Sequence[str], host: Bridge, call: Call, *arguments: Value
) -> tuple[Value, ...]:
    with by_value(host, arguments):
        host.run(Command(keyword=keyword, place=host.interpreter.place, names=_listed(host, arguments)))
        return tuple(host.read(name) for name in outputs[: call.outputs])


def _resolve(host: Bridge, call: Call, flag: Value, *arguments: Value) -> Any:
    """`[dr, info, M_, [options_,] oo_] = resol(0, M_, options_, oo_)`, which solves and reports nothing.

    Where `dr` and the steady states are passed in place of `oo_`, the third output is the parameters.
    """
    run, info = host.state, 0.0
    with by_value(host, arguments):
        try:
            first = first_order(values := run.values)
            run.keep(values.solved(first), made_from=values)
            run.change(
                Findings,
                solution=perturb(run.model, first, run.values.numbers.shocks.matrix, int(_option(host, "order"))),
            )
        except ModelError as error:
            info = info_code(error)
        results, model = host.structures.results.read(), as_struct(host.read("M_"))
        rules = Unknown("the model has no solution here", host.interpreter.place) if info else results["dr"]
        if len(arguments) > 3:
            return rules, info, model["params"]
        return rules, info, model, *([host.read("options_")] if call.outputs > 4 else []), results


def _steady_state(host: Bridge, call: Call, *arguments: Value) -> Any:
    """`steady_(M_, options_, oo_)` and `evaluate_steady_state(guess, ...)`: the values, the parameters and `info`."""
    with by_value(host, arguments):
        values = host.state.values
        if not isinstance(arguments[0], dict):
            count = len(values.model.declared)
            values = values.with_numbers(guess=np.r_[as_vector(arguments[0])[:count], values.numbers.guess[count:]])
        try:
            steady = steady_state(values)
        except ModelError as error:
            return (
                Unknown("there is no steady state here", host.interpreter.place),
                column(values.numbers.parameters),
                info_code(error),
            )
        return column(steady.values[host.structures.layout.order]), column(steady.parameters), 0.0


def _with_arguments(host: Bridge, call: Call, *arguments: Value) -> None:
    def as_option(value: Value) -> OptionValue:
        return value if isinstance(value, str | float) else tuple(as_texts(value))

    host.run(Command(keyword=call.name, place=host.interpreter.place, arguments=tuple(map(as_option, arguments))))


def _dynamics(host: Bridge, arguments: Sequence[Value], rules: Value, order: Value) -> PerturbationDynamics:
    options = as_struct(given_structures(arguments).get("options_") or host.read("options_"))
    return PerturbationDynamics(solution_of(as_struct(rules), as_int(order)), bool(as_float(options["pruning"])))


def _simulate(host: Bridge, call: Call, *arguments: Value) -> Any:
    """`simult_([M_, options_,] start, dr, shocks, order)`."""
    start, rules, shocks, order = arguments[-4:]
    dynamics = _dynamics(host, arguments[:-4], rules, order)
    first, given = dynamics.solution.first, as_reals(start)
    begin = given[:, -1] if len(given) > 1 else given[0]
    if len(begin) < len(first.impact) == len(host.state.model.variables):
        numbers = host.state.values.numbers
        begin = host.state.model.with_auxiliaries(numbers.parameters, begin, numbers.shock_values)[
            host.structures.layout.order
        ]
    try:
        path = simulate(dynamics, as_reals(shocks).reshape(-1, first.impact.shape[1]), begin)
    except ModelError as error:
        raise MatlabError(error.problem.message) from error
    return np.column_stack([begin, path.T])


def _responses(host: Bridge, call: Call, *arguments: Value) -> Any:
    """`irf([M_, options_,] dr, impulse, periods, drop, replic, order)`."""
    rules, impulse, periods, drop, replications, order = arguments[-6:]
    dynamics, impulses = _dynamics(host, arguments[:-6], rules, order), as_vector(impulse)[:, None]
    check_shape([len(dynamics.solution.linear), as_int(periods) + as_int(drop), as_int(replications)])
    if dynamics.solution.order == 1:
        return impulse_responses(dynamics.solution.first, impulses, as_int(periods))[0]
    model = as_struct(given_structures(arguments[:-6]).get("M_") or host.read("M_"))
    factor, counts = (
        shock_factor(as_reals(model["Sigma_e"])),
        {"replications": as_int(replications), "burn_in": as_int(drop)},
    )
    return Averaging(factor, generator=host.random_generator(), **counts).responses(
        dynamics, impulses, as_int(periods)
    )[0]


def _transition_matrices(host: Bridge, call: Call, rules: Value, rows: Value, states: Value, *others: Value) -> Any:
    """`kalman_transition_matrix(dr, rows, positions of the states among them)`."""
    chosen, slopes = as_vector(rows).astype(np.int64) - 1, as_struct(rules)
    transition = np.zeros((len(chosen), len(chosen)))
    transition[:, as_vector(states).astype(np.int64) - 1] = as_reals(slopes["ghx"])[chosen]
    return transition, as_reals(slopes["ghu"])[chosen]


def _planner_objective(host: Bridge, call: Call, *arguments: Value) -> Value:
    with by_value(host, arguments):
        host.run(Command(keyword="evaluate_planner_objective", place=host.interpreter.place))
        return host.structures.results.read()["planner_objective_value"]


def _raise_unless_zero(host: Bridge, call: Call, info: Value, *others: Value) -> None:
    if as_vector(info)[:1].any():
        raise RaisedError(f"the model has no solution here (`info` is {as_vector(info)[0]:g})")


SOLVING_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "stoch_simul": _stoch_simul,
    "dynare_estimation": partial(_listing_command, "estimation", ()),
    "shock_decomposition": partial(_listing_command, "shock_decomposition", ("oo_", "M_")),
    "discretionary_policy": _stoch_simul,
    "evaluate_planner_objective": _planner_objective,
    "resol": _resolve,
    "steady_": _steady_state,
    "evaluate_steady_state": _steady_state,
    "simult_": _simulate,
    "irf": _responses,
    "kalman_transition_matrix": _transition_matrices,
    "lyapunov_symm": lambda host, call, a, b, *others: solve_lyapunov(as_reals(a), as_reals(b)),
    "print_info": _raise_unless_zero,
    **dict.fromkeys((*COMMAND_FUNCTIONS, "model_diagnostics", "model_info"), _command),
    **dict.fromkeys(("set_dynare_seed", *_WRITERS), _with_arguments),
}
