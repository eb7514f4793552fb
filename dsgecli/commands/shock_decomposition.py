"""`shock_decomposition`: each variable's history as the sum of what the shocks have added."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsgecli.commands.decomposing import DecomposingOptions, to_decompose
from dsgecli.commands.parameter_sets import PointOptions, values_after
from dsgecli.commands.shock_groups import groups_named
from dsgecli.commands.traits import Traits
from dsgecli.estimation.fit import Fit
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings
from dsgecli.state.values import CurrentValues
from dsgecli.studies.smoothing import decomposition_results

TRAITS = Traits(computes=True, smooths=True, only_reports=True, lists_variables=True)


@dataclass(frozen=True)
class Options(DecomposingOptions):
    FRESH = PointOptions.FRESH - {"parameter_set"} | {"use_shock_groups"}

    use_shock_groups: bool | str = False
    init_state: bool = False


def run(
    statement: Command, options: Options, values: CurrentValues, plan: EstimationPlan, findings: Findings, files: Files
) -> Iterator[CurrentValues | Findings | Result]:
    groups = None
    if name := options.use_shock_groups:
        groups = groups_named(values.model, plan.shock_groups, "default" if name is True else name, statement.place)
    fitted, extension = to_decompose(statement, options, values, plan, findings.fit, files)
    yield values_after(statement, options, values, fitted)
    yield replace(findings, decomposed=Fit(fitted.problem.starting_at(fitted.positions[0])))
    yield from decomposition_results(
        fitted, groups, brief=True, from_first_state=options.init_state, extension=extension
    )
