"""Perfect foresight paths of an economy with households.

The aggregates are solved exactly around linear households, with a wedge added to each sum. The true households then
say what the wedges should have been, and Anderson's (1965) method speeds up that iteration.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.linalg import SuperLU, splu

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, ModelError
from dsgecli.model.model import Model
from dsgecli.solution.continuation import continue_to_end
from dsgecli.solution.foresight import ForesightMethod, solve_path
from dsgecli.solution.households.linear_system import linear_system, price_paths
from dsgecli.solution.households.ordinary_model import ordinary_model, padded
from dsgecli.solution.households.reduction import reduced
from dsgecli.solution.households.response import response_of
from dsgecli.solution.households.transition import Transition
from dsgecli.solution.stacked import PathConditions
from dsgecli.solution.steady_state import SteadyState

# The linear households only guide the search, so a few states do.
_ROUGH = 1e-3
# The sums are to be right to this share of the mean size of what they sum. One more step then gains a digit or two.
_GOAL = 1e-7
_MEMORY, _CHORD_STEPS = 8, 12


@dataclass(frozen=True, eq=False)
class HouseholdPath:
    """`values` are the levels of the model's variables, (periods, variables). `beyond` is that of `Transition`."""

    values: Floats
    beyond: float


def nonlinear_path(
    model: Model, conditions: PathConditions, before: SteadyState, method: ForesightMethod
) -> HouseholdPath:
    """The households start in the distribution of `before`."""
    search = _Search(model, conditions, before, method)
    try:
        found = search.solved(1.0, search.resting)
    except ModelError as failure:
        reached, found = continue_to_end(search.attempt, search.resting) if method.homotopy else (0.0, search.resting)
        if reached < 1:
            details = (
                (f"homotopy solved {reached:.0%} of the shocks and of the initial displacement",) if reached else ()
            )
            problem = replace(failure.problem, details=(*failure.problem.details, *details))
            raise ModelError.from_problems([problem]) from None
    values = np.zeros((len(found.path), len(model.variables)))
    values[:, : search.own] = found.path[:, : search.own]
    return HouseholdPath(values, search.transition.beyond)


@dataclass(frozen=True, eq=False)
class _Guess:
    path: Floats
    wedges: Floats


class _Search:
    def __init__(self, model: Model, conditions: PathConditions, before: SteadyState, method: ForesightMethod) -> None:
        assert model.households is not None
        terminal, response = conditions.terminal, response_of(conditions.terminal)
        first, self._last = response_of(before).stationary, response.stationary
        old, new = first.problem.grids, self._last.problem.grids
        if old.shape != new.shape or not all(map(np.array_equal, old.states, new.states)):
            message = "the households' grids at the end of the path are not those of its start"
            raise InputError(
                "bad-grid", message, model.households.place, help="let no grid depend on a parameter that changes"
            )
        rough = reduced(response.fake_news, len(model.households.spare_states), _ROUGH)
        system = linear_system(model, terminal, rough)
        self._model, self._method, self.own = model, method, system.own
        self._ordinary = ordinary_model(model, terminal, system, with_wedges=True)
        self._sums, self._first_mass = [total.position for total in model.households.totals], first.mass
        self._units = np.abs(self._last.integrands) @ self._last.mass + 1e-12
        self._initial, self._shocks = padded(conditions.initial, system), conditions.shocks
        shock_values = np.append(terminal.shock_values, np.zeros(len(self._sums)))
        self._terminal = SteadyState(terminal.parameters, padded(terminal.values, system), shock_values)
        self._steady, periods = terminal, len(conditions.shocks)
        self.resting = _Guess(np.tile(self._terminal.values, (periods, 1)), np.zeros((periods, len(self._sums))))
        self.transition = Transition(self._last, periods)
        self._factors: SuperLU | None = None

    def attempt(self, share: float, guess: _Guess) -> _Guess | None:
        try:
            return self.solved(share, guess)
        except ModelError:
            return None

    def solved(self, share: float, guess: _Guess) -> _Guess:
        """With this share of the shocks, and of the way from the terminal state to the initial one."""
        initial = self._terminal.values + share * (self._initial - self._terminal.values)
        shocks = self._steady.shock_values + share * (self._shocks - self._steady.shock_values)
        mass = self._last.mass + share * (self._first_mass - self._last.mass)

        def aggregates(wedges: Floats, guess: Floats) -> Floats:
            return self._aggregates(
                PathConditions(initial, self._terminal, np.hstack([shocks, wedges * self._units])), guess
            )

        def misses(path: Floats) -> Floats:
            prices = price_paths(self._model, self._steady, initial, path, shocks)
            return np.asarray((self.transition.totals(prices, mass) - path[:, self._sums]) / self._units)

        path, wedges = guess.path, guess.wedges / self._units
        if guess is self.resting and self._first_mass is not self._last.mass:
            prices = np.tile(self._last.policies.prices, (len(path), 1))
            wedges = (self.transition.totals(prices, mass) - self._last.totals) / self._units
        history: list[tuple[Floats, Floats]] = []
        size = least = np.inf
        for _ in range(self._method.iterations):
            try:
                trial = aggregates(wedges, path)
                missed = misses(trial)
            except ModelError:
                if not history or np.abs(wedges - history[-1][0]).max() < size / 8:
                    raise
                wedges = (wedges + history[-1][0]) / 2
                continue
            path, size = trial, np.abs(missed).max()
            if not size < 100 * least:
                break
            history = [*history[-_MEMORY:], (wedges, missed)]
            wedges, is_allowed = _extrapolated(history), (np.abs(missed) * self._units).max() < self._method.tolerance
            if is_allowed and (size < _GOAL or (size < 10 * _GOAL and size > least / 2)):
                return _Guess(aggregates(wedges, path), wedges * self._units)
            least = min(least, size)
        period, total = np.unravel_index(np.argmax(np.abs(missed)), missed.shape)
        name, miss = self._model.variables[self._sums[total]], (missed * self._units)[period, total]
        label = f"`{name}` is off by {miss:.3g} in period {period + 1}"
        place, remedy = (
            self._model.equations[self._sums[total]].place,
            "try more periods, smaller shocks or a higher `maxit`",
        )
        raise ModelError("no-foresight-path", "no perfect foresight path was found", place, label=label, help=remedy)

    def _aggregates(self, conditions: PathConditions, guess: Floats) -> Floats:
        """The last Jacobian mostly still serves, and is far cheaper than a new one."""
        system, path = self._method.system(self._ordinary, conditions), guess
        with np.errstate(all="ignore"):
            for _ in range(_CHORD_STEPS if self._factors else 0):
                assert self._factors is not None
                step = self._factors.solve(system.residuals(path).ravel()).reshape(path.shape)
                path = path - step
                if (np.abs(step) < 1e-11 * (1 + np.abs(path))).all():
                    for bound in self._method.bounds:
                        bound.clip(path)
                    return path
        path = solve_path(self._ordinary, conditions, self._terminal, guess, self._method)
        try:
            self._factors = splu(system.jacobian(path), permc_spec="NATURAL")
        except RuntimeError:
            self._factors = None
        return path


def _extrapolated(history: list[tuple[Floats, Floats]]) -> Floats:
    """The mix of earlier wedges whose misses cancel best, each moved by its own."""
    wedges, misses = (np.array(part) for part in zip(*history, strict=True))
    changes = (misses[:-1] - misses[-1]).reshape(len(history) - 1, misses[-1].size)
    lengths = np.linalg.norm(changes, axis=1) + 1e-300
    weights = np.linalg.lstsq(changes.T / lengths, -misses[-1].ravel(), rcond=1e-10)[0] / lengths
    images = wedges + misses
    return np.asarray(images[-1] + np.tensordot(weights, images[:-1] - images[-1], axes=1))
