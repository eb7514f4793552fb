"""Heterogeneous households: their steady state, and their linear and nonlinear response to the aggregates."""
