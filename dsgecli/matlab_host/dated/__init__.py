"""Dynare's `dates` and `dseries`, as far as model files use them."""
