"""Commitment, discretion and simple rules side by side: at one point, along a frontier, and over a posterior."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.model.calibration import Calibration
from dsgecli.policy.commitment_and_discretion import OpenEconomy
from dsgecli.policy.optimal_rule import SimpleRule, best_coefficients
from dsgecli.policy.quadratic_loss import covariance_of, loss_of
from dsgecli.results.result import Array, Axis, Cell, Result, Table, cell
from dsgecli.solution.first_order import solve_first_order
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.responses import impulse_responses
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.steady_state import find_steady_state

BEST, GIVEN = "best_rule", "given_rule"
_FACTORS = 2.0 ** np.arange(-4, 5)


@dataclass(frozen=True, eq=False)
class Policies:
    """`best` are the `rule`'s coefficients. With `has_own`, the model's equations are a policy as they stand."""

    economy: OpenEconomy
    calibration: Calibration
    weights: Floats
    has_own: bool
    rule: SimpleRule | None = None
    best: Floats | None = None

    @property
    def axis(self) -> Axis:
        return Axis(
            "policy", ("commitment", "discretion", *([BEST] if self.rule else []), *([GIVEN] if self.has_own else []))
        )

    def solution(self, policy: str | int) -> Perturbation:
        model, calibration = self.economy.model, self.calibration
        if policy == BEST and self.rule and self.best is not None:
            return replace(self.rule, calibration=calibration).solution(self.best)
        steady = find_steady_state(model, calibration)
        if policy == GIVEN:
            return Perturbation(solve_first_order(model, steady), calibration.shocks.matrix)
        solve = self.economy.commitment if policy == "commitment" else self.economy.discretion
        return Perturbation(solve(steady, self.weights), calibration.shocks.matrix)

    def solutions(self, failed: Callable[[str, ModelError], None]) -> Iterator[tuple[int, Perturbation]]:
        for column, policy in enumerate(self.axis.labels):
            try:
                yield column, self.solution(policy)
            except ModelError as error:
                failed(str(policy), error)

    def loss(self, solution: Perturbation, weights: Floats | None = None) -> float:
        weights = self.weights if weights is None else weights
        return loss_of(solution, np.pad(weights, (0, len(solution.linear) - len(weights))))


def side_by_side(policies: Policies, variables: Ints, periods: int) -> Result:
    model, axis, notes = policies.economy.model, policies.axis, list[str]()
    losses, variances = np.full(len(axis.labels), np.nan), np.full((len(axis.labels), len(variables)), np.nan)
    responses = np.full((len(axis.labels), len(model.shocks), len(variables), periods), np.nan)
    failures: dict[str, ModelError] = {}
    for column, solution in policies.solutions(failures.__setitem__):
        covariance, is_stationary = covariance_of(solution)
        losses[column] = policies.loss(solution)
        variances[column] = np.where(is_stationary, np.maximum(np.diag(covariance), 0), np.nan)[variables]
        responses[column] = impulse_responses(solution.first, shock_factor(solution.covariance), periods)[:, variables]
    if len(failures) == len(axis.labels):
        raise failures["commitment"]
    notes += [f"{policy}: {error.problem.message}." for policy, error in failures.items()]
    names = Axis("variable", model.names_at(variables))
    arrays = {
        "loss": Array(losses, (axis,)),
        "variance": Array(variances, (axis, names)),
        "irf": Array(responses, (axis, Axis("shock", model.shocks), names, Axis.counting("period", periods))),
    }
    rows: list[list[Cell]] = [["loss", *map(cell, losses)]]
    rows += [[f"variance of {name}", *map(cell, row)] for name, row in zip(names.labels, variances.T, strict=True)]
    notes.append(f"The loss is the mean for one period. The planner discounts by {policies.economy.discount:g}.")
    return Result("policies", arrays, [Table("Policies compared", ["", *map(str, axis.labels)], rows, notes)])


def frontier(policies: Policies, variable: int) -> Result:
    """The best policies of each kind as one variable's weight varies."""
    policies, name = replace(policies, has_own=False), policies.economy.model.variables[variable]
    own = np.zeros_like(policies.weights)
    own[variable, variable] = 1
    rest = policies.weights * (1 - own)
    levels = _FACTORS * (policies.weights[variable, variable] or 0.25 * np.abs(rest).max())
    points = np.full((2, len(policies.axis.labels), len(levels)), np.nan)
    with messages.progress("tracing the frontier", len(levels)) as tick:
        for at, level in enumerate(levels):
            moved = replace(policies, weights=rest + level * own)
            if moved.rule and moved.best is not None:
                moved = replace(moved, best=best_coefficients(moved.rule, moved.weights, moved.best))
            for column, solution in moved.solutions(lambda policy, error: None):
                points[:, column, at] = moved.loss(solution, own), moved.loss(solution, rest)
            tick(1)
    steps = Axis.counting("point", len(levels))
    arrays = {key: Array(each, (policies.axis, steps)) for key, each in zip(("variance", "rest"), points, strict=True)}
    rows: list[list[Cell]] = [
        [policy, level, *map(cell, point)]
        for policy, curve in zip(policies.axis.labels, points.transpose(1, 2, 0), strict=True)
        for level, point in zip(levels.tolist(), curve, strict=True)
    ]
    table = Table("Frontier", ["policy", f"weight on {name}", f"variance of {name}", "rest of the loss"], rows)
    return Result("policy_frontier", {"weight": Array(levels, (steps,)), **arrays}, [table], {"variable": name})


def posterior_losses(policies: Policies, calibrations: Sequence[Calibration], probability: float) -> Result:
    axis = policies.axis
    losses = np.full((len(axis.labels), len(calibrations)), np.nan)
    with messages.progress("solving at each draw", len(calibrations)) as tick:
        for draw, calibration in enumerate(calibrations):
            for column, solution in replace(policies, calibration=calibration).solutions(lambda policy, error: None):
                with suppress(ModelError):
                    losses[column, draw] = policies.loss(solution)
            tick(1)
    summaries = np.full((len(losses), 6), np.nan)
    for summary, row in zip(summaries, losses, strict=True):
        summary[-1] = 1 - len(solved := row[np.isfinite(row)]) / len(row)
        if len(solved):
            ends = np.quantile(solved, [0.5, (1 - probability) / 2, (1 + probability) / 2])
            summary[:-1] = solved.mean(), solved.std(), *ends
    keys = ("mean", "sd", "median", "low", "high", "share_unsolved")
    arrays = {key: Array(column, (axis,)) for key, column in zip(keys, summaries.T, strict=True)}
    arrays["draws"] = Array(losses, (axis, Axis.counting("draw", len(calibrations))))
    rows: list[list[Cell]] = [[policy, *map(cell, row)] for policy, row in zip(axis.labels, summaries, strict=True)]
    title = f"The loss over {len(calibrations)} posterior draws, with {probability:.0%} intervals"
    notes = ["The best rule is that of the posterior mean, held fixed."] if policies.rule else []
    return Result("policy_loss", arrays, [Table(title, ["policy", *keys], rows, notes)])
