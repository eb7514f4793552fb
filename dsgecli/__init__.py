"""Solve and estimate DSGE models from Dynare-style model files."""

__version__ = "0.1.0"
