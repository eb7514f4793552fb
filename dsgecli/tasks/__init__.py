"""Runs a model file's statements."""
