"""`initial_condition_decomposition`: what the first smoothed value of each state adds to each variable."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsgecli.commands.decomposing import DecomposingOptions, to_decompose
from dsgecli.commands.parameter_sets import PointOptions, values_after
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings
from dsgecli.state.values import CurrentValues
from dsgecli.studies.realtime import initial_condition_result

TRAITS = Traits(smooths=True, only_reports=True)


@dataclass(frozen=True)
class Options(DecomposingOptions):
    # These say how Dynare draws it.
    HARMLESS = PointOptions.HARMLESS.union(
        (
            "detail_plot",
            "steadystate",
            "type",
            "fig_name",
            "write_xls",
            "plot_init_date",
            "plot_end_date",
            "diff",
            "flip",
        )
    )


def run(
    statement: Command, options: Options, values: CurrentValues, plan: EstimationPlan, findings: Findings, files: Files
) -> Iterator[CurrentValues | Result]:
    fitted, extension = to_decompose(statement, options, values, plan, findings.fit, files)
    if not fitted.problem.smoother.is_linear:
        raise InputError("unsupported-command", f"`{statement.keyword}` is not supported under bounds", statement.place)
    yield values_after(statement, options, values, fitted)
    yield initial_condition_result(fitted, extension)
