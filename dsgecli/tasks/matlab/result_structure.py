"""`oo_`, and the variables that commands leave in MATLAB's workspace."""

from collections.abc import Callable

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import Place
from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.values import Struct, Value, as_reals, as_vector, column, tidy
from dsgecli.results.result import VALUE, Array, Result
from dsgecli.tasks.history import initial_values
from dsgecli.tasks.matlab.decision_rules import decision_rule_structure
from dsgecli.tasks.session import Session, SimulatedPath

_KINDS = {"stderr": "shocks_std", "corr": "shocks_corr"}


class ResultStructure:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._added: Struct = {}
        self._cached: tuple[object, Struct] = (None, {})
        self._lost: tuple[int, Unknown] | None = None

    def lose(self, why: Unknown) -> None:
        """Until the next command, nothing is known of the results."""
        self._lost, self._cached = (len(self._session.results), why), (None, {})

    def read(self) -> Struct:
        session = self._session
        key = (len(session.results), session.values.tobytes(), session.shock_values.tobytes(), session.path)
        if key != self._cached[0]:
            structure = self._added | self._current()
            if self._lost and self._lost[0] == len(session.results):
                structure = dict.fromkeys(structure, self._lost[1])
            self._cached = key, structure
        return self._cached[1]

    def write(self, field: str, value: Value, place: Place) -> bool:
        """False if the change cannot be followed."""
        session, count = self._session, len(self._session.model.declared)
        is_input = field in ("steady_state", "exo_steady_state") or (
            field in ("endo_simul", "exo_simul") and session.has_foresight_setup
        )
        if not is_input:
            self._added[field] = self.read()[field] = value
            self._cached = self._cached[0], dict(self._cached[1])
            return True
        if isinstance(value, Unknown):
            return False
        if field == "steady_state":
            session.values[:count] = as_vector(value)[:count]
        elif field == "exo_steady_state":
            session.shock_values[:] = as_vector(value)
        else:
            self._write_path(field, as_reals(value))
        return True

    def _write_path(self, field: str, matrix: Floats) -> None:
        session, model = self._session, self._session.model
        assert session.path is not None
        before, periods, count = int(len(model.states) > 0), len(session.path.values), len(model.declared)
        if field == "exo_simul":
            shocks = np.broadcast_to(matrix[before : before + periods], session.path.shocks.shape).copy()
            session.path = SimulatedPath(session.path.values, shocks)
            return
        rows = matrix[:count].T
        session.path = SimulatedPath(
            rows[before : before + periods].reshape(periods, count).copy(), session.path.shocks
        )
        if before and not np.array_equal(rows[0], initial_values(session)):
            names = [(name, -lag) for lag in range(len(model.variables) - count + 1) for name in model.declared]
            session.history = {(name, shift): rows[0, model.declared.index(name)] for name, shift in names}
        elif before and not session.before_endval:
            session.before_endval = session.values.copy(), session.shock_values.copy()
        if len(model.forward):
            session.values[:count] = rows[-1]

    def _paths(self) -> tuple[Floats, Floats]:
        """Variables and shocks, a row a period; under perfect foresight, with the periods before and after."""
        session, model = self._session, self._session.model
        assert session.path is not None
        count = len(model.declared)
        values, shocks = session.path.values[:, :count], session.path.shocks
        if not session.has_foresight_setup:
            return values, shocks
        before, after = int(len(model.states) > 0), int(len(model.forward) > 0)
        first_shocks = session.before_endval[1] if session.before_endval else session.shock_values
        return (
            np.vstack([*[initial_values(session)] * before, values, *[session.values[:count]] * after]),
            np.vstack([*[first_shocks] * before, shocks, *[session.shock_values] * after]),
        )

    def _current(self) -> Struct:
        session = self._session
        structure: Struct = {
            "steady_state": column(session.values[: len(session.model.declared)]),
            "exo_steady_state": column(session.shock_values),
        }
        if session.solution:
            structure["dr"] = decision_rule_structure(session.model, session.solution)
        if session.path:
            values, shocks = self._paths()
            structure |= {"endo_simul": tidy(values.T), "exo_simul": tidy(shocks)}
        if session.latest("path"):
            structure["deterministic_simulation"] = {"status": True}
        for key, fields_of in _FIELDS.items():
            if result := session.latest(key):
                structure |= fields_of(result)
        return structure

    def workspace_variables(self, first_result: int, *, with_path: bool) -> Struct:
        session = self._session
        variables: Struct = {}
        if with_path and session.path:
            variables |= dict(zip(session.model.declared, map(column, self._paths()[0].T), strict=True))
        for result in session.results[first_result:]:
            if result.key == "irf":
                variables |= {name: column(series) for name, series in _responses(result).items()}
        return variables


def _responses(result: Result) -> dict[str, Floats]:
    array = result.arrays[VALUE]
    return {
        f"{variable}_{shock}": series
        for shock, responses in zip(array.axes[0].labels, array.values, strict=True)
        for variable, series in zip(array.axes[1].labels, responses, strict=True)
    }


def _by_name(array: Array) -> Struct:
    return {str(name): column(series) for name, series in zip(array.axes[0].labels, array.values, strict=True)}


def _moments(result: Result) -> Struct:
    arrays = {name: array.values for name, array in result.arrays.items()}
    covariance = np.nan_to_num(arrays["correlation"]) * np.outer(arrays["std"], arrays["std"])
    structure = {"mean": column(arrays["mean"]), "var": tidy(covariance)}
    structure["contemporaneous_correlation"] = tidy(arrays["correlation"])
    return structure | {name: tidy(arrays[name]) for name in ["variance_decomposition"] if name in arrays}


def _estimates(names: tuple[str | int, ...], values: Floats) -> Struct:
    groups: dict[str, Struct] = {}
    for name, value in zip(map(str, names), values.tolist(), strict=True):
        kind, _, rest = name.partition(" ")
        groups.setdefault(_KINDS[kind] if rest else "parameters", {})[rest.replace(", ", "_") or name] = value
    return dict(groups)


def _mode(result: Result) -> Struct:
    array = result.arrays["parameters"]
    return dict.fromkeys(("posterior_mode", "mle_mode"), _estimates(array.axes[0].labels, array.values))


def _posterior(result: Result) -> Struct:
    array = result.arrays[VALUE]
    fields = ("posterior_mean", "posterior_std", "posterior_hpdinf", "posterior_hpdsup")
    return {
        name: _estimates(array.axes[0].labels, values) for name, values in zip(fields, array.values.T, strict=False)
    }


def _evidence(result: Result) -> Struct:
    names = {"laplace": "LaplaceApproximation", "geweke": "ModifiedHarmonicMean"}
    return {"MarginalDensity": {names[key]: float(result.arrays[key].values) for key in names if key in result.arrays}}


_FIELDS: dict[str, Callable[[Result], Struct]] = {
    "irf": lambda result: {"irfs": {name: tidy(series) for name, series in _responses(result).items()}},
    "moments": _moments,
    "mode": _mode,
    "posterior": _posterior,
    "log_marginal_density": _evidence,
    "smoothed": lambda result: {
        "SmoothedVariables": _by_name(result.arrays["variables"]),
        "SmoothedShocks": _by_name(result.arrays["shocks"]),
    },
}
