"""`check`: the model's roots, and whether they give a unique stable solution."""

from dataclasses import dataclass

import numpy as np

from dsgecli import messages
from dsgecli.diagnosis.explain import ExplainedError
from dsgecli.language.statements import Command
from dsgecli.results.result import Array, Axis, Result, Table
from dsgecli.solution.first_order import STABILITY_LIMIT, Roots, find_roots, linearise
from dsgecli.tasks import solving
from dsgecli.tasks.options import ALGORITHMS, CommandOptions, limited
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = ALGORITHMS
    PERSISTENT = True

    qz_criterium: float = limited(STABILITY_LIMIT, minimum=0)


def run(session: Session, statement: Command) -> None:
    model, limit = session.model, session.options(Options, statement).qz_criterium
    with solving.values_kept(session):
        steady = solving.steady_state(session)
    roots = find_roots(linearise(model, steady), model.states, model.forward, limit)
    session.report(solving.steady_state_result(session, steady, shown=False))
    session.report(roots_result(roots))
    session.failed_check = None
    if roots.forward_rule is None:
        try:
            with solving.values_kept(session):
                solving.first_order(session, limit)
        except ExplainedError as error:
            messages.note(f"`check` at {statement.place}: {error.verdict.message}")
            session.failed_check = error


def roots_result(roots: Roots) -> Result:
    axes = (Axis.counting("root", len(roots.values)),)
    parts = {"modulus": np.abs(roots.values), "real": roots.values.real, "imaginary": roots.values.imag}
    unique = roots.forward_rule is not None
    verdict = (
        f"{roots.unstable} unstable roots for {roots.forward_count} forward-looking variables: "
        f"the model has {'a' if unique else 'no'} unique stable solution."
    )
    table = Table("Roots", list(parts), np.column_stack(list(parts.values())).tolist(), [verdict])
    facts = {"unstable": roots.unstable, "forward_looking": roots.forward_count, "unique_solution": unique}
    return Result("eigenvalues", {name: Array(values, axes) for name, values in parts.items()}, [table], facts)
