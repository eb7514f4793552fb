"""Filters and smoothers for models with occasionally binding constraints."""
