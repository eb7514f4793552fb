"""`model_info`: the variables by their timing."""

import numpy as np

from dsgecli.language.statements import Command
from dsgecli.results.result import Result, Table
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    model = session.model
    static = np.setdiff1d(np.arange(len(model.declared)), np.union1d(model.states, model.forward))
    groups = {
        kind: [model.dated_name(position, shift) for position in positions.tolist()]
        for kind, positions, shift in (
            ("states", model.states, -1),
            ("forward", model.forward, 1),
            ("static", static, 0),
        )
    }
    notes = [f"{kind} ({len(names)}): {', '.join(names)}" for kind, names in groups.items()]
    session.report(Result("model_info", {}, [Table("Variables", notes=notes)], groups))
