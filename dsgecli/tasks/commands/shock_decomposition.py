"""`shock_decomposition`: each variable's history as the sum of what the shocks have added."""

from dataclasses import dataclass

from dsgecli.language.statements import Command
from dsgecli.tasks.commands.shock_groups import groups_named
from dsgecli.tasks.findings.choosing import PointOptions, subject_of_command
from dsgecli.tasks.findings.smoothing import decomposition_results
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(PointOptions):
    FRESH = PointOptions.FRESH | {"use_shock_groups"}
    REFUSED = {**PointOptions.REFUSED, "with_epilogue": "", "init_state": ""}

    use_shock_groups: bool | str = False


def run(session: Session, statement: Command) -> None:
    options, groups = session.options(Options, statement), None
    if name := options.use_shock_groups:
        groups = groups_named(session, session.shock_groups, "default" if name is True else name, statement.place)
    for result in decomposition_results(subject_of_command(session, statement, options), groups, brief=True):
        session.report(result)
