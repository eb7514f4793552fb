"""Typed results, and the ways to show and store them."""
