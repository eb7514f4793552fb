"""The piecewise filter and its smoother in compiled code."""

import math

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.kernels.piecewise.filter import Filter, log_likelihood, new_filter
from dsgecli.kernels.piecewise.rules import new_rules
from dsgecli.kernels.piecewise.search import new_search
from dsgecli.kernels.piecewise.smoother import FAILED, SETTLED, new_smoother, smooth
from dsgecli.likelihood.compiled.assembler import indices
from dsgecli.likelihood.compiled.model import CompiledModel
from dsgecli.likelihood.measured import possible_covariances
from dsgecli.likelihood.piecewise.filter import LONGEST_START, PiecewiseFilter
from dsgecli.likelihood.piecewise.regime_code import regime_model
from dsgecli.likelihood.piecewise.smoother import ROUNDS, History
from dsgecli.model.model import Model


class CompiledFilter:
    def __init__(self, model: Model, method: PiecewiseFilter) -> None:
        self._regimes, self._method = regime_model(model), method

    def log_posterior(self, model: CompiledModel, position: Floats) -> float:
        if (prior := model.load(position)) == -math.inf:
            return prior
        if model.program.sample.correlated:
            try:
                possible_covariances(model.prior.calibration_at(position))
            except ModelError:
                return -math.inf
        return prior + log_likelihood(self._filter(model))

    def history(self, model: CompiledModel, position: Floats) -> History | None:
        """None where only the plain smoother can give it, or say why there is none."""
        if model.calls_python:
            return None
        work = model.local("smoother", lambda: new_smoother(self._filter(model)))
        model.log_prior(position)
        if (verdict := smooth(work, ROUNDS)) == FAILED:
            return None
        regimes = work.regimes.reshape(len(work.regimes), -1, len(model.measured.model.constraints)).astype(bool)
        series = (work.points.copy(), work.variables.copy(), work.filtered.copy())
        return History(*series, regimes, work.filter.update.state_covariance.copy(), verdict == SETTLED)

    def _filter(self, model: CompiledModel) -> Filter:
        def new() -> Filter:
            method, how = self._method, self._method.search
            search = new_search(
                new_rules(self._regimes, how.horizon), how.iterations, how.myopic, how.curbed, how.periodic
            )
            observed = np.ascontiguousarray(model.measured.sample.observed)
            return new_filter(model.workspace, search, observed, indices(method.paired), method.passes, LONGEST_START)

        return model.local("filter", new)
