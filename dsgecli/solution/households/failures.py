"""Why the households have no steady state, in the terms of their own problem."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ExplainedError, ModelError, Problem
from dsgecli.model.graph import Kind
from dsgecli.model.operations import Op
from dsgecli.solution.households.chains import long_run
from dsgecli.solution.households.equilibrium import Markets, UnclearedError
from dsgecli.solution.households.first_policy import first_policy
from dsgecli.solution.households.plain_choices import slots_at
from dsgecli.solution.households.policies import Iteration, NoPolicyError, Policies, policies_from
from dsgecli.solution.households.problem import HouseholdProblem
from dsgecli.solution.households.program import program_of
from dsgecli.solution.households.stationary import Stationary, stationary_households

# No answer is given if more households than this choose a state beyond its grid.
MOST_BEYOND = 0.01


@contextmanager
def explained_failures(markets: Markets) -> Iterator[None]:
    """The cause is worked out only if it is read, since a sampler meets many failures."""
    explain: Callable[[], Problem]
    try:
        yield
    except NoPolicyError as error:
        explain = partial(_without_policy, error)
        raise ExplainedError(error.problem, explain) from error
    except UnclearedError as error:
        explain = partial(_uncleared, markets, error)
        raise ExplainedError(error.problem, explain) from error


def require_right_signs(markets: Markets) -> None:
    """Before any search, since the wrong sign makes it long, and may let it end at a false solution."""
    try:
        problem, prices = markets.first_problem()
    except ModelError:
        return
    start = _thinned_start(problem, prices)
    if cause := _wrong_direction(start) or _wrong_sign(start):
        raise ModelError.from_problems([cause])


def require_room_at_the_top(stationary: Stationary) -> None:
    if problem := off_the_grid(stationary, MOST_BEYOND):
        raise ModelError.from_problems([problem])


def off_the_grid(stationary: Stationary, most: float) -> Problem | None:
    """If more than this share of households choose a state beyond its grid; or any do, being too patient."""
    households = stationary.problem.households
    for name, nodes, chosen in zip(
        households.state_names, stationary.problem.grids.states, stationary.values[list(households.states)], strict=True
    ):
        slack, place = 1e-9 * (nodes[-1] - nodes[0]), households.symbols[name].place
        place = households.grids[name].place if name in households.grids else place
        above, below = (
            stationary.mass[beyond].sum() for beyond in (chosen > nodes[-1] + slack, chosen < nodes[0] - slack)
        )
        details = (f"{100 * above:.3g}% of households choose `{name}` above the top of its grid, {nodes[-1]:.6g}",)
        if above > 1e-7 and (patient := _too_patient(stationary.policies)):
            return replace(patient, details=(*patient.details, *details))
        if above > most:
            message = f"wealth piles up at the top of the grid of `{name}`"
            remedy = f"raise the top of the grid, say to {4 * nodes[-1] - 3 * nodes[0]:.3g}"
            return Problem("grid-too-short", message, place, details=details, help=remedy)
        if below > most:
            message = f"{100 * below:.3g}% of households choose `{name}` below the bottom of its grid, {nodes[0]:.6g}"
            remedy = (
                f"start the grid at the bound; or, if there is none, add `⟂ {name} >= {nodes[0]:.6g}` to its condition"
            )
            return Problem("grid-too-short", message, place, help=remedy)
    return None


def _thinned_start(problem: HouseholdProblem, prices: Floats) -> Policies:
    problem = replace(problem, grids=problem.grids.thinned(20, 20))
    return policies_from(problem, prices, first_policy(problem, prices))


def _wrong_direction(policies: Policies) -> Problem | None:
    """If a state's bound leaves none of its grid to choose from, as `a <= 0` does on a grid that starts at zero."""
    problem, households = policies.problem, policies.problem.households
    count = len(households.variables)
    gaps = _slots(policies)[problem.program.compiled.equations[count:, count]].reshape(-1, 2, problem.grids.size)
    for bound, own in zip(households.bounds, gaps, strict=True):
        if bound.variable not in households.states or None not in (bound.lower, bound.upper):
            continue
        axis = households.states.index(bound.variable)
        (lower, upper), nodes = policies.policy[bound.variable] - own, problem.grids.states[axis]
        slack = 1e-9 * (nodes[-1] - nodes[0])
        if (upper <= nodes[0] + slack).all() or (lower >= nodes[-1] - slack).all():
            equation = households.equations[bound.equation]
            message = f"the bound `{equation.tags['mcp']}` points the wrong way"
            details = (f"it shuts out the grid of `{households.state_names[axis]}`, {nodes[0]:g} to {nodes[-1]:g}",)
            remedy = "a borrowing limit is a lower bound, written with `>=`, and a cap is written with `<=`"
            return Problem("bound-sign", message, equation.place, details=details, help=remedy)
    return None


def _wrong_sign(start: Policies) -> Problem | None:
    """If the households' problem has a proper solution once some bounded equations have their sides swapped."""
    problem, prices, households = start.problem, start.prices, start.problem.households
    suspects = _wrongly_signed(start)
    for rows in (rows for count in range(len(suspects), 0, -1) for rows in combinations(suspects, count)):
        residuals = [
            households.graph.apply(Op.NEG, node) if row in rows else node
            for row, node in enumerate(households.residuals)
        ]
        swapped = replace(
            problem, program=program_of(replace(households, residuals=tuple(residuals)), len(problem.parameters))
        )
        with suppress(ModelError):
            if _wrongly_signed(stationary_households(swapped, prices, Iteration(200, 1.0, 1e-6), None, None).policies):
                continue
            equation, *others = (households.equations[row] for row in rows)
            details = (
                "in `left = right ⟂ x >= low`, left - right must be at least zero where x is at its lower bound,",
                "as in `u'(c) = beta*(1 + r)*u'(c(+1)) ⟂ a >= 0`",
                "files written for Dynare before version 7.2 have the opposite sign",
                *(f"likewise at {other.place}" for other in others),
            )
            message = f"the equation of the bound `{equation.tags['mcp']}` has the wrong sign"
            remedy = "swap its two sides: the households' problem then has a solution"
            return Problem("bound-sign", message, equation.place, details=details, help=remedy)
    return None


def _slots(policies: Policies, every: int = 1) -> Floats:
    points = np.arange(0, policies.problem.grids.size, every)
    values = policies.policy[: len(policies.problem.households.variables), points]
    return slots_at(policies.problem, policies.prices, policies.table, values, points)


def _wrongly_signed(policies: Policies) -> list[int]:
    """A bounded equation's residual rises with its variable, while the other equations hold. These mostly fall."""
    program, count = policies.problem.program.compiled, len(policies.problem.households.variables)
    matrices = np.moveaxis(
        _slots(policies, 1 + policies.problem.grids.size // 97)[program.equations[:count, :count]], 2, 0
    )
    matrices = matrices[np.isfinite(matrices).all(axis=(1, 2))]
    found = []
    for row, variable, _ in program.bounds.tolist():
        held = matrices.copy()
        held[:, row] = np.eye(count)[variable]
        signs = np.linalg.slogdet(matrices)[0] * np.linalg.slogdet(held)[0]
        if (signs < 0).sum() > len(signs) / 2:
            found.append(row)
    return found


def _too_patient(policies: Policies) -> Problem | None:
    """An Euler equation, with next period's values the same as today's, leaves 1 - beta (1 + r) of marginal utility."""
    problem, households = policies.problem, policies.problem.households
    grids, count, graph = problem.grids, len(households.variables), households.graph
    if not len(problem.powers):
        return None
    # The richest of each shock state, whose choices tell the least of the bounds.
    points = np.arange(grids.state_points - 1, grids.size, grids.state_points)
    values, program = policies.policy[:count, points], problem.program.compiled
    own = slots_at(problem, policies.prices, policies.table, values, points)[
        program.outputs[: len(problem.powers), count]
    ]
    plain = replace(problem, powers=np.ones(len(problem.powers)))
    with_own, without = (
        slots_at(plain, policies.prices, np.repeat(table, grids.state_points, axis=1), values, points)
        for table in (own, 0 * own)
    )
    expected = {graph.leaf(Kind.VARIABLE, count + term) for term in np.flatnonzero(problem.powers != 1).tolist()}
    for row, residual in enumerate(households.residuals):
        is_euler = any(bound.equation == row for bound in households.bounds) or len(households.states) == 1
        if is_euler and expected.intersection(graph.reachable([residual])):
            patience = 1 - with_own[program.equations[row, count]] / without[program.equations[row, count]]
            if (largest := np.exp(long_run(grids.transitions) @ np.log(patience)).max()) >= 1 - 1e-9:
                message = f"households are too patient: β(1 + r) is {largest:.5g}, at or above 1"
                details = ("their wealth then grows without end, and has no stationary distribution",)
                remedy = "lower the discount factor or the interest rate, or calibrate one of them to the asset market"
                return Problem("too-patient", message, households.equations[row].place, details=details, help=remedy)
    return None


def _without_policy(error: NoPolicyError) -> Problem:
    attempt, problem = error.attempt, error.attempt.problem
    households, count = problem.households, len(problem.households.variables)
    start = policies_from(problem, attempt.prices, first_policy(problem, attempt.prices))
    if cause := _wrong_sign(_thinned_start(problem, attempt.prices)) or _too_patient(start):
        return cause
    prices = ", ".join(
        dict.fromkeys(f"{each.name} = {x:.6g}" for each, x in zip(households.prices, attempt.prices, strict=True))
    )
    details = [f"the aggregates were {prices}"] if prices else []
    if not len(error.failed):
        message = "time iteration on the households' equations does not settle"
        remedy = (
            "check the Euler equation; then try `time_iteration_learning_rate = 0.5`, or more `time_iteration_max_iter`"
        )
        return Problem("no-household-policy", message, households.place, details=tuple(details), help=remedy)
    point = error.failed[0]
    residuals = _slots(attempt)[problem.program.compiled.equations[:count, count], point]
    row = int(np.argmax(np.nan_to_num(np.abs(residuals), nan=np.inf)))
    message = f"the households' equations have no solution that was found at {problem.describe(point)}"
    details.append(f"that is so at {len(error.failed):,} of the grid's {problem.grids.size:,} points")
    remedy = "a household there must be able to pay its way: check its income, its taxes and the borrowing limit"
    steps = (
        households.graph.operations.get(node, (None,))[0] for node in households.graph.reachable(households.residuals)
    )
    if len(error.failed) < problem.grids.size / 20 and not {Op.LT, Op.LE, Op.SIGN}.isdisjoint(steps):
        remedy += "; and an equation that jumps may have no root, so write a kink as two variables, each with a bound"
    if len(error.failed) > problem.grids.size / 2:
        remedy = "check the equations, and that they determine every variable"
    return Problem("no-household-policy", message, households.equations[row].place, details=tuple(details), help=remedy)


def _uncleared(markets: Markets, error: UnclearedError) -> Problem:
    model, free, attempt = markets.model, markets.setup.free, error.attempt
    worst = int(np.argmax(np.abs(attempt.residuals) / attempt.sizes))
    equation = model.static_equations[attempt.closure.markets[worst]]
    market = f"'{equation.tags['name']}'" if "name" in equation.tags else "this market"
    names = [*(model.parameters[each.position] for each in free), *model.names_at(attempt.closure.sought)]
    tried, left = (np.array(part) for part in zip(*error.seen, strict=True))
    details = [
        f"`{name}` was tried from {values.min():.6g} to {values.max():.6g}, and came nearest at {best:.6g}"
        for name, values, best in zip(names, tried.T, attempt.unknowns, strict=True)
    ]
    details.append(f"the residual ran from {left[:, worst].min():.4g} to {left[:, worst].max():.4g}")
    remedy = "check that households can be brought to hold this amount, or give a guess nearer to the answer"
    edges = [
        (model.parameters[each.position], side, bound)
        for each, value in zip(free, attempt.unknowns, strict=False)
        for side, bound in (("lower", each.lower), ("upper", each.upper))
        if abs(value - bound) < 1e-3 * max(abs(value), 1e-3)
    ]
    if len(names) and np.ptp(left[:, worst]) < 1e-9 * attempt.sizes[worst]:
        details[-1] = f"the residual stayed at {attempt.residuals[worst]:.4g}: it does not depend on {', '.join(names)}"
        remedy = "free a parameter that this market depends on, such as the discount factor"
    elif beyond := off_the_grid(attempt.households, 1e-4):
        details += [f"there {beyond.message}", *beyond.details]
        remedy = beyond.help or remedy
        if beyond.code == "too-patient":
            remedy = "if households hold too little, raise the top of the grid; if too much, make them less patient"
    elif edges:
        name, side, bound = edges[0]
        remedy = f"`{name}` is at its {side} bound, {bound:g}: move that bound, or change the target"
    what = "no value of the free parameters" if free else "no steady state was found: no value of the aggregates"
    label = f"the residual is {attempt.residuals[worst]:.4g} at best"
    return Problem("market-not-cleared", f"{what} clears {market}", equation.place, label, tuple(details), remedy)
