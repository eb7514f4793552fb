"""`osr`: set a rule's coefficients to those with the least loss. Its `stoch_simul` is a statement of its own."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsgecli import messages
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.language.policy_commands import OSR_OPTIONS
from dsgecli.language.statements import Command
from dsgecli.policy.optimal_rule import best_coefficients, doubts
from dsgecli.policy.rule_problem import RuleProblem
from dsgecli.policy.rule_search import rule_result, simple_rule, with_coefficients
from dsgecli.results.result import Result
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    # There is one optimiser, which takes bounds and exact gradients, and goes on to machine precision.
    HARMLESS = OSR_OPTIONS


def run(
    statement: Command, options: Options, values: CurrentValues, problem: RuleProblem
) -> Iterator[CurrentValues | Result]:
    for given, needed in ((problem.coefficients, "osr_params a b;"), (problem.weights, "optim_weights; y 1; end;")):
        if not given:
            message = f"`osr` needs `{needed.split()[0].rstrip(';')}` before it"
            raise InputError("planner-problem", message, statement.place, help=f"add, for example, `{needed}`")
    weights = problem.weight_matrix(values.model)
    rule = simple_rule(values, problem, weights, statement.place)
    best = best_coefficients(rule, weights, rule.start)
    for doubt in doubts(rule, weights, best, statement.place):
        messages.warn(doubt)
    yield with_coefficients(values, rule.names, best)
    yield rule_result(rule, weights, best)
