"""The names that `dsgecli` exports."""

from dsgecli.errors import DsgeError
from dsgecli.notebook.forecasts import briefing, counterfactual, evaluate, forecast, news, update
from dsgecli.notebook.functions import Model, call, estimate, load, open_results, run, solve
from dsgecli.notebook.results import Results

__all__ = [
    "DsgeError",
    "Model",
    "Results",
    "briefing",
    "call",
    "counterfactual",
    "estimate",
    "evaluate",
    "forecast",
    "load",
    "news",
    "open_results",
    "run",
    "solve",
    "update",
]
