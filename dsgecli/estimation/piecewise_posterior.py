"""The log posterior of a model with occasionally binding constraints, and its smoother, in compiled code."""

import math

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.estimation.compiled.assembler import indices
from dsgecli.estimation.compiled.regimes import regime_model
from dsgecli.estimation.likelihood import possible_covariances
from dsgecli.estimation.posterior import Posterior
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.filtering.piecewise.filter import LONGEST_START
from dsgecli.filtering.piecewise.smoother import ROUNDS, History
from dsgecli.kernels.piecewise.filter import Filter, log_likelihood, new_filter
from dsgecli.kernels.piecewise.rules import new_rules
from dsgecli.kernels.piecewise.search import new_search
from dsgecli.kernels.piecewise.smoother import FAILED, SETTLED, new_smoother, smooth
from dsgecli.sampling.density import LogDensity


class PiecewisePosterior(Posterior):
    """It jumps where a draw changes a period's regime, so it has no gradient but by differences."""

    is_rough = True
    at_each = LogDensity.at_each
    random_walk = LogDensity.random_walk
    with_gradient = LogDensity.with_gradient
    split_gradients = LogDensity.split_gradients

    def __init__(self, problem: EstimationProblem) -> None:
        super().__init__(problem)
        self._regimes = regime_model(problem.model)

    def __call__(self, position: Floats) -> float:
        prior = self.log_prior(position)
        return prior + self.log_likelihood(position) if prior > -math.inf else prior

    def history(self, position: Floats) -> History | None:
        """None where only the plain smoother can give it, or say why there is none."""
        if self._calls_python:
            return None
        if not hasattr(self._threads, "smoother"):
            self._threads.smoother = new_smoother(self._filter())
        work = self._threads.smoother
        self.log_prior(position)
        if (verdict := smooth(work, ROUNDS)) == FAILED:
            return None
        regimes = work.regimes.reshape(len(work.regimes), -1, len(self.problem.model.constraints)).astype(bool)
        series = (work.points.copy(), work.variables.copy(), work.filtered.copy())
        return History(*series, regimes, work.filter.update.state_covariance.copy(), verdict == SETTLED)

    def _compiled_likelihood(self, position: Floats) -> float:
        if self._program.sample.correlated:
            try:
                possible_covariances(self.problem.calibration_at(position))
            except ModelError:
                return -math.inf
        return log_likelihood(self._filter())

    def _filter(self) -> Filter:
        if not hasattr(self._threads, "filter"):
            method = self.problem.piecewise
            assert method is not None
            how, observed = method.search, np.ascontiguousarray(self.problem.observed)
            rules = new_rules(self._regimes, how.horizon)
            search = new_search(rules, how.iterations, how.myopic, how.curbed, how.periodic)
            paired = indices(method.paired)
            self._threads.filter = new_filter(self._workspace(), search, observed, paired, method.passes, LONGEST_START)
        found: Filter = self._threads.filter
        return found
