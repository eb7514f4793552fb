"""Which of a sweep's arrays make curves, and which make paths. The first `swept` axes of each are the grid's."""

from collections.abc import Iterator, Mapping

from dsgecli.arrays import Floats
from dsgecli.results.result import BANDS, Array, Axis

# The name of an axis of model files, and how that of a macro variable begins. No parameter can be named so.
MODEL, MACRO = "model", "macro "
_TITLES = {"irf": "Response", "moments/std": "Standard deviation", "moments/mean": "Mean", "start": "At the start"}
# These would crowd out what was asked for. CSV and JSON have them.
_LEFT_OUT = ("solved", "moments/variance", "moments/autocorrelation", "decision_rules", "forecast/", "eigenvalues")


def is_numeric(axis: Axis) -> bool:
    return axis.name != MODEL and not axis.name.startswith(MACRO)


def _title(name: str) -> str:
    return _TITLES.get(name) or name.replace("_", " ").replace("/", ": ").capitalize()


def _shown(arrays: Mapping[str, Array]) -> Iterator[tuple[str, Array]]:
    for name, array in arrays.items():
        if name == "forecast/mean" or not (name.startswith(_LEFT_OUT) or name.partition("/")[0].endswith(BANDS)):
            yield name, array


def curves(arrays: Mapping[str, Array], swept: int) -> dict[str, dict[str, Floats]]:
    """By title and by name, what has one number at each point."""
    found: dict[str, dict[str, Floats]] = {}
    for name, array in _shown(arrays):
        if not (own := array.axes[swept:]):
            key, _, rest = name.partition("/")
            found.setdefault(_title(key), {})[rest.replace("_", " ").replace("/", ", ") or key] = array.values
        elif len(own) == 1 and not own[0].ordered:
            found[_title(name)] = {str(label): array.values[..., at] for at, label in enumerate(own[0].labels)}
    return found


def paths(arrays: Mapping[str, Array], swept: int) -> Iterator[tuple[str, Array]]:
    """With its title, each array that runs over time."""
    for name, array in _shown(arrays):
        if 0 < len(own := array.axes[swept:]) <= 3 and [axis.ordered for axis in own[::-1]] == [1, 0, 0][: len(own)]:
            yield _title(name), array
