"""Compiled numerics: arrays in and arrays out, the same code for every model."""

from dsgecli.kernels.versions import require_usable_compiler

require_usable_compiler()
