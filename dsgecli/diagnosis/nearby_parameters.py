"""The smallest changes to one parameter that make a model work."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dsgecli.errors import DsgeError
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model

# Changes are tried as these shares of a parameter's value, each for all parameters before the next.
_SHARES = (0.02, 0.06, 0.15, 0.3, 0.6, 0.95, 2.0, 5.0, 20.0)
_SECONDS = 5.0
_MOST_SHOWN = 3
_BISECTIONS = 14


def nearest_changes(model: Model, calibration: Calibration, works: Callable[[Calibration], bool]) -> list[str]:
    """As in "`rho` below 1 (it is 1.05; 0.999 was tried)", the smallest first. The search stops in seconds."""
    values, deadline = calibration.parameters, time.monotonic() + _SECONDS

    def works_at(position: int, value: float) -> bool:
        parameters = values.copy()
        parameters[position] = value
        try:
            with np.errstate(all="ignore"):
                return works(replace(calibration, parameters=parameters))
        except DsgeError:
            return False

    found: dict[int, tuple[float, float]] = {}
    positions = [position for position in model.needed_parameters.tolist() if np.isfinite(values[position])]
    for nearer, share in zip((0.0, *_SHARES), _SHARES, strict=False):
        if len(found) >= _MOST_SHOWN or (found and share > 2):
            break
        for position in positions:
            for step in np.array([1, -1]) * (abs(values[position]) or 0.2):
                is_open = position not in found and time.monotonic() < deadline
                if is_open and works_at(position, values[position] + share * step):
                    found[position] = (values[position] + nearer * step, values[position] + share * step)

    changes = []
    for position, (bad, good) in list(found.items())[: 2 * _MOST_SHOWN]:
        for _ in range(_BISECTIONS if time.monotonic() < deadline + _SECONDS else 0):
            middle = (bad + good) / 2
            bad, good = (bad, middle) if works_at(position, middle) else (middle, good)
        changes.append((_oddness(values[position], good), position, good))
    likely = [change for change in changes if change[2] * values[change[1]] > 0] or changes
    return [_describe(model.parameters[at], values[at], edge) for _, at, edge in sorted(likely)[:_MOST_SHOWN]]


def _oddness(value: float, edge: float) -> float:
    """The change, against the room that a parameter has: a discount factor has little."""
    room = min(value, 4 * (1 - value)) if 0 < value < 1 else abs(value) or 0.2
    return abs(edge - value) / room


def _describe(name: str, value: float, edge: float) -> str:
    edge = round(edge, 3 - int(np.floor(np.log10(max(abs(edge), abs(value))))))
    return f"`{name}` just {'above' if edge > value else 'below'} {edge + 0.0:g} (it is {value:g})"
