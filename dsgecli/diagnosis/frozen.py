"""Values that the file computes once from an estimated parameter, and that so stay fixed while it varies."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from dsgecli.diagnosis.wording import quoted, source_text
from dsgecli.errors import ModelError, Place, Problem
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.expressions import Expression, MatlabExpression, Name, walk
from dsgecli.language.statements import Assignment, Native, ShocksBlock, ShockSize, Statement
from dsgecli.model.graph import Kind
from dsgecli.priors.estimated import Role
from dsgecli.solution.steady_state import given_steady_state

_WORD = re.compile(r"(?<![\w.'])[A-Za-z_]\w*")
_MATLAB_ASSIGNMENT = re.compile(r"(?:^|;)\s*([A-Za-z_]\w*)\s*=(?!=)([^;]*)")


def frozen_values(problem: EstimationProblem, statements: Iterable[Statement]) -> list[Problem]:
    """`statements` are those that ran before the estimation."""
    estimated = {quantity.name for quantity in problem.estimated}
    sources: dict[str, set[str]] = {}
    places: dict[str, tuple[Place, str]] = {}
    for name, read, place, formula in _assignments(statements):
        if name not in estimated:
            sources[name] = set().union(*({word} if word in estimated else sources.get(word, ()) for word in read))
            places[name] = place, formula
    model = problem.model
    used = {model.parameters[position] for position in model.needed_parameters}
    suspects = [name for name, read in sources.items() if read and (name in used or " " in name)]
    moving = _set_by_steady_state(problem) if suspects else set()
    return [_frozen(name, sorted(sources[name]), *places[name]) for name in suspects if name not in moving]


def _assignments(statements: Iterable[Statement]) -> Iterator[tuple[str, list[str], Place, str]]:
    for statement in statements:
        if isinstance(statement, Assignment):
            yield statement.name, _reads(statement.value), statement.place, source_text(statement.value.place)
        elif isinstance(statement, Native):
            for name, formula in _MATLAB_ASSIGNMENT.findall(statement.text):
                yield name, _WORD.findall(formula), statement.place, formula.strip()
        elif isinstance(statement, ShocksBlock):
            for entry in statement.entries:
                if isinstance(entry, ShockSize):
                    names = dict.fromkeys(name.name for name in entry.names)
                    key = f"{'corr' if len(names) > 1 else 'stderr'} {', '.join(names)}"
                    yield key, _reads(entry.value), entry.value.place, ""


def _reads(expression: Expression) -> list[str]:
    parts = list(walk(expression))
    texts = " ".join(part.text for part in parts if isinstance(part, MatlabExpression))
    return [*(part.name for part in parts if isinstance(part, Name)), *_WORD.findall(texts)]


def _set_by_steady_state(problem: EstimationProblem) -> set[str]:
    """The parameters that a closed form or a function computes anew at each draw."""
    model = problem.model
    if nodes := model.closed_form_nodes:
        return {name for at, name in enumerate(model.parameters) if nodes[at] != model.graph.leaf(Kind.PARAMETER, at)}
    is_parameter = np.array([quantity.role == Role.PARAMETER for quantity in problem.estimated])
    nudged = problem.start - 1e-5 * is_parameter * np.random.default_rng(0).uniform(1, 2, len(is_parameter))
    try:
        here, there = (given_steady_state(model, problem.calibration_at(at)) for at in (problem.start, nudged))
    except ModelError:
        return set(model.parameters)
    if not (here and there):
        return set()
    return {name for name, a, b in zip(model.parameters, here.parameters, there.parameters, strict=True) if a != b}


def _frozen(name: str, sources: list[str], place: Place, formula: str) -> Problem:
    if " " in name:
        remedy = f"estimate `{name}` itself, or set it to 1 and multiply the shock by `{sources[0]}` in the model"
    else:
        remedy = f"if it should follow, write `# {name} = {formula};` in the model and take it out of `parameters`"
    message = f"`{name}` is computed once from the estimated {quoted(sources)}, and stays frozen at that value"
    return Problem("frozen-parameter", message, place, help=remedy)
