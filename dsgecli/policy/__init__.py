"""Optimal policy, as questions about a model: welfare, the best simple rule, and policies compared."""
