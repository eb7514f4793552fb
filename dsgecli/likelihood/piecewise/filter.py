"""The piecewise Kalman filter (Giovannini, Pfeiffer and Ratto 2021), in plain NumPy.

Each period's regimes are guessed, and must be borne out by the states and shocks that the update then infers. The
inversion filter (Cuba-Borda, Guerrieri, Iacoviello and Zhong 2019) is the case in which the states are always known.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.likelihood.piecewise.update import Belief, Update, update
from dsgecli.model.model import Model
from dsgecli.plain_values import stored_as
from dsgecli.solution.piecewise.rules import PiecewiseRules
from dsgecli.solution.piecewise.search import RegimeSearch, find_regimes
from dsgecli.solution.piecewise.simulation import a_period_later
from dsgecli.solution.state_space import ObservedModel, require_stationary, state_space

# If neither last period's regimes nor the slack one lead anywhere, spells up to this length are tried.
LONGEST_START = 12


@stored_as("search passes paired")
@dataclass(frozen=True)
class PiecewiseFilter:
    """A guess is mended `passes` times. Inversion has a shock `paired` with each series, idle if that is missing."""

    search: RegimeSearch
    passes: int = 10
    paired: tuple[int, ...] = ()

    @property
    def inversion(self) -> bool:
        return bool(self.paired)


class FilterRun:
    """`inexact` are the periods, from 0, whose guesses went round in a circle, of which the likeliest was taken."""

    def __init__(self, model: Model, observed: ObservedModel, data: Floats, method: PiecewiseFilter) -> None:
        self.observed, self.method, self.rules = observed, method, PiecewiseRules(model, observed.solution)
        self.states: Ints = observed.solution.states
        self.deviations = state_space(observed).deviations(data)
        self.inexact: list[int] = []
        self._model = model

    def forward(self, given: Sequence[Bools] = ()) -> list[Update]:
        """With each period's regimes `given`, it is the Kalman filter of a model that varies in time."""
        k, shocks = len(self.states), self.observed.shocks
        mean, covariance = np.zeros(k), self._first_covariance()
        guess = np.zeros((self.method.search.horizon, len(self._model.constraints)), dtype=bool)
        updates = []
        for period, deviations in enumerate(self.deviations):
            joint = np.zeros((k + len(shocks) + 1,) * 2)
            joint[:k, :k], joint[k:-1, k:-1] = covariance, shocks
            if self.method.inversion:
                idle = k + np.array(self.method.paired, dtype=np.int64)[np.isnan(deviations)]
                joint[idle] = joint[:, idle] = 0
            before = Belief(np.concatenate([mean, np.zeros(len(shocks)), [1.0]]), joint)
            step = self._update(given[period], before, period) if given else self._settled(guess, before, period)
            updates.append(step)
            onward, guess = step.rule[self.states], a_period_later(step.regimes)
            mean = onward @ step.after.mean
            if not self.method.inversion:
                covariance = onward @ step.after.covariance @ onward.T
                covariance = (covariance + covariance.T) / 2
        return updates

    def regimes_at(self, point: Floats, guess: Bools, period: int) -> Bools:
        """Sought afresh, so that they depend on z alone; from the `guess` only if that fails."""
        k = len(self.states)
        search = partial(find_regimes, self.rules, self.method.search, point[:k], point[k:-1], period=period + 1)
        try:
            return search(np.zeros_like(guess)).regimes
        except ModelError:
            return search(guess).regimes

    def _update(self, regimes: Bools, before: Belief, period: int) -> Update:
        if found := update(self.observed, regimes, self.rules.rules(regimes)[0], before, self.deviations[period]):
            return found
        binding = [each for each, binds in zip(self._model.constraints, regimes[0], strict=True) if binds]
        when = "".join(f", while `{each.name}` binds" for each in binding)
        message = f"the likelihood is singular: in period {period + 1}{when}, the model predicts an observation exactly"
        help = "leave a series empty where it is at its bound; if it is not, try parameters at which shocks do less"
        if binding:
            raise ModelError("singular-at-bound", message, binding[0].place, help=help)
        raise ModelError("stochastic-singularity", message, help="add a shock or a measurement error, or drop a series")

    def _settled(self, carried: Bools, before: Belief, period: int) -> Update:
        circling: Update | None = None
        failures = []
        for guess in _starts(carried):
            tried: list[Update] = []
            try:
                for _ in range(self.method.passes):
                    try:
                        step = self._update(guess, before, period)
                    except ModelError as error:
                        # A series that is observed off its bound rules out that it binds now, but not later.
                        failures.append(error)
                        step = self._update(np.vstack([np.zeros_like(guess[:1]), guess[1:]]), before, period)
                    tried.append(step)
                    guess = self.regimes_at(step.after.mean, step.regimes, period)
                    if np.array_equal(guess, step.regimes):
                        return step
                    if repeats := [at for at, each in enumerate(tried) if np.array_equal(each.regimes, guess)]:
                        circling = circling or max(tried[repeats[0] :], key=lambda each: each.log_density)
                        break
            except ModelError as error:
                failures.append(error)
        if circling and not self.method.inversion:
            self.inexact.append(period)
            return circling
        if failures and not circling:
            raise failures[0]
        help = "no shocks reproduce these data: try other starting values, or the piecewise Kalman filter"
        message = f"no regimes were found that agree with the data of period {period + 1}"
        raise ModelError("regimes-cycle", message, self._model.constraints[0].place, help=help)

    def _first_covariance(self) -> Floats:
        if self.method.inversion:
            return np.zeros((len(self.states),) * 2)
        space = state_space(self.observed)
        help = "observe growth rates, or use `likelihood_inversion_filter`"
        covariance = require_stationary(space, self._model.variables, "so the piecewise filter has no start", help)
        rows = np.searchsorted(space.variables, self.states)
        return covariance[np.ix_(rows, rows)]


def _starts(carried: Bools) -> Iterator[Bools]:
    yield carried
    if carried.any():
        yield np.zeros_like(carried)
    for length in range(1, min(LONGEST_START + 1, len(carried))):
        for constraint in range(carried.shape[1]):
            guess = np.zeros_like(carried)
            guess[:length, constraint] = True
            yield guess
