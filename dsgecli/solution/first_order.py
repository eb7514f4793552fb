"""The first-order solution of A y(+1) + B y + C y(-1) + D e = 0, by the ordered QZ decomposition (Klein 2000)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import scipy.linalg

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.messages import counted
from dsgecli.model.households.block import Households
from dsgecli.model.model import Model
from dsgecli.solution.discretion import discretionary_rule, loss_curvature
from dsgecli.solution.ordered_qz import ordered_qz
from dsgecli.solution.steady_state import HouseholdResponse, SteadyState

if TYPE_CHECKING:
    from dsgecli.kernels.solution import Solution

# A root up to this modulus is stable, so a unit root is.
STABILITY_LIMIT = 1 + 1e-6
_SINGULAR = 1e-11
# From this many states and forward-looking variables on, QZ takes longer than loading compiled code.
_LARGE = 550


@dataclass(frozen=True, eq=False)
class Linearisation:
    """C, B and A, each (n, n), and D, (n, m)."""

    lagged: Floats
    current: Floats
    leading: Floats
    shocks: Floats


@dataclass(frozen=True, eq=False)
class FirstOrder:
    """In deviations from the steady state, y = transition @ y(-1)[states] + impact @ e."""

    steady: SteadyState
    states: Ints
    transition: Floats
    impact: Floats
    # The model's roots, if finding the solution gave them.
    roots: np.ndarray[tuple[int], np.dtype[np.complex128]] | None = None


@dataclass(frozen=True, eq=False)
class Roots:
    """The model's roots by ascending modulus (NaN where the equations are dependent), and their verdict.

    `forward_rule` gives the forward-looking variables from last period's states, if the solution is unique.
    """

    values: np.ndarray[tuple[int], np.dtype[np.complex128]]
    unstable: int
    forward_count: int
    forward_rule: Floats | None


def linearise(model: Model, steady: SteadyState) -> Linearisation:
    """Under discretion the policy has no equation, nor have households; the system is then the law of motion."""
    if model.households:
        solution = solve_first_order(model, steady)
        return law_of_motion(np.hstack([solution.transition, solution.impact]), model.states)
    jacobian, n = model_jacobian(model, steady), len(model.variables)
    if not (planner := model.discretion):
        return Linearisation(*np.split(jacobian, [n, 2 * n, 3 * n], axis=1))
    curvature = loss_curvature(model.objective_derivatives, steady.point, model.variables, planner.objective_place)
    private, discount = np.delete(jacobian, planner.rows, axis=0), steady.parameters[planner.discount]
    rule = discretionary_rule(private, model.states, planner.instruments, curvature, discount, planner.place)
    return law_of_motion(rule, model.states)


def law_of_motion(rule: Floats, states: Ints) -> Linearisation:
    """y = rule [y(-1)[states], e], as a system."""
    lagged, leading = np.zeros((2, len(rule), len(rule)))
    lagged[:, states] = -rule[:, : len(states)]
    return Linearisation(lagged, np.eye(len(rule)), leading, -rule[:, len(states) :])


def model_jacobian(model: Model, steady: SteadyState) -> Floats:
    """[C, B, A, D]."""
    n = len(model.variables)
    jacobian = model.derivatives(1).matrix(steady.point, (n, 3 * n + len(model.shocks)))
    if not np.isfinite(jacobian).all():
        row, column = np.argwhere(~np.isfinite(jacobian))[0]
        raise undefined_derivative(model, row, [column])
    return jacobian


def undefined_derivative(model: Model, row: int, columns: list[int]) -> ModelError:
    names = " and ".join(f"`{model.column_name(column)}`" for column in columns)
    return ModelError(
        "undefined-derivative",
        f"the derivative by {names} is undefined at the steady state",
        model.equations[row].place,
        help="look for a division by zero, or a root, power or log of something that is zero or negative there",
    )


def solve_first_order(model: Model, steady: SteadyState, stability_limit: float = STABILITY_LIMIT) -> FirstOrder:
    if model.households:
        solution: FirstOrder = _response(model.households, steady).first_order(steady, stability_limit)
        return solution
    return solve_linear(linearise(model, steady), steady, model.states, model.forward, stability_limit)


def model_roots(model: Model, steady: SteadyState, stability_limit: float = STABILITY_LIMIT) -> Roots:
    if model.households:
        roots: Roots = _response(model.households, steady).roots(steady, stability_limit)
        return roots
    return find_roots(linearise(model, steady), model.states, model.forward, stability_limit)


def _response(households: Households, steady: SteadyState) -> HouseholdResponse:
    if not steady.households:
        raise households.refusal("a solution about given values of the aggregates")
    return steady.households


def solve_linear(
    system: Linearisation, steady: SteadyState, states: Ints, forward: Ints, stability_limit: float = STABILITY_LIMIT
) -> FirstOrder:
    if work := _reduced_if_large(system, states, forward, stability_limit):
        transition, impact = np.split(work.rule + 0.0, [len(states)], axis=1)
        return FirstOrder(steady, states, transition, impact)
    roots = _roots_by_qz(system, states, forward, stability_limit)
    if roots.forward_rule is None:
        raise determinacy_error(roots)
    today = system.current.copy()
    today[:, states] += system.leading[:, forward] @ roots.forward_rule
    rows, columns = equilibration(np.abs(today))
    try:
        inverse = np.linalg.inv(today * rows * columns)
    except np.linalg.LinAlgError:
        raise _dependent_equations() from None
    if np.abs(inverse).max() > 1e14:
        raise _dependent_equations()
    rule = -columns[:, None] * (inverse @ (rows * np.hstack([system.lagged[:, states], system.shocks]))) + 0.0
    return FirstOrder(steady, states, rule[:, : len(states)], rule[:, len(states) :], roots.values)


def find_roots(system: Linearisation, states: Ints, forward: Ints, stability_limit: float = STABILITY_LIMIT) -> Roots:
    if not (work := _reduced_if_large(system, states, forward, stability_limit)):
        return _roots_by_qz(system, states, forward, stability_limit)
    from dsgecli.solution.large_models import roots_of

    values = roots_of(work)
    return Roots(values[np.argsort(np.abs(values), kind="stable")], len(forward), len(forward), work.led_rule.copy())


def _reduced_if_large(system: Linearisation, states: Ints, forward: Ints, stability_limit: float) -> "Solution | None":
    if len(states) + len(forward) < _LARGE:
        return None
    from dsgecli.solution.large_models import reduced

    blocks = (system.current, system.lagged[:, states], system.shocks, system.leading[:, forward])
    if not (work := reduced(blocks, states, forward, stability_limit)) and len(states) + len(forward) > 2 * _LARGE:
        messages.note("the quick solver finds no unique stable solution; the QZ decomposition may take minutes")
    return work


def _roots_by_qz(system: Linearisation, states: Ints, forward: Ints, stability_limit: float) -> Roots:
    """The pencil acts on [y(-1)[states], y[forward]], once the static variables are eliminated."""
    k, f = len(states), len(forward)
    rows, units = equilibration(np.abs(system.lagged) + np.abs(system.current) + np.abs(system.leading))
    lagged, current, leading = (matrix * rows * units for matrix in (system.lagged, system.current, system.leading))
    static = np.setdiff1d(np.arange(len(current)), np.union1d(states, forward))
    if len(static):
        q, r, _ = scipy.linalg.qr(current[:, static], pivoting=True)
        if abs(r[len(static) - 1, -1]) < _SINGULAR:
            return Roots(np.full(1, np.nan, dtype=np.complex128), 0, f, None)
        lagged, current, leading = (q[:, len(static) :].T @ matrix for matrix in (lagged, current, leading))
    if k + f == 0:
        return Roots(np.zeros(0, dtype=np.complex128), 0, 0, np.zeros((0, 0)))

    _, both_in_states, both_in_forward = np.intersect1d(states, forward, return_indices=True)
    dynamic, links = len(current), np.arange(len(current), k + f)
    tomorrow, today = np.zeros((2, k + f, k + f))
    tomorrow[:dynamic] = np.hstack([current[:, states], leading[:, forward]])
    today[:dynamic] = -np.hstack([lagged[:, states], current[:, forward] * ~np.isin(forward, states)])
    tomorrow[links, both_in_states] = today[links, k + both_in_forward] = 1
    try:
        alpha, beta, z = ordered_qz(today, tomorrow, stability_limit)
    except (ValueError, np.linalg.LinAlgError):  # only a nearly singular pencil defeats the reordering
        return Roots(np.full(1, np.nan, dtype=np.complex128), 0, f, None)
    with np.errstate(all="ignore"):
        values = np.where(np.abs(beta) <= 1e-14 * np.abs(alpha), np.inf, alpha / beta)
    values[(np.abs(alpha) < _SINGULAR) & (np.abs(beta) < _SINGULAR)] = np.nan
    unstable = int(np.sum(np.abs(values) >= stability_limit))
    rule = None
    if (
        unstable == f
        and not np.isnan(values).any()
        and (not k or np.linalg.svd(z[:k, :k], compute_uv=False)[-1] > 1e-9)
    ):
        rule = np.linalg.solve(z[:k, :k].T, z[k:, :k].T).T * units[forward, None] / units[states]
    return Roots(values[np.argsort(np.abs(values), kind="stable")], unstable, f, rule)


def determinacy_error(roots: Roots) -> ModelError:
    if np.isnan(roots.values).any():
        return _dependent_equations()
    counts = f"{counted(roots.forward_count, 'forward-looking variable')}, {counted(roots.unstable, 'unstable root')}"
    if roots.unstable < roots.forward_count:
        return ModelError(
            "indeterminacy", f"the model has many stable solutions (indeterminacy): {counts} (Blanchard-Kahn)"
        )
    if roots.unstable > roots.forward_count:
        return ModelError("no-stable-solution", f"the model has no stable solution: {counts} (Blanchard-Kahn)")
    message = f"the model has no unique stable solution: {counts}, but Blanchard-Kahn's rank condition fails"
    return ModelError("rank-condition", message)


def _dependent_equations() -> ModelError:
    return ModelError("singular-model", "the model is singular: its linearised equations are linearly dependent")


def equilibration(sizes: Floats) -> tuple[Floats, Floats]:
    """Powers of two for rows, (n, 1), and columns, (n,), so that no verdict depends on the units chosen."""

    def inverse_power(largest: Floats) -> Floats:
        return np.exp2(-np.round(np.log2(np.where(largest > 0, largest, 1.0))))

    rows = inverse_power(sizes.max(axis=1, keepdims=True))
    return rows, inverse_power((sizes * rows).max(axis=0))
