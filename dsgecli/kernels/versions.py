"""The kernels use `numba.core` and llvmlite, whose interfaces may change with any release."""

import re
from importlib import import_module

from dsgecli.errors import InputError

# The first release that serves, and the first that has not been tried. pyproject.toml has the same.
RANGES = {"numba": ((0, 62), (0, 69)), "llvmlite": ((0, 45), (0, 51))}


def require_usable_compiler() -> None:
    for name, (first, beyond) in RANGES.items():
        try:
            version = import_module(name).__version__
        except ImportError as error:
            raise _unusable(f"{name} cannot be imported: {error}") from error
        if not first <= tuple(map(int, re.findall(r"\d+", version)[:2])) < beyond:
            raise _unusable(f"this dsge cannot compile with {name} {version}")


def requirements() -> list[str]:
    return ["{}>={}.{},<{}.{}".format(name, *first, *beyond) for name, (first, beyond) in RANGES.items()]


def _unusable(message: str) -> InputError:
    quoted = " ".join(f'"{each}"' for each in requirements())
    return InputError("unusable-compiler", message, help=f"run `pip install {quoted}`, or upgrade dsge")
