"""`M_`: the model as Dynare's MATLAB code sees it."""

import hashlib
from functools import cached_property, lru_cache

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place
from dsgecli.language.statements import ModelFile, Symbol
from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.values import (
    EMPTY,
    Struct,
    Value,
    as_int,
    as_numbers,
    as_reals,
    as_texts,
    cell_of,
    column,
    shape_of,
    tidy,
)
from dsgecli.matlab_host.layout import Layout
from dsgecli.matlab_host.policy_fields import planner_counts, rule_description
from dsgecli.model.calibration import Covariance
from dsgecli.policy.rule_problem import RuleProblem
from dsgecli.runner.run import Run
from dsgecli.state.scenario import Scenario

# Tells the `M_` of one variant of a model file from that of another.
FINGERPRINT = "dsge_fingerprint"
# Changing these alters names and labels only.
_LABELS = ("fname", "dname", "Correlation_matrix", "Correlation_matrix_ME", "sigma_e_is_diagonal")


class ModelStructure:
    def __init__(self, run: Run, layout: Layout) -> None:
        self._run, self._layout = run, layout
        self._added: Struct = {}
        self._numbers: tuple[bytes, Struct] = (b"?", {})
        # Covariance matrices that have been changed on one side of the diagonal only, so far.
        self._lopsided: Struct = {}
        # The parameters that a steady-state function is working on, in place of the run's.
        self.trial: Floats | None = None

    def read(self) -> Struct:
        current = self._run.values.numbers
        parameters = current.parameters if self.trial is None else self.trial
        sizes = (*vars(current.shocks).values(), *vars(current.errors).values())
        key = b"".join(array.tobytes() for array in (parameters, *sizes)) + b"?" * (self.trial is None)
        key += repr(rule := self._run[RuleProblem]).encode()
        if key != self._numbers[0]:
            shocks, errors = current.shocks.matrix, current.errors.matrix
            numbers = {
                "params": column(parameters),
                "Sigma_e": tidy(shocks),
                "H": tidy(errors) if errors.any() else 0.0,
            }
            fixed = self._fixed if self.trial is None else self._declared_only
            numbers |= rule_description(self._run.model, rule)
            self._numbers = key, fixed | _correlations(shocks) | self._added | numbers | self._lopsided
        return self._numbers[1]

    def write(self, field: str, value: Value, place: Place) -> bool:
        """False if the change cannot be followed."""
        run, self._numbers = self._run, (b"?", {})
        if field == "det_shocks" and not isinstance(value, Unknown) and 0 in shape_of(value):
            run.change(Scenario, planned_shocks=())
            return True
        if field not in ("params", "Sigma_e", "H"):
            self._added[field] = value
            is_label = field in _LABELS or field.endswith(("_tex", "_long"))
            return is_label or not (
                field in self._fixed or field in ("det_shocks", "endo_histval", "exo_histval", "osr")
            )
        if isinstance(value, Unknown):
            return False
        if field != "params":
            sizes = _covariance(value, len(run.model.shocks if field == "Sigma_e" else run.model.observed))
            run.keep(run.values.with_numbers(**{"shocks" if field == "Sigma_e" else "errors": sizes}).with_pinned({}))
            self._lopsided.pop(field, None)
            if not np.allclose(matrix := as_reals(value), matrix.T, rtol=1e-9, atol=0, equal_nan=True):
                self._lopsided[field] = value
            return True
        numbers = real_vector(value).reshape(run.values.numbers.parameters.shape)
        if self.trial is not None:
            self.trial[:] = numbers
            return True
        for position in np.flatnonzero(
            ~np.isclose(numbers, run.values.numbers.parameters, rtol=0, atol=0, equal_nan=True)
        ):
            run.keep(run.values.with_value(run.model.parameters[position], float(numbers[position])))
        return True

    def take_numbers(self, structure: Struct, place: Place) -> bool:
        """From a whole `M_` of this model, such as one that was saved. False if they cannot be followed."""
        has_plans = 0 not in shape_of(structure.get("det_shocks", EMPTY)) and not self._run[Scenario].planned_shocks
        followed = [
            self.write(name, structure[name], place) for name in ("params", "Sigma_e", "H") if name in structure
        ]
        self._added = {
            name: item for name, item in structure.items() if name not in self._fixed and name not in _LABELS
        }
        return all(followed) and not has_plans

    def has_names_of(self, structure: Struct) -> bool:
        model = self._run.model
        own = {"endo_names": model.own, "exo_names": model.shocks, "param_names": model.parameters}
        given = {field: as_texts(structure.get(field, EMPTY)) for field in own}
        given["endo_names"] = given["endo_names"][: as_int(structure.get("orig_endo_nbr", 0.0)) or None]
        return all(tuple(given[field]) == own[field] for field in own)

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self._run[ModelFile].text.encode(errors="replace")).hexdigest()[:16]

    def require_symmetry(self, place: Place) -> None:
        for field in self._lopsided:
            help = "set each covariance on both sides of the diagonal"
            raise InputError("bad-shock-size", f"`M_.{field}` is not symmetric here", place, help=help)

    @cached_property
    def _fixed(self) -> Struct:
        return _description(self._layout) | {FINGERPRINT: self.fingerprint}

    @cached_property
    def _declared_only(self) -> Struct:
        """A steady-state function need not know of auxiliary variables."""
        return self._fixed | _description(Layout(self._run.model, with_auxiliaries=False))


def real_vector(value: Value) -> Floats:
    """A complex number, which a root of a negative one gives in MATLAB, becomes NaN."""
    numbers = as_numbers(value).ravel(order="F")
    return np.where(numbers.imag == 0, numbers.real, np.nan)


def _covariance(value: Value, size: int) -> Covariance:
    matrix = as_reals(value)
    matrix = matrix.reshape(size, size) if matrix.any() else np.zeros((size, size))
    variances = np.diag(matrix).copy()
    return Covariance(variances, np.zeros((size, size)), (matrix + matrix.T) / 2 - np.diag(variances))


def _correlations(covariance: Floats) -> Struct:
    scale = np.sqrt(np.where(np.diag(covariance) > 0, np.diag(covariance), np.inf))
    matrix = np.where(np.eye(len(scale)), 1.0, covariance / np.outer(scale, scale))
    return {"Correlation_matrix": tidy(matrix), "sigma_e_is_diagonal": bool(np.count_nonzero(matrix) == len(scale))}


# The model is immutable, and a script may run it a thousand times.
@lru_cache(maxsize=8)
def _description(layout: Layout) -> Struct:
    model, lagged, led = layout.model, layout.is_state, layout.is_forward
    counts = {
        **dict.fromkeys(("endo_nbr", "eq_nbr"), len(layout.order)),
        **dict.fromkeys(("orig_endo_nbr", "orig_eq_nbr"), len(model.declared)),
        **dict.fromkeys(("maximum_lag", "maximum_endo_lag"), len(model.states) > 0),
        **dict.fromkeys(("maximum_lead", "maximum_endo_lead"), len(model.forward) > 0),
        **dict.fromkeys(("maximum_exo_lag", "maximum_exo_lead", "exo_det_nbr"), 0),
        "exo_nbr": len(model.shocks),
        "param_nbr": len(model.parameters),
    }
    kinds = {"nstatic": ~lagged & ~led, "npred": lagged & ~led, "nboth": lagged & led, "nfwrd": led & ~lagged}
    kinds |= {"nspred": lagged, "nsfwrd": led, "ndynamic": lagged | led}
    fixed: Struct = {name: float(number) for name, number in counts.items()}
    fixed |= {name: float(members.sum()) for name, members in kinds.items()}
    for kind, names in (("endo", layout.names), ("exo", model.shocks), ("param", model.parameters)):
        symbols = [model.symbols.get(name) or Symbol(name, Place("")) for name in names]
        fixed[f"{kind}_names"] = cell_of(names, (-1, 1))
        fixed[f"{kind}_names_tex"] = cell_of(
            (symbol.tex or symbol.name.replace("_", r"\_") for symbol in symbols), (-1, 1)
        )
        long_names = (symbol.attributes.get("long_name", symbol.name) for symbol in symbols)
        fixed[f"{kind}_names_long"] = cell_of(long_names, (-1, 1))
    equations = enumerate(model.equations[: len(model.declared)], 1)
    tags = [(float(number), *tag) for number, equation in equations for tag in equation.tags.items()]
    fixed |= planner_counts(model)
    return fixed | {
        "fname": model.name,
        "dname": model.name,
        "aux_vars": layout.auxiliary_records(),
        "lead_lag_incidence": tidy(layout.incidence[[len(model.states) > 0, True, len(model.forward) > 0]]),
        "state_var": tidy(np.flatnonzero(lagged) + 1),
        "exo_names_orig_ord": tidy(np.arange(len(model.shocks)) + 1),
        "equations_tags": cell_of((item for tag in tags for item in tag), (3, len(tags))).T,
    }
