"""`calib_smoother`: the smoother at the current parameters."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsgecli.commands.estimation.analyses import SmootherOptions
from dsgecli.commands.parameter_sets import PointOptions, fitted_at_parameter_set, values_after
from dsgecli.commands.traits import Traits
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings
from dsgecli.state.values import CurrentValues
from dsgecli.studies.smoothing import smoothed_results

TRAITS = Traits(computes=True, solves=True, reads_data=True, smooths=True, lists_variables=True)


@dataclass(frozen=True)
class Options(PointOptions, SmootherOptions):
    HARMLESS = PointOptions.HARMLESS | SmootherOptions.HARMLESS


def run(
    statement: Command, options: Options, values: CurrentValues, plan: EstimationPlan, findings: Findings, files: Files
) -> Iterator[CurrentValues | Result]:
    fitted = fitted_at_parameter_set(statement, options, values, plan, findings.fit, files, "calibration")
    yield values_after(statement, options, values, fitted)
    yield from smoothed_results(
        fitted, filtered=options.filtered_vars, steps_ahead=options.filter_step_ahead, brief=True
    )
