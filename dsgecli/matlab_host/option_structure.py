"""`options_`: a field that a command has as an option holds for later commands, as if one had named it."""

from dataclasses import fields
from functools import cache

import numpy as np

from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.errors import Place
from dsgecli.language.options import RememberedOptions
from dsgecli.language.statements import OptionValue
from dsgecli.matlab.failures import StatementError, Unknown
from dsgecli.matlab.library.containers import are_equal
from dsgecli.matlab.limits import Budget
from dsgecli.matlab.values import Struct, Value, as_vector, cell_of, class_of, tidy
from dsgecli.matlab_host.bound_options import (
    NESTED,
    OPTION_OF,
    leaves,
    nested_defaults,
    nested_options,
    take_other_field,
)
from dsgecli.matlab_host.policy_fields import planner_options
from dsgecli.runner.run import Run
from dsgecli.state.scenario import Scenario

_SPELLINGS = {"mh_nblck": "mh_nblocks", "TeX": "tex", "MCMC_jumping_covariance": "mcmc_jumping_covariance"}
# Each changes results in a way that dsge has no counterpart of.
_REFUSED = frozenset(
    {
        *("ramsey_policy", "discretionary_policy", "partial_information", "risky_steadystate", "dsge_var"),
        *("endogenous_prior", "heteroskedastic_filter", "Harvey_scale_factor", "logged_steady_state", "varobs"),
    }
)
_DEFAULTS: Struct = {
    **dict.fromkeys(("nograph", "nodisplay", "TeX", "debug", "block", "bytecode"), 0.0),
    **dict.fromkeys(("solve_tolf", "solve_tolx"), 1e-8),
    "verbosity": 1.0,
    "huge_number": 1e7,
    "solve_algo": 4.0,
    "steady": {"maxit": 50.0},
    "simul": {"maxit": 50.0},
    "dynatol": {"f": 1e-5, "x": 1e-5},
}


class OptionStructure:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._added: Struct = {}
        self._cached: tuple[object, Struct] = (None, {})
        # One object throughout, so that handing `options_` back is not taken for a change to it.
        self._observed = {"varobs": cell_of(run.model.observed), "varobs_id": tidy(run.model.observed_positions + 1)}
        self._observed |= planner_options(run.model)
        self.ignored: dict[str, None] = {}

    def read(self) -> Struct:
        remembered = self._run[RememberedOptions].by_name
        key = [*remembered.values(), self._run[Scenario]]
        if key != self._cached[0]:
            defaults = {item.name: item.default for item in fields(StochasticOptions)} | nested_defaults()
            given = defaults | {name: option.value for name, option in remembered.items()}
            values = {name: _as_value(value) for name, value in given.items() if value is not None}
            values |= {field: values[name] for field, name in _SPELLINGS.items() if name in values}
            values |= nested_options(self._run, values, self._added)
            values = {name: value for name, value in values.items() if name not in OPTION_OF.values()}
            self._cached = key, _DEFAULTS | self._added | values | self._observed
        return self._cached[1]

    def show_too(self, structure: Struct) -> None:
        self._added, self._cached = self._added | structure, (None, {})

    def write(self, field: str, value: Value, place: Place) -> bool:
        """False if the change cannot be followed."""
        if field in NESTED and isinstance(value, dict):
            return self._write_nested(field, value, place)
        name, self._cached = _SPELLINGS.get(field, field), (None, {})
        self._added[field] = value
        if field in _REFUSED:
            return isinstance(value, float | bool) and value == self._observed.get(field, 0.0)
        tolerance = value.get("f") if field == "dynatol" and isinstance(value, dict) else value
        if field in ("solve_tolf", "dynatol") and isinstance(tolerance, float):
            self._run.keep(self._run.values.tolerating(tolerance))
        honoured, harmless = _option_names()
        if name not in honoured:
            if name not in harmless and field not in _DEFAULTS:
                self.ignored[field] = None
            return True
        return self._set(name, value, place)

    def _write_nested(self, field: str, value: Struct, place: Place) -> bool:
        before, is_followed = dict(leaves({field: self.read()[field]})), True
        self.show_too({field: value})
        for path, item in leaves({field: value}):
            if isinstance(item, Unknown):
                is_followed = False
            elif path in before and are_equal(item, before[path], Budget()):
                continue
            elif path in OPTION_OF:
                is_followed &= self._set(OPTION_OF[path], item, place)
            elif not take_other_field(self._run, path, item):
                self.ignored[path] = None
        return is_followed

    def _set(self, name: str, value: Value, place: Place) -> bool:
        if isinstance(value, Unknown):
            return False
        try:
            self._run.keep(self._run[RememberedOptions].with_option(name, _as_option(value), place))
        except StatementError:
            return False
        if np.size(value) == 0 and not isinstance(value, str):  # type: ignore[arg-type]
            self._run.keep(self._run[RememberedOptions].without([name]))
        return True


def is_plain_option(field: str, value: Value) -> bool:
    """Whether this field of a whole `options_` says anything. Dynare's has hundreds, with NaN for some defaults."""
    name = _SPELLINGS.get(field, field)
    if isinstance(value, Unknown) or field in _REFUSED:
        return isinstance(value, Unknown) or (
            isinstance(value, float | bool) and bool(value) and field != "Harvey_scale_factor"
        )
    is_plain = isinstance(value, str) or (
        class_of(value) in ("double", "logical") and not np.isnan(as_vector(value)).any()
    )
    return (is_plain and name in _option_names()[0]) or field in ("solve_tolf", "dynatol", *NESTED)


@cache
def _option_names() -> tuple[set[str], set[str]]:
    from dsgecli.commands.estimation.options import EstimationOptions
    from dsgecli.commands.simul import Options as ForesightOptions
    from dsgecli.commands.steady import Options as SteadyOptions

    kinds = (StochasticOptions, ForesightOptions, EstimationOptions, SteadyOptions)
    honoured = {name for kind in kinds for name in kind.honoured_names()}
    return honoured, {name for kind in kinds for name in kind.harmless_names()}


def _as_value(value: object) -> Value:
    if not isinstance(value, tuple):
        return value if isinstance(value, str) else tidy(value + 0.0)  # type: ignore[operator]
    if all(isinstance(item, float | int) for item in value):
        return tidy(np.array(value, dtype=float))
    return cell_of(map(_as_value, value))


def _as_option(value: Value) -> OptionValue:
    if isinstance(value, str):
        return str(value)
    numbers = as_vector(value).tolist()
    return numbers[0] if len(numbers) == 1 else tuple(numbers)
