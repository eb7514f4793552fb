"""`oo_.occbin` and `oo_.pfwee`."""

import numpy as np

from dsgecli.matlab.values import Struct, Structs, Value, column, tidy
from dsgecli.results.result import Result
from dsgecli.runner.run import Run
from dsgecli.state.findings import Beliefs
from dsgecli.studies.binding_constraints import history_fields


def simulation_fields(result: Result, run: Run) -> Struct:
    arrays = {name: array.values for name, array in result.arrays.items()}
    used = np.flatnonzero(arrays["shocks"].any(axis=1))
    last = np.flatnonzero(arrays["shocks"].any(axis=0)).max(initial=0)
    fields: Struct = {
        "piecewise": tidy(arrays["piecewise"].T),
        "linear": tidy(arrays["linear"].T),
        "ys": column(arrays["steady_state"]),
        "shocks_sequence": tidy(arrays["shocks"][used, : last + 1].T),
        "exo_pos": tidy(used + 1.0),
        "regime_history": _history(result),
    }
    return {"occbin": {"simul": fields}}


def smoothed_regime_fields(result: Result, run: Run | None = None) -> Struct:
    return {"occbin": {"smoother": {"regime_history": _history(result)}}}


def _history(result: Result) -> Value:
    history = history_fields(result.arrays["expected_binding"])
    structs = np.empty((1, len(history)), dtype=object)
    structs[0] = [{name: tidy(np.array(numbers, dtype=float)) for name, numbers in row.items()} for row in history]
    return structs.view(Structs)


def belief_fields(beliefs: Beliefs) -> Struct:
    """By shock, then by the period that is expected, and last by the period of expecting."""
    known, periods = list(beliefs.by_period), np.arange(1, len(beliefs.by_period[1]))
    expected = np.array(list(beliefs.by_period.values()))[np.searchsorted(known, periods, side="right") - 1].T
    return {"pfwee": {"shocks_info": tidy(expected[:, :-1]), "terminal_info": tidy(expected[:, -1])}}
