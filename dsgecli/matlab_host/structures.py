"""Dynare's global variables, as views of a run's records. Writing to one changes the records."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import DsgeError, Place
from dsgecli.matlab.failures import MatlabError, StatementError, Unknown
from dsgecli.matlab.library.containers import are_equal
from dsgecli.matlab.limits import Budget
from dsgecli.matlab.values import EMPTY, Struct, Value, as_reals, as_struct, as_vector, cell_of, column
from dsgecli.matlab_host.estimation_fields import data_structures, estimated_tables, prior_description
from dsgecli.matlab_host.layout import Layout
from dsgecli.matlab_host.model_structure import ModelStructure
from dsgecli.matlab_host.option_structure import OptionStructure, is_plain_option
from dsgecli.matlab_host.result_structure import INPUTS, ResultStructure
from dsgecli.priors.estimated import Estimated
from dsgecli.priors.quantities import estimated_quantities
from dsgecli.runner.run import Run
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.findings import Findings
from dsgecli.state.scenario import Scenario

_BEFORE_ENDVAL = ("ys0_", "ex0_")
_OF_ESTIMATION = ("estim_params_", "bayestopt_", "dataset_", "dataset_info", "oo_recursive_")
NAMES = ("M_", "oo_", "options_", *_BEFORE_ENDVAL, *_OF_ESTIMATION)


class Structures:
    def __init__(self, run: Run, doubt: Callable[[Unknown], None]) -> None:
        self._run, self._doubt = run, doubt
        self.layout = Layout(run.model)
        self.model, self.results = ModelStructure(run, self.layout), ResultStructure(run, self.layout)
        self.options = OptionStructure(run)
        # An `M_` of some other model, which can be read but not solved.
        self.other_model: Struct | None = None
        # What MATLAB has put in place of an estimation's structures, and why no estimation can follow that.
        self._replaced: Struct = {}
        self.changed_plan: Unknown | None = None
        self._recursive: tuple[object, Value] = (None, EMPTY)

    def read(self, name: str) -> Value:
        if name == "M_":
            return self.other_model or self.model.read()
        if name == "oo_":
            return self.results.read(briefly=self.model.trial is not None)
        if name == "options_":
            return self.options.read()
        if name in _BEFORE_ENDVAL:
            field = "initial_exo_steady_state" if name == "ex0_" else "initial_steady_state"
            return self.results.read(briefly=True).get(field, column([]))
        if name in self._replaced:
            return self._replaced[name]
        if name == "oo_recursive_":
            return self._recursive_results()
        fit = self._run[Findings].fit
        if name.startswith("dataset_"):
            return data_structures(fit)[name] if fit else EMPTY
        try:
            estimated = self.estimated()
        except DsgeError as error:
            return Unknown(error.problem.message, error.problem.place)
        return prior_description(estimated) if name == "bayestopt_" else estimated_tables(self._run.model, estimated)

    def _recursive_results(self) -> Value:
        """`oo_` as each sample left it; the other cells are empty."""
        samples = self._run[Findings].recursive
        if samples and samples is not self._recursive[0]:
            cells: list[Value] = [EMPTY] * max(samples)
            for index, records in samples.items():
                then = self._run.copy()
                for record in records:
                    then.keep(record)
                cells[index - 1] = ResultStructure(then, self.layout).read()
            self._recursive = samples, cell_of(cells)
        return self._recursive[1]

    def estimated(self) -> tuple[Estimated, ...]:
        """Those of the last estimation, or else of the next."""
        fit, values = self._run[Findings].fit, self._run.values
        rows = self._run[EstimationPlan].rows
        return (
            fit.problem.estimated
            if fit
            else estimated_quantities(rows, values.model, values.model.observed, values.numbers)
        )

    def forget_estimation(self) -> None:
        self._replaced, self.changed_plan = {}, None

    def write(self, name: str, value: Value, place: Place) -> None:
        unfollowed = Unknown(f"dsge cannot follow a change to `{name}`", place)
        if name in _OF_ESTIMATION:
            if name == "estim_params_" and not _lists_the_same(value, self.read(name)):
                self.changed_plan = unfollowed
            self._replaced[name] = value
        elif isinstance(value, Unknown):
            self.results.lose(value) if name == "oo_" else self._doubt(value)
        elif name in _BEFORE_ENDVAL:
            if not self._write_start(name, as_vector(value)):
                self._doubt(unfollowed)
        else:
            self._write_fields(name, as_struct(value), place)

    def _write_start(self, name: str, numbers: Floats) -> bool:
        start, count = self._run[Scenario].before_endval, len(self._run.model.declared)
        if not start or numbers.size != as_vector(self.read(name)).size:
            return not start and not numbers.size
        values, shocks = start
        self._run.change(
            Scenario,
            before_endval=(values, numbers) if name == "ex0_" else (np.r_[numbers[:count], values[count:]], shocks),
        )
        return True

    def _write_fields(self, name: str, given: Struct, place: Place) -> None:
        """An assignment changes one field. More change only when a whole structure is put back, or loaded."""
        before = as_struct(self.read(name))
        changed = {field: item for field, item in given.items() if item is not before.get(field)}
        is_whole = len(changed) > 1
        if name == "M_" and (is_whole or self.other_model):
            self.other_model = None if self.model.has_names_of(given) else given
            if not self.other_model and not self.model.take_numbers(given, place):
                self._doubt(Unknown("dsge cannot follow all that this `M_` holds", place))
            return
        structure = self.model if name == "M_" else self.results if name == "oo_" else self.options
        for field, item in changed.items():
            if name != "oo_" or field in INPUTS:
                if _is_same(item, before.get(field)) or (
                    is_whole and name == "options_" and not is_plain_option(field, item)
                ):
                    continue
            elif is_whole:
                continue
            try:
                is_followed = structure.write(field, item, place)
            except ValueError:
                if is_whole:
                    continue
                raise MatlabError(f"`{name}.{field}` cannot have this size") from None
            if not is_followed:
                why = Unknown(f"dsge cannot follow a change to `{name}.{field}`", place)
                self._doubt(item if isinstance(item, Unknown) else why)
        if name == "oo_" and (is_whole or not changed):
            self.results.replace(given)
        elif is_whole:
            self.options.show_too(given)


def _is_same(new: Value, old: Value | None) -> bool:
    with suppress(StatementError):
        return old is not None and are_equal(new, old, Budget())
    return False


def _lists_the_same(new: Value, old: Value) -> bool:
    """Whether a whole `estim_params_`, as from a saved workspace, is about the same quantities."""
    if not (isinstance(new, dict) and isinstance(old, dict)):
        return False
    tables = [name for name, item in old.items() if isinstance(item, np.ndarray) and item.size]
    try:
        pairs = [(as_reals(new[name]), as_reals(old[name])) for name in tables]
    except (KeyError, StatementError):
        return False
    # Dynare leaves as NaN or infinite what the file does not give, where this has the value that holds.
    return all(a.shape == b.shape and np.allclose(np.where(np.isfinite(a), a, b), b, equal_nan=True) for a, b in pairs)
