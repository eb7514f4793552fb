"""Steady states and solutions."""
