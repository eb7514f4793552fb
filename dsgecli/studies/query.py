"""`dsge query`: the posterior of a function of the parameters, or the probability of a statement about them."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsgecli.arrays import Floats
from dsgecli.diagnosis.undefined_terms import named_values, steady_value
from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.matlab import syntax
from dsgecli.matlab.limits import LimitError
from dsgecli.matlab.programs import program_of_text
from dsgecli.results.result import VALUE, Array, Axis, Cell, Result, Table
from dsgecli.sampling.diagnostics import effective_size, shortest_interval
from dsgecli.solution.steady_state import find_steady_state
from dsgecli.studies.formulas import ARITHMETIC
from dsgecli.studies.stored_fit import StoredFit

_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "~=": np.not_equal,
}
_LOGIC = {"&": np.logical_and, "&&": np.logical_and, "|": np.logical_or, "||": np.logical_or}
_FUNCTIONS = {name: function for name, function in ARITHMETIC.items() if name.isalnum() and name != "neg"}
_SIZE = re.compile(
    r"\b(?:stderr\s*\(\s*(\w+)\s*\)|stderr\s+(\w+)|corr\s*\(\s*(\w+)\s*,\s*(\w+)\s*\)|corr\s+(\w+)\s*,\s*(\w+))"
)
_STATISTICS = ("probability", "mean", "sd", "median", "hpd_low", "hpd_high", "mcse")
_WORDS = {"and": "&", "or": "|", "not": "~"}
# Steady states are solved at about this many draws.
_SOLVED_DRAWS = 2000


def query(stored: StoredFit, texts: Sequence[str], probability: float) -> Result:
    return query_result({text: _Query(stored, text).values() for text in texts}, probability, "Posterior")


def query_result(drawn: Mapping[str, NDArray[Any]], probability: float, distribution: str) -> Result:
    """Each has (chains, draws) of numbers, or of whether a statement holds."""
    answers: dict[str, list[float]] = {}
    statements: list[list[Cell]] = []
    quantities: list[list[Cell]] = []
    for text, values in drawn.items():
        error = float(values.std() / np.sqrt(effective_size(values.astype(float)))) if np.ptp(values + 0.0) else 0.0
        if values.dtype == np.bool_:
            found = {"probability": float(values.mean()), "mcse": error}
        else:
            low, high = shortest_interval(np.sort(values, axis=None), probability)
            found = {"mean": values.mean(), "sd": values.std(ddof=1), "median": float(np.median(values))}
            found |= {"hpd_low": low, "hpd_high": high, "mcse": error}
        (statements if values.dtype == np.bool_ else quantities).append([text, *map(float, found.values())])
        answers[text] = [float(found.get(name, np.nan)) for name in _STATISTICS]
    header = ["expression", "mean", "sd", "median", f"{probability:.0%} HPD low", "high", "Monte Carlo s.e."]
    tables = [
        Table(f"{distribution} probability", ["statement", "probability", "Monte Carlo s.e."], statements),
        Table(distribution, header, quantities),
    ]
    axes = (Axis("expression", tuple(answers)), Axis("statistic", _STATISTICS))
    return Result(
        "query", {VALUE: Array(np.array(list(answers.values())), axes)}, [table for table in tables if table.rows]
    )


class _Query:
    def __init__(self, stored: StoredFit, text: str) -> None:
        self.problem, self.draws, self.place = (
            stored.problem,
            stored.require_draws().kept,
            Place("the query", text=text),
        )
        model = self.problem.model
        # Each shock size's name, which has spaces, becomes a word.
        self.columns = {re.sub(r"\W+", "__", name): index for index, name in enumerate(self.problem.names)}
        text = _SIZE.sub(
            lambda match: "__".join([match[0][:4].replace("stde", "stderr"), *filter(None, match.groups())]), text
        )
        text = re.sub(r"\b(and|or|not)\b", lambda match: _WORDS[match[0]], text).replace("!=", "~=").replace("**", "^")
        try:
            body = program_of_text(f"({text})", self.place).body
        except LimitError as error:
            raise self._error(str(error)) from None
        if len(body) != 1 or not isinstance(body[0], syntax.Evaluate):
            raise self._error("this is not an expression", "for example: 'psi_pi > 1.5' or '1/(1 - rho)'")
        self.tree = body[0].value
        moving = {*model.declared, *(local.targets[0].name for local in model.locals)}
        has_function = self.problem.prior.calibration.steady_state_function
        if self.problem.prior.moving_households:
            from dsgecli.solution.households.economy import economy_of

            moving |= {
                model.parameters[each.position] for each in economy_of(self.problem.prior.calibration).setup.free
            }
        moving |= {name for name in model.parameters if has_function or model.closed_form_sets(name)} - {*self.columns}
        targets = self.problem.prior.calibration.targets
        self.moving = moving = moving | set(targets.names if targets else ())
        if any(isinstance(part, syntax.Name) and part.name in moving for part in syntax.walk(self.tree)):
            self.draws = self.draws[:, :: -(-self.draws[..., 0].size // _SOLVED_DRAWS)]
        self._solved = cache(self._solve)

    def _error(self, message: str, help: str = "") -> InputError:
        return InputError("bad-query", message, self.place, help=help)

    def values(self) -> Floats:
        with np.errstate(all="ignore"):
            return np.broadcast_to(self._value(self.tree), self.draws.shape[:2])

    def _value(self, node: syntax.Expression) -> Floats:
        match node:
            case syntax.Constant(float() as number):
                return np.array(number)
            case syntax.Name(name):
                return self._defined(self._name(name))
            case syntax.Unary("-" | "+" | "~" as sign, operand):
                value = self._value(operand)
                return np.logical_not(value) if sign == "~" else value * (-1.0 if sign == "-" else 1.0)
            case syntax.Indexed(syntax.Name(name), [syntax.Step("(", arguments)]) if name in _FUNCTIONS:
                if len(arguments) == (2 if name in ("min", "max") else 1):
                    return self._defined(_FUNCTIONS[name](*(self._value(argument) + 0.0 for argument in arguments)))
            case syntax.Chain(first, rest):
                return self._chain(self._value(first), rest)
        raise self._error(
            "a query holds numbers, names, arithmetic, comparisons, `and`, `or` and the model's functions"
        )

    def _chain(self, value: Floats, rest: Sequence[tuple[str, syntax.Expression]]) -> Floats:
        """`0 < rho < 1` means both comparisons, as in mathematics."""
        compared = None
        for symbol, operand in rest:
            other, symbol = self._value(operand), symbol.removeprefix(".")
            if symbol in _COMPARISONS:
                holds = _COMPARISONS[symbol](value if compared is None else compared, other)
                value, compared = holds if compared is None else np.logical_and(value, holds), other
            elif symbol in _LOGIC:
                value, compared = _LOGIC[symbol](value, other), None
            elif symbol in _ARITHMETIC:
                value, compared = self._defined(_ARITHMETIC[symbol](value + 0.0, other + 0.0)), None
            else:
                raise self._error(f"`{symbol}` cannot be used in a query")
        return value

    def _defined(self, value: Floats) -> Floats:
        if not np.isfinite(value).all():
            raise self._error(f"a part of this has no finite value in {np.mean(~np.isfinite(value)):.1%} of the draws")
        return value

    def _name(self, name: str) -> Floats:
        model, calibration = self.problem.model, self.problem.prior.calibration
        kind, *parts = name.split("__")
        if (index := self.columns.get(name, self.columns.get("__".join([kind, *parts[::-1]])))) is not None:
            return self.draws[:, :, index]
        if name in self.moving:
            return np.array([values[name] for values in self._solved()]).reshape(self.draws.shape[:2])
        if name in model.parameters:
            return np.array(calibration.parameters[model.parameters.index(name)])
        if kind == "stderr" and len(parts) == 1 and parts[0] in model.shocks:
            return np.array(np.sqrt(calibration.shocks.variances[model.shocks.index(parts[0])]))
        hint = did_you_mean(name, [*self.problem.names, *model.parameters, *self.moving])
        raise self._error(f"`{name.replace('__', ' ')}` is not a parameter or a variable of the model", hint)

    def _solve(self) -> list[dict[str, float]]:
        model, found = self.problem.model, []
        for position in self.draws.reshape(-1, self.draws.shape[2]):
            values = named_values(model, find_steady_state(model, self.problem.calibration_at(position)))
            for local in model.locals:
                values[local.targets[0].name] = steady_value(local.value, values)
            found.append(values)
        return found
