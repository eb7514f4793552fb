"""Helpers for tests of a posterior."""

from dataclasses import replace

from dsgecli.estimation.posterior import posterior_of
from dsgecli.priors.densities import log_prior


def varied(problem, lik_init=None, **sample):
    """The problem with other fields in its sample, or another first state."""
    problem = problem.on(replace(problem.sample, **sample))
    measured = problem.likelihood.measured
    measured = measured if lik_init is None else replace(measured, lik_init=lik_init)
    return replace(problem, likelihood=replace(problem.likelihood, measured=measured))


def compiled_log_likelihood(problem):
    return posterior_of(problem)(problem.start) - log_prior(problem.estimated, problem.start)
