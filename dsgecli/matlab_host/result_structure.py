"""`oo_`, and the variables that commands leave in MATLAB's workspace."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar, cast

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import Place
from dsgecli.estimation.fit import Fit
from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.values import EMPTY, Struct, Value, as_reals, as_struct, as_vector, column, tidy
from dsgecli.matlab_host.bound_fields import belief_fields
from dsgecli.matlab_host.decision_rules import decision_rule_structure, ordering_structure
from dsgecli.matlab_host.estimation_fields import estimation_stands, fit_fields, solved_at_estimates, unasked_smoother
from dsgecli.matlab_host.household_fields import jacobian_fields, steady_state_fields
from dsgecli.matlab_host.layout import Layout
from dsgecli.matlab_host.path_matrices import PathMatrices
from dsgecli.matlab_host.result_fields import FIELDS, OVER_DRAWS, responses_by_name
from dsgecli.results.result import BANDS, VALUE, Result
from dsgecli.runner.run import Run
from dsgecli.solution.first_order import model_roots
from dsgecli.solution.perturbation import Perturbation
from dsgecli.state.findings import Findings, Reported
from dsgecli.state.scenario import Scenario

INPUTS = ("steady_state", "exo_steady_state", "endo_simul", "exo_simul")
# `oo_.pfwee` grows with the square of the periods.
_LONGEST_BELIEFS = 2000
_SOLVED = 1e-4
Source = TypeVar("Source")


class ResultStructure:
    def __init__(self, run: Run, layout: Layout) -> None:
        self._run, self._layout = run, layout
        self.paths = PathMatrices(run, layout)
        self._added: Struct = {}
        self._cached: tuple[object, Struct] = (None, {})
        # Each group of fields, with what it was made from: a loop changes few of them in a turn.
        self._parts: dict[str, tuple[object, Struct]] = {}
        self._latest: dict[str, tuple[Result, Result | None]] = {}
        self._seen = 0
        self._responses: Struct = {}
        self._lost: tuple[int, Unknown] | None = None

    def lose(self, why: Unknown) -> None:
        """Until the next command, nothing is known of the results."""
        self._lost, self._cached = (len(self._run[Reported]), why), (None, {})

    def hold(self, structure: Struct) -> None:
        """Show this until the run moves on."""
        self._cached = self._state(), structure

    def replace(self, structure: Struct) -> None:
        self._added, self._responses = dict(structure), {}
        self.hold(structure)

    def _state(self) -> object:
        numbers, findings = self._run.values.numbers, self._run[Findings]
        current = (len(self._run[Reported]), numbers.guess.tobytes(), numbers.shock_values.tobytes())
        return current, findings.path, findings.solution

    def read(self, *, briefly: bool = False) -> Struct:
        """A steady-state function reads it `briefly`, since much of the rest is computed by calling that function."""
        run, key = self._run, self._state()
        if key != self._cached[0]:
            if briefly:
                return self._added | self._current_values()
            structure = merged(self._added, self._current_values(), *self._findings())
            if self._lost and self._lost[0] == len(run[Reported]):
                structure = dict.fromkeys(structure, self._lost[1])
            self._cached = key, structure
        return self._cached[1]

    def write(self, field: str, value: Value, place: Place) -> bool:
        """False if the change cannot be followed."""
        run, count = self._run, len(self._run.model.declared)
        if field not in INPUTS[: 4 if run[Findings].path_ends else 2]:
            self._added[field] = value
            self.hold(self.read() | {field: value})
        elif isinstance(value, Unknown):
            return False
        elif field == "steady_state":
            guess = run.values.numbers.guess.copy()
            guess[:count] = as_vector(value)[:count]
            run.keep(run.values.with_numbers(guess=guess))
        elif field == "exo_steady_state":
            run.keep(run.values.with_numbers(shock_values=as_vector(value) + np.zeros(len(run.model.shocks))))
        else:
            self.paths.write(field, as_reals(value))
        return True

    def _current_values(self) -> Struct:
        model, numbers = self._run.model, self._run.values.numbers

        def whole(values: Floats, shocks: Floats) -> Value:
            return column(model.with_auxiliaries(numbers.parameters, values, shocks)[self._layout.order])

        structure = {
            "steady_state": whole(numbers.guess, numbers.shock_values),
            "exo_steady_state": column(numbers.shock_values),
        }
        if start := self._run[Scenario].before_endval:
            structure |= {"initial_steady_state": whole(*start), "initial_exo_steady_state": column(start[1])}
        return structure | {"exo_det_steady_state": EMPTY}

    def _findings(self) -> Iterator[Struct]:
        findings, reported = self._run[Findings], self._run[Reported]
        self._take_new_results()
        solving = ("eigenvalues", "decision_rules", "start")
        solved = next((each for each in reversed(reported) if each.key in solving), None)
        if findings.fit and solved and solved.key == "start":
            at_estimates = self._part("dr of fit", findings.fit, self._at_estimates)
            yield at_estimates if estimation_stands(self._run) else {"dr": at_estimates.get("dr", {})}
        elif findings.solution:
            yield self._part("dr", findings.solution, self._rules)
        if economy := self._run.values.numbers.households:
            model, steady = self._run.model, economy.known_with(self._run.values.numbers.guess)
            yield self._part("households", steady.households, lambda _: steady_state_fields(model, steady))
            if findings.solution:
                yield self._part("G", findings.solution, partial(jacobian_fields, model))
        if solved and solved.key == "eigenvalues":
            roots = np.vectorize(complex, otypes=[complex])(
                *(solved.arrays[part].values for part in ("real", "imaginary"))
            )
            yield {"dr": ordering_structure(self._layout) | {"eigval": tidy(roots.reshape(-1, 1))}}
        if findings.path:
            values, shocks = self.paths.read()
            yield {"endo_simul": tidy(values.T), "exo_simul": tidy(shocks)}
        if findings.beliefs and len(findings.beliefs.by_period[1]) <= _LONGEST_BELIEFS:
            yield self._part("pfwee", findings.beliefs, belief_fields)
        if findings.fit:
            stated = self._latest["convergence"][0].facts["hpd_probability"] if "convergence" in self._latest else 0.9
            yield self._part("fit", findings.fit, partial(fit_fields, probability=cast(float, stated)))
        for key, (result, bands) in self._latest.items():
            if smoothed := {"start": findings.fit, "shock_decomposition": findings.decomposed}.get(key):
                yield self._part(f"smoother of {key}", smoothed, unasked_smoother)
            if bands and result.key in OVER_DRAWS:
                yield self._part(key, result, partial(OVER_DRAWS[result.key], bands=bands))
            elif result.key in FIELDS:
                yield self._part(key, result, partial(FIELDS[result.key], run=self._run))
        if self._responses:
            yield {"irfs": dict(self._responses)}

    def _take_new_results(self) -> None:
        """A result over draws has fields of its own, and so does not displace one at a point."""
        new = self._run[Reported][self._seen :]
        for result, following in zip(new, [*new[1:], None], strict=False):
            if not result.key.endswith(BANDS):
                bands = following if following and following.key == result.key + BANDS else None
                self._latest.pop(key := (bands or result).key, None)
                self._latest[key] = (result, bands)
        self._seen += len(new)

    def _part(self, name: str, source: Source, fields_of: Callable[[Source], Struct]) -> Struct:
        if name not in self._parts or self._parts[name][0] is not source:
            self._parts[name] = source, fields_of(source)
        return self._parts[name][1]

    def _rules(self, solution: Perturbation) -> Struct:
        model, steady, rules = self._run.model, solution.first.steady, decision_rule_structure(self._layout, solution)
        if solution.first.roots is not None:
            return {"dr": rules | {"eigval": tidy(solution.first.roots.reshape(-1, 1))}}
        # Under `loglinear` the steady state is in logs, and the equations are not.
        for values in (steady.values, np.exp(steady.values)):
            if (np.abs(model.static_residuals((at := replace(steady, values=values)).point)) < _SOLVED).all():
                roots = model_roots(model, at).values
                return {"dr": rules | {"eigval": tidy(roots.reshape(-1, 1))}}
        return {"dr": rules}

    def _at_estimates(self, fit: Fit) -> Struct:
        """An estimation leaves the model solved, at first order."""
        if not (found := solved_at_estimates(fit)):
            return {}
        steady, solution = found
        return self._rules(solution) | {"steady_state": column(steady.values[self._layout.order])}

    def responses(self) -> Struct:
        return {name: column(series) for name, series in self._responses.items()}

    def workspace_variables(self, new: Sequence[Result], *, with_path: bool) -> Struct:
        """As in Dynare, a shock of no size leaves its earlier responses standing, in `oo_.irfs` too."""
        run, variables = self._run, dict[str, Value]()
        if with_path and run[Findings].path:
            variables |= dict(zip(run.model.declared, map(column, self.paths.read()[0].T), strict=False))
            if any(result.key in ("path", "simulation") for result in new):
                variables["Simulated_time_series"] = self.paths.series()
        idle = tuple(np.array(run.model.shocks)[run.values.numbers.shocks.variances == 0].tolist())
        for result in new if all(each.key != "irf" + BANDS for each in new) else ():
            if result.key == "irf":
                array = result.arrays[VALUE]
                shocks = np.repeat(np.isin(array.axes[0].labels, idle), len(array.axes[1].labels))
                for (name, series), is_idle in zip(responses_by_name(array).items(), shocks, strict=False):
                    if not (is_idle and name in self._responses):
                        self._responses[name], variables[name] = tidy(series), column(series)
        return variables


def merged(*structures: Struct) -> Struct:
    """Later fields replace earlier ones, but for those that several commands fill together."""
    whole: Struct = {}
    for structure in structures:
        for name, item in structure.items():
            earlier = whole.get(name)
            is_shared = name in (
                "dr",
                "posterior",
                "Smoother",
                "occbin",
                "bvar",
                "PosteriorIRF",
                "heterogeneity",
            ) and isinstance(earlier, dict)
            whole[name] = as_struct(whole[name]) | as_struct(item) if is_shared else item
    return whole
