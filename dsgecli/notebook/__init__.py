"""The names that `dsgecli` exports."""

from dsgecli.errors import DsgeError
from dsgecli.notebook.functions import Model, call, estimate, load, open_results, run, solve
from dsgecli.notebook.results import Results

__all__ = ["DsgeError", "Model", "Results", "call", "estimate", "load", "open_results", "run", "solve"]
