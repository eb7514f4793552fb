"""From the first-order solution to a global one, on a domain that is fitted to where the model goes."""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.solution.global_rules import bases
from dsgecli.solution.global_rules.iteration import NoFixedPointError, find_fixed_point
from dsgecli.solution.global_rules.methods import Plan, choose_family, choose_quadrature
from dsgecli.solution.global_rules.rule import Box, GlobalRule
from dsgecli.solution.global_rules.system import PeriodSystem

_PATHS, _PERIODS, _BURN_IN = 100, 200, 100
_ROUNDS = 4
# The domain is kept once the one that the solution asks for is within this share of its half-width.
_SLACK = 0.15
# Where no solution is found, these shares of the width are tried.
_NARROWINGS = (1.0, 0.75, 0.55)


@dataclass(frozen=True, eq=False)
class GlobalSolution:
    rule: GlobalRule
    method: str
    description: str


def solve_globally(
    system: PeriodSystem, plan: Plan, *, kinked: bool, start: Floats | None = None, jobs: int | None = None
) -> GlobalSolution:
    """The domain also takes in `start`, levels of last period's variables from which a path will set out."""
    reasons = []
    with ThreadPoolExecutor(jobs) as threads, np.errstate(all="ignore"):
        for share in _NARROWINGS:
            try:
                solution = _Solver(system, replace(plan, width=share * plan.width), kinked, start, threads).solve()
            except NoFixedPointError as failure:
                reasons.append(f"within {share * plan.width:.3g} standard deviations, {failure}")
                continue
            if reasons:
                messages.note(f"the domain is narrowed to {share * plan.width:.3g} standard deviations: {reasons[0]}")
            return solution
    raise ModelError(
        "no-global-solution",
        f"`{plan.method}` does not converge",
        details=reasons,
        help="try a lower `degree` or `smolyak_level`, a smaller `damping` or `domain_width`, a larger `global_maxit`, "
        "or `--method pea`, which keeps to the states that the model visits",
    )


class _Solver:
    def __init__(self, system: PeriodSystem, plan: Plan, kinked: bool, start: Floats | None, threads: Executor) -> None:
        self._system, self._plan, self._kinked, self._threads = system, plan, kinked, threads
        # Fixed draws: the solution is the model's, and does not depend on a seed.
        draws = np.random.default_rng(0).standard_normal((_BURN_IN + _PERIODS, len(system.factor), _PATHS // 2))
        self._shocks = system.factor @ np.concatenate([draws, -draws], axis=2)
        self._start = start

    def solve(self) -> GlobalSolution:
        system, plan = self._system, self._plan
        quadrature = choose_quadrature(plan, system.factor, kinked=self._kinked)
        frames = self._first_order_frames()
        visited = system.coordinates(frames)
        box = self._box_around(visited)
        rule = self._first_order_rule(frames, box)
        guesses = _affine_fit(visited, system.gaps(frames[system.today]))
        iterations = 0
        for number in range(_ROUNDS):
            family, description = choose_family(plan, box.to_cube(visited), kinked=self._kinked)
            coordinates = box.from_cube(family.nodes)
            nodes = system.frame(coordinates.shape[1])
            nodes[system.today] = system.levels(guesses @ np.vstack([np.ones(nodes.shape[1]), coordinates]))
            nodes[system.state_rows] = system.state_at(coordinates)
            before = rule.family(rule.coefficients, rule.box.to_cube(coordinates))
            rule = GlobalRule(system, box, family, family.fit(before))
            rule, count = find_fixed_point(rule, nodes, quadrature, plan, self._threads)
            iterations += count
            visited = self._simulated(rule)
            wanted = self._box_around(visited)
            excess = np.abs(box.to_cube(np.column_stack([wanted.low, wanted.high]))).max()
            # The first nodes of `pea` come from the first-order solution, not from its own.
            if excess < 1 + _SLACK and (number or plan.method != "pea"):
                break
            box = wanted
        counts = (
            f"{family.nodes.shape[1]:,} nodes, {len(quadrature.weights)} quadrature points, {iterations} iterations"
        )
        return GlobalSolution(rule, plan.method, f"{description}; {counts}")

    def _first_order_frames(self) -> Floats:
        """Simulated frames, whose y(+1) is its expectation. The rule is log-linear in positive variables."""
        system, frames = self._system, []
        positions = system.first.states
        state = system.frame(_PATHS)[positions]
        for shocks in self._shocks:
            frames.append(system.following(state, shocks))
            state = frames[-1][system.today][positions]
        kept = frames[_BURN_IN:]
        if self._start is not None:
            state = np.repeat(self._start[positions, None], 2, axis=1)
            for shocks in self._shocks[:_BURN_IN, :, :2]:
                kept.append(system.following(state, shocks))
                state = kept[-1][system.today][positions]
        frame = np.hstack(kept)
        frame[system.leading] = system.following(frame[system.today][positions], 0 * frame[system.shocks])[system.today]
        return frame

    def _first_order_rule(self, frames: Floats, box: Box) -> GlobalRule:
        system = self._system
        # Close to the steady state, where the first-order rule is right and no constraint binds.
        near = system.frame(1) + 1e-3 * (frames[:, :: _PATHS // 10 + 1] - system.frame(1))
        points = box.to_cube(system.coordinates(near))
        phi = system.phi_of(system.integrands(near), near[system.today])
        if not (np.isfinite(phi).all() and np.isfinite(points).all()):
            raise NoFixedPointError("the equations are undefined along the first-order solution")
        family = bases.smolyak(len(points), 1)
        values = _affine_fit(points, phi) @ np.vstack([np.ones(family.size), family.nodes])
        return GlobalRule(system, box, family, family.fit(values))

    def _simulated(self, rule: GlobalRule) -> Floats:
        levels, visited = rule.travel(rule.start(_PATHS), self._shocks)
        visited = visited[:, _BURN_IN * _PATHS :]
        if self._start is not None:
            visited = np.hstack([visited, rule.travel(rule.start(2, self._start), self._shocks[:_BURN_IN, :, :2])[1]])
        if not (np.isfinite(levels).all() and np.abs(rule.box.to_cube(visited)).max() < 10):
            raise NoFixedPointError("the rule that is found gives paths that explode or have no solution")
        return visited

    def _box_around(self, visited: Floats) -> Box:
        settled, setting_out = np.hsplit(visited, [_PATHS * _PERIODS])
        centre, spread = settled.mean(axis=1), settled.std(axis=1)
        # A state that never moves still needs some room.
        room = np.where(self._system.state_logged, 1.0, np.maximum(np.abs(centre), 1.0))
        spread = np.where(spread > 1e-9 * room, spread, 0.01 * room)
        ends = np.column_stack([centre - self._plan.width * spread, centre + self._plan.width * spread, setting_out])
        return Box(ends.min(axis=1), ends.max(axis=1))


def _affine_fit(points: Floats, values: Floats) -> Floats:
    """Coefficients on a constant and the points; directions in which they do not vary get none."""
    centre, spread = points.mean(axis=1), points.std(axis=1)
    spread = np.where(spread > 1e-12 * (1 + np.abs(centre)), spread, np.inf)
    mean = values.mean(axis=1)
    slopes = np.linalg.lstsq((points.T - centre) / spread, values.T - mean, rcond=1e-4)[0].T / spread
    return np.column_stack([mean - slopes @ centre, slopes])
