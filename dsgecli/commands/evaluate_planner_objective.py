"""`evaluate_planner_objective`: the discounted sum of the objective, along the last solution or path."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import Command
from dsgecli.policy.planner_objective import expected_objective, objective_along_path, objective_result
from dsgecli.results.result import Result
from dsgecli.state.findings import Findings, Reported
from dsgecli.state.scenario import Scenario
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    # Nothing is simulated.
    HARMLESS = frozenset({"periods", "drop"})


def run(
    statement: Command,
    options: Options,
    values: CurrentValues,
    scenario: Scenario,
    findings: Findings,
    reported: Reported,
) -> Iterator[Result]:
    model, planner = values.model, values.model.planner
    if not planner:
        remedy = "it needs `planner_objective`, and `ramsey_model` or `discretionary_policy`"
        raise InputError("out-of-order", "the model has no planner", statement.place, help=remedy)
    last = next((each for each in reversed(reported) if each.key in ("path", "decision_rules")), None)
    if findings.path and findings.path_ends and last and last.key == "path":
        found = objective_along_path(model, planner, values.numbers.parameters, findings.path, findings.path_ends)
        result = objective_result(values, found)
    elif findings.solution:
        result = expected_objective(values, planner, scenario, findings.solution.order)
    else:
        remedy = "put it after `stoch_simul` or `perfect_foresight_solver`"
        raise InputError("out-of-order", "there is no solution to evaluate", statement.place, help=remedy)
    yield result if not last or last.tables else replace(result, tables=())
