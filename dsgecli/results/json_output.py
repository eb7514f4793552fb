"""Results as one strict JSON object."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dsgecli.results.result import VALUE, Array, Axis, Result, latest_results


def to_json(results: Iterable[Result]) -> str:
    latest = latest_results(results)
    return json.dumps({key: result_tree(result) for key, result in latest.items()}, allow_nan=False)


def result_tree(result: Result) -> Any:
    if list(result.arrays) == [VALUE]:
        tree = array_tree(result.arrays[VALUE])
        if not result.facts or not isinstance(tree, dict):
            return tree if not result.facts else {VALUE: tree, **_strict(result.facts)}
        return _strict(result.facts) | tree
    tree = _strict(result.facts)
    for name, array in result.arrays.items():
        *parents, leaf = name.split("/")
        branch = tree
        for parent in parents:
            branch = branch.setdefault(parent, {})
        branch[leaf] = array_tree(array)
    return tree


def array_tree(array: Array) -> Any:
    def nest(values: Any, axes: Sequence[Axis]) -> Any:
        if not axes:
            return values if math.isfinite(values) else None
        items = [nest(item, axes[1:]) for item in values]
        return items if axes[0].ordered else dict(zip(map(str, axes[0].labels), items, strict=True))

    return nest(array.values.tolist(), array.axes)


def _strict(fact: Any) -> Any:
    if isinstance(fact, Mapping):
        return {name: _strict(value) for name, value in fact.items()}
    if isinstance(fact, list | tuple):
        return [_strict(value) for value in fact]
    return None if isinstance(fact, float) and not math.isfinite(fact) else fact
