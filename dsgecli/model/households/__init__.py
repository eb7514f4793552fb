"""Heterogeneous households: their own variables, equations and grids, beside the aggregate model."""
