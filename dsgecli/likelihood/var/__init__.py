"""Vector autoregressions with conjugate priors: from a model, or from dummy observations."""
