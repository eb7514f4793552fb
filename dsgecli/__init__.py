"""Solve and estimate DSGE models from Dynare-style model files.

The names here are the whole public interface; every submodule is private.
"""

from typing import TYPE_CHECKING, Any

from dsgecli.version import __version__

__all__ = [
    "DsgeError",
    "Model",
    "Results",
    "__version__",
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

if TYPE_CHECKING:
    from dsgecli.notebook import (
        DsgeError,
        Model,
        Results,
        briefing,
        call,
        counterfactual,
        estimate,
        evaluate,
        forecast,
        load,
        news,
        open_results,
        run,
        solve,
        update,
    )


def __getattr__(name: str) -> Any:
    """Imported on first use, so that the command starts at once."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("dsgecli.notebook"), name)
