"""Samplers. They know a log density and nothing of economics."""
