"""Forecasts, as functions of a solution, an origin and conditions."""
