"""`realtime_shock_decomposition`: each period as it looked when its data were the last."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsgecli.commands.decomposing import DecomposingOptions, to_decompose
from dsgecli.commands.parameter_sets import PointOptions, values_after
from dsgecli.commands.shock_groups import groups_named
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.options import limited
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings
from dsgecli.state.values import CurrentValues
from dsgecli.studies.realtime import realtime_result

TRAITS = Traits(smooths=True, only_reports=True)


@dataclass(frozen=True)
class Options(DecomposingOptions):
    HARMLESS = PointOptions.HARMLESS | {"fast_realtime"}
    UNSHARED = PointOptions.UNSHARED | {"use_shock_groups", "forecast", "save_realtime"}

    use_shock_groups: bool | str = False
    forecast: int = limited(0, minimum=0, maximum=1000)
    save_realtime: tuple[int, ...] = limited((), minimum=0)


def run(
    statement: Command, options: Options, values: CurrentValues, plan: EstimationPlan, findings: Findings, files: Files
) -> Iterator[CurrentValues | Result]:
    fitted, extension = to_decompose(statement, options, values, plan, findings.fit, files)
    if not fitted.problem.smoother.is_linear:
        raise InputError("unsupported-command", f"`{statement.keyword}` is not supported under bounds", statement.place)
    groups = None
    if name := options.use_shock_groups:
        groups = groups_named(values.model, plan.shock_groups, "default" if name is True else name, statement.place)
    yield values_after(statement, options, values, fitted)
    yield realtime_result(fitted, groups, max(options.presample, 1), options.forecast, options.save_realtime, extension)
