"""A steady state file may overwrite a parameter that the user chose. Only running it shows that."""

import math
from collections.abc import Mapping

from dsgecli.errors import InputError, Place
from dsgecli.model.model import Model
from dsgecli.solution.steady_state import SteadyState


def refuse_overwritten(model: Model, chosen: Mapping[str, float], steady: SteadyState, place: Place) -> None:
    for name, value in zip(model.parameters, steady.parameters, strict=True):
        if name in chosen and not math.isclose(value, chosen[name]):
            message = f"`{name}` cannot be changed, because the steady state file computes it"
            raise InputError("wrong-kind", message, place, help="change what it is computed from instead")
