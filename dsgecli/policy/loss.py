"""The quadratic loss that policies are compared by."""

from collections.abc import Mapping

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import COMMAND_LINE, InputError
from dsgecli.language.statements import Equation, ModelBlock, ModelFile
from dsgecli.model.auxiliary import Auxiliaries
from dsgecli.model.declarations import position_of, read_declarations
from dsgecli.model.equations import EquationReader
from dsgecli.model.graph import Kind
from dsgecli.model.planner_problem import objective_of
from dsgecli.policy.rule_problem import RuleProblem
from dsgecli.solution.discretion import loss_curvature
from dsgecli.state.solving import steady_state
from dsgecli.state.values import CurrentValues

_ASK = "give weights on variances, as in `--weights pi=1,x=0.25`"


def loss_weights(
    original: ModelFile, values: CurrentValues, problem: RuleProblem, given: Mapping[str, float]
) -> Floats:
    """W in E y' W y: from the command line, or else `optim_weights`, or else `planner_objective`."""
    for name in given:
        position_of(name, COMMAND_LINE, values.model.declared, "a variable")
    if given:
        problem = RuleProblem({(name, name): weight for name, weight in given.items()})
    weights = problem.weight_matrix(values.model) if problem.weights else _of_objective(original, values)
    if not weights.any() or np.linalg.eigvalsh(weights)[0] < -1e-10 * np.abs(weights).max():
        raise InputError("planner-problem", "the loss is zero, or can be negative: no policy is the best", help=_ASK)
    return weights


def _of_objective(original: ModelFile, values: CurrentValues) -> Floats:
    model, objective = values.model, objective_of(original)
    if objective is None:
        raise InputError("planner-problem", "the file has no `optim_weights` and no `planner_objective`", help=_ASK)
    declared = read_declarations(values.source.statements)
    reader = EquationReader(model.graph, declared, Auxiliaries(model.graph, model.declared, model.shocks, False))
    for local in (line for each in original.statements if isinstance(each, ModelBlock) for line in each.locals):
        reader.define(local)
    node = reader.residual(Equation(objective, None, {}, objective.place))
    if reader.problems:
        raise InputError.from_problems(reader.problems)
    leaves = model.graph.leaves_in([node])
    if any(leaf.shift or leaf.kind == Kind.SHOCK for leaf in leaves):
        message = "policies are compared by a loss in current variables only"
        raise InputError("planner-problem", message, objective.place, help=_ASK)
    values = values.at(steady := steady_state(values))
    values.require(model.parameters[leaf.position] for leaf in leaves if leaf.kind == Kind.PARAMETER)
    curvature = loss_curvature(model.expansion_of(node), steady.point, model.variables, objective.place)
    return np.asarray(curvature / 2 * np.sign(np.trace(curvature)))
