"""The commands of a model with heterogeneous households."""
