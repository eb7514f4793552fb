"""Estimates of the log marginal data density, one method a file."""
