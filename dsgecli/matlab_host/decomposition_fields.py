"""Decompositions in `oo_`: (variables, sources and their total, periods). Grouped shocks have no such arrays."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab.values import Struct, Value, tidy
from dsgecli.model.epilogue import epilogue_lines
from dsgecli.results.result import VALUE, Array, Result
from dsgecli.runner.run import Run


def historical_fields(result: Result, run: Run) -> Struct:
    array = result.arrays[VALUE]
    is_by_shock = array.axes[1].labels[:-1] == run.model.shocks
    return {"shock_decomposition": _laid_out(array.values, array, run)} if is_by_shock else {}


def initial_condition_fields(result: Result, run: Run) -> Struct:
    """Every variable has a column. One that is no state explains only its own first value."""
    array, names = result.arrays[VALUE], run.model.variables
    variables, sources, time = array.axes
    parts = np.zeros((len(variables.labels), len(names) + 1, len(time.labels)))
    parts[:, [*(names.index(str(name)) for name in sources.labels[:-1]), -1]] = array.values
    for row, name in enumerate(map(str, variables.labels)):
        if name in names and name not in sources.labels[:-1]:
            parts[row, [names.index(name), -1], 0] = parts[row, -1, 0], 0
    return {"initval_decomposition": _laid_out(parts, array, run)}


def realtime_fields(result: Result, run: Run) -> Struct:
    arrays = {name: array.values for name, array in result.arrays.items()}
    if (shown := result.arrays["pool"]).axes[1].labels[:-1] != run.model.shocks:
        return {}
    pool = arrays["pool"]
    known = np.concatenate([arrays.get("presample", pool[..., :0]), pool], axis=2)
    ahead = arrays.get("forecast", pool[:, :, None][:, :, :0])
    skipped, horizon = known.shape[2] - pool.shape[2], ahead.shape[2]
    unexplained = np.zeros_like(known[..., : skipped + 1])

    def joined(*pieces: Floats) -> Value:
        return _laid_out(np.concatenate(pieces, axis=2), shown, run)

    whole: Struct = {"pool": joined(known, ahead[..., -1])}
    conditional: Struct = {"pool": joined(unexplained, arrays["revision"])}
    forecasts: Struct = {"pool": joined(unexplained, ahead[:, :, 0])} if horizon else {}
    for vintage in (values for name, values in arrays.items() if name.startswith("vintages/")):
        field, at = f"time_{vintage.shape[2]}", vintage.shape[2] - skipped - 1
        whole[field] = joined(vintage, ahead[..., at])
        if horizon:
            expected, later = np.concatenate([vintage[..., -1:], ahead[..., at]], 2), pool[..., at : at + horizon + 1]
            forecasts[field] = joined(expected)
            # Here the total is the level, so the initial part is all that the revised shocks leave of it.
            news = later - expected[..., : later.shape[2]]
            news[:, -1] = later.sum(axis=1) - news[:, :-1].sum(axis=1)
            conditional[field] = joined(news)
    kinds = {"realtime": whole, "realtime_conditional": conditional, "realtime_forecast": forecasts}
    return {f"{kind}_shock_decomposition": fields for kind, fields in kinds.items()}


def _laid_out(values: Floats, like: Array, run: Run) -> Value:
    """The rows that were not asked for are NaN. Those of the epilogue come after the model's."""
    names, labels = list(run.model.variables), list(map(str, like.axes[0].labels))
    if not set(labels) <= set(names):
        names += dict.fromkeys(line.targets[0].name for line in epilogue_lines(run.values.source))
    parts = np.full((len(names), values.shape[1] + 1, values.shape[2]), np.nan)
    parts[list(map(names.index, labels))] = np.concatenate([values, values.sum(axis=1, keepdims=True)], axis=1)
    return tidy(parts)
