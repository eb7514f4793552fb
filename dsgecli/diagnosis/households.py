"""What may mislead in a model with households: its grids, its horizon, and its determinacy."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.diagnosis.wording import listed
from dsgecli.errors import DsgeError, ModelError, Place, Problem
from dsgecli.messages import counted
from dsgecli.model.calibration import Calibration
from dsgecli.model.graph import Kind
from dsgecli.model.model import Model
from dsgecli.solution.households.chains import has_permanent_types
from dsgecli.solution.households.economy import Economy
from dsgecli.solution.households.equilibrium import Equilibrium
from dsgecli.solution.households.failures import MOST_BEYOND, off_the_grid
from dsgecli.solution.households.grids import Grids
from dsgecli.solution.households.response import response_of
from dsgecli.solution.households.solution import HouseholdSolution
from dsgecli.solution.responses import impulse_responses
from dsgecli.solution.steady_state import find_steady_state

# A result that moves by more than this share on a finer grid, or has this much of its peak left, is worth a warning.
_NOTICEABLE = 0.01
_SHOWN_PERIODS = 40
_FACTORS = (1.1, 0.9, 1.3, 0.7, 1.6, 0.4, 2.0, 3.0, 0.1, 5.0)


def warn_of_steady_state(economy: Economy, place: Place) -> None:
    equilibrium, model, setup = economy.first.equilibrium, economy.model, economy.setup
    stationary = equilibrium.households
    for name, chain in zip(stationary.problem.households.shocks, stationary.problem.grids.chains, strict=True):
        if chain.shares is None and has_permanent_types(chain):
            messages.note(f"`{name}` has permanent types, in equal shares; `permanent` or `shocks.shares` gives others")
    if (stuck := stationary.mass[unsolved := stationary.policies.unsolved]).sum() > 1e-9:
        where = stationary.problem.describe(unsolved[np.argmax(stuck)])
        message = f"a share of {stuck.sum():.1e} of households is where their equations have no solution, as at {where}"
        remedy = "they are given their neighbours' choices; check the lowest income and the borrowing limit"
        messages.warn(Problem("no-household-policy", message, stationary.problem.households.place, help=remedy))
    if setup.is_loaded:
        _check_loaded(model, equilibrium)
    if len(held := equilibrium.closure.held) or setup.is_loaded:
        # What is held should be all that was given; an aggregate that only reports may differ without a word.
        solved, values = equilibrium.closure.inner.variables, equilibrium.steady.values
        moved = [
            f"{model.variables[at]} = {values[at]:.6g}"
            for at in solved[solved < len(model.declared)].tolist()
            if abs(values[at] - setup.aggregates[at]) > 1e-5 * max(abs(values[at]), 0.01) and not model.closed_form
        ]
        if moved:
            kept = listed(f"`{name}`" for name in model.names_at([*held, *equilibrium.closure.sought]))
            messages.note(f"the given aggregates do not solve the equations; with {kept} held, {listed(moved)}")
    if problem := off_the_grid(stationary, MOST_BEYOND / 100) or _coarse_grid(economy, place):
        messages.warn(problem)


def _check_loaded(model: Model, equilibrium: Equilibrium) -> None:
    shares = np.abs(equilibrium.residuals) / equilibrium.sizes
    if shares.max(initial=0.0) > 1e-3:
        worst = int(np.argmax(shares))
        problem = Problem(
            "wrong-steady-state",
            "the steady state that was loaded does not clear this market, once its households are solved again",
            model.static_equations[equilibrium.closure.markets[worst]].place,
            f"the residual is {equilibrium.residuals[worst]:.4g}",
            help="`heterogeneity_compute_steady_state` takes the same struct as its guess",
        )
        if shares[worst] > 0.025:
            raise ModelError.from_problems([problem])
        messages.warn(problem)


def _coarse_grid(economy: Economy, place: Place) -> Problem | None:
    """Half the points are tried first: if those are nearly enough, twice as many would change little."""
    own, markets = economy.first.equilibrium, economy.markets(*economy.anchor)
    before = _findings(economy, own)

    def moves_on(regrid: Callable[[Grids], Grids]) -> tuple[float, str, float]:
        after = _findings(economy, replace(markets, regrid=regrid).equilibrium(own))
        return max((abs(after[name] - x) / max(abs(x), 0.01), name, after[name]) for name, x in before.items())

    with np.errstate(all="ignore"):
        with suppress(DsgeError):
            if (
                min(map(len, own.households.problem.grids.states)) >= 20
                and moves_on(lambda grids: grids.thinned(2, 2))[0] < 2 * _NOTICEABLE
            ):
                return None
        try:
            share, name, value = moves_on(Grids.halved_cells)
        except DsgeError:
            message = "the grid may be too coarse: no steady state was found on a finer one to compare with"
            return Problem("grid-too-coarse", message, place, help="try more points")
    if share < _NOTICEABLE:
        return None
    message = f"the grid is too coarse: on a finer one, with twice the points, {name} moves by {share:.1%}"
    details = (f"from {before[name]:.6g} to {value:.6g}",)
    return Problem(
        "grid-too-coarse", message, place, details=details, help="use more points, most of them near the bounds"
    )


def _findings(economy: Economy, equilibrium: Equilibrium) -> dict[str, float]:
    model, steady, stationary = economy.model, equilibrium.steady, equilibrium.households
    found = {f"`{name}`": value for name, value in zip(model.declared, steady.values.tolist(), strict=False)}
    found |= {f"`{model.parameters[each.position]}`": steady.parameters[each.position] for each in economy.setup.free}
    households = stationary.problem.households
    for name, values in zip(households.state_names, stationary.values[list(households.states)], strict=True):
        found[f"the standard deviation of `{name}`"] = np.sqrt(
            np.square(values - values @ stationary.mass) @ stationary.mass
        )
    return found


def warn_of_dynamics(solution: HouseholdSolution, place: Place) -> None:
    if problem := _short_horizon(solution, place):
        messages.warn(problem)
    elif (error := solution.reduction_error) > _NOTICEABLE / 2:
        message = f"the reduced households' responses are off by up to {error:.1%} of their peak"
        remedy = "news and perfect foresight paths do not have this error; a longer `truncation_horizon` may lessen it"
        messages.warn(Problem("reduction-error", message, place, help=remedy))


def _short_horizon(solution: HouseholdSolution, place: Place) -> Problem | None:
    """If the sums have not died out by the horizon. It says how much the responses move with a longer one."""
    model, first, response = solution.surprises.model, solution.surprises.in_levels, solution.response
    assert model.households is not None
    sums, impulses = [total.position for total in model.households.totals], np.eye(len(model.shocks))
    paths = np.abs(impulse_responses(first, impulses, response.horizon))
    peaks = (
        paths[:, sums].max(axis=2, initial=0.0)
        + 1e-6 * paths[:, : len(model.declared)].max(axis=(1, 2))[:, None]
        + 1e-300
    )
    left = paths[:, sums, -1] / peaks
    if not left.max(initial=0.0) > _NOTICEABLE:
        return None
    shock, total = np.unravel_index(np.argmax(left), left.shape)
    details = [
        f"{left.max():.0%} of the peak response of `{model.variables[sums[total]]}` to `{model.shocks[shock]}` is left"
    ]
    longer = max(2 * response.horizon, 300)
    with suppress(DsgeError):
        other = replace(response, horizon=longer).first_order(first.steady, solution.stability_limit)
        before, after = (
            impulse_responses(each, impulses, _SHOWN_PERIODS)[:, : len(model.declared)] for each in (first, other)
        )
        sizes = np.abs(after).max(axis=2)
        moved = (np.abs(before - after).max(axis=2) / (sizes + 1e-3 * sizes.max(axis=1, keepdims=True) + 1e-300)).max()
        # The state space goes on beyond the horizon, so a lasting shock alone is no fault.
        if moved < 0.1 * _NOTICEABLE and response.horizon >= 300:
            return None
        details.append(
            f"with {longer} periods, the first {_SHOWN_PERIODS} of a response move by up to {moved:.2%} of its peak"
        )
    message = f"the truncation horizon of {response.horizon} periods is too short for the responses to die out"
    return Problem(
        "horizon-too-short",
        message,
        place,
        details=tuple(details),
        help="raise `truncation_horizon` in `heterogeneity_solve`",
    )


def explain_determinacy(model: Model, calibration: Calibration, verdict: Problem, limit: float) -> Problem:
    """The households' own states add roots of both kinds, so only the difference between the counts says anything."""
    assert model.households is not None
    steady = find_steady_state(model, calibration)
    response = response_of(steady)
    roots = response.roots(steady, limit)
    excess, head = roots.unstable - roots.forward_count, verdict.message.partition(":")[0]
    if not excess or np.isnan(roots.values).any():
        return replace(
            verdict, message=verdict.message if np.isnan(roots.values).any() else f"{head}: the rank condition fails"
        )
    message = f"{head}: {counted(abs(excess), 'unstable root')} too {'many' if excess > 0 else 'few'} (Blanchard-Kahn)"
    leaves = model.graph.leaves_in(model.residual_nodes)
    level, cures = np.abs(model.static_residuals(steady.point)).max() + 1e-9, list[tuple[int, int, float]]()
    for position in sorted(
        {leaf.position for leaf in leaves if leaf.kind == Kind.PARAMETER} - set(model.households.parameters)
    ):
        value = steady.parameters[position]
        for rank, new in enumerate(value * np.array(_FACTORS) if value else (0.1, 0.5, 1.5)):
            trial = replace(
                steady, parameters=np.where(np.arange(len(steady.parameters)) == position, new, steady.parameters)
            )
            if not np.abs(model.static_residuals(trial.point)).max() <= level:
                break
            if response.roots(trial, limit).forward_rule is not None:
                cures.append((rank, position, float(new)))
                break
    details = [
        f"with {model.parameters[at]} = {new:.3g}, in place of {steady.parameters[at]:.6g}, the solution is unique"
        for _, at, new in sorted(cures)[:3]
    ]
    remedy = (
        "look for a debt or a process that nothing brings back, or for too many anchors of the price level"
        if excess > 0
        else "check the policy rules: with heterogeneous households, the Taylor principle is neither needed nor enough"
    )
    place = model.symbols[model.parameters[min(cures)[1]]].place if cures else model.equations[0].place
    return Problem(verdict.code, message, place, details=tuple(details), help=remedy)
