"""Find the likelihood that a statement asks for, or that a results file holds.

Each module of `METHODS` has a record `Options`. It has two functions, which give None where another likelihood is
meant: `chosen(request)` and `restored(measured, stored)`.
"""

from importlib import import_module

from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.likelihood import METHODS
from dsgecli.likelihood.kalman.likelihood import KalmanLikelihood
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.protocol import Likelihood
from dsgecli.likelihood.request import Request, refuse_pairs
from dsgecli.results.record import Tree

_MODULES = [import_module(f"dsgecli.likelihood.{name}") for name in METHODS]
METHOD_OPTIONS: tuple[type[CommandOptions], ...] = tuple(module.Options for module in _MODULES)


def chosen_likelihood(request: Request) -> Likelihood:
    found: list[Likelihood] = [each for module in _MODULES if (each := module.chosen(request))]
    likelihood, *others = found or [KalmanLikelihood(request.measured)]
    refuse_pairs(request.statement, likelihood.traits.name, {other.traits.name: True for other in others})
    if likelihood.traits.order < request.order:
        message = f"{likelihood.traits.name} needs a linear solution, not one of order {request.order}"
        raise InputError("bad-option-value", message, request.statement.place_of("order"), help="add --order 1")
    return likelihood


def restored_likelihood(measured: MeasuredModel, stored: Tree) -> Likelihood:
    found = (module.restored(measured, stored) for module in _MODULES)
    likelihood: Likelihood = next(filter(None, found), KalmanLikelihood(measured))
    return likelihood
