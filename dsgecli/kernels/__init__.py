"""Compiled numerics: arrays in and arrays out, the same code for every model."""
