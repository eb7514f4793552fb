"""`calib_smoother`: the smoother at the current parameters."""

from dataclasses import dataclass

from dsgecli.language.statements import Command
from dsgecli.tasks.estimation.analyses import FilterOptions
from dsgecli.tasks.findings.choosing import PointOptions, subject_of_command
from dsgecli.tasks.findings.smoothing import smoothed_results
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(PointOptions, FilterOptions):
    HARMLESS = PointOptions.HARMLESS | FilterOptions.HARMLESS


def run(session: Session, statement: Command) -> None:
    options = session.options(Options, statement)
    subject = subject_of_command(session, statement, options, "calibration")
    for result in smoothed_results(
        subject, filtered=options.filtered_vars, steps_ahead=options.filter_step_ahead, brief=True
    ):
        session.report(result)
