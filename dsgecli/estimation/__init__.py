"""Priors, the posterior, its mode and marginal densities."""
