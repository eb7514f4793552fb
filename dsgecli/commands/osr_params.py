"""`osr_params`: the coefficients that `osr` chooses."""

from collections.abc import Iterator
from dataclasses import replace

from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import Command
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.policy.rule_problem import RuleProblem


def run(statement: Command, options: CommandOptions, model: Model, problem: RuleProblem) -> Iterator[RuleProblem]:
    for name in statement.names:
        position_of(name.name, name.place, model.parameters, "a parameter")
        if model.closed_form_sets(name.name):
            message = f"`{name.name}` cannot be chosen, because `steady_state_model` computes it"
            raise InputError("wrong-kind", message, name.place)
    yield replace(problem, coefficients=tuple(dict.fromkeys(name.name for name in statement.names)))
