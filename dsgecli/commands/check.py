"""`check`: the model's roots, and whether they give a unique stable solution."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.commands.steady import Options as SteadyOptions
from dsgecli.commands.steady import unshown_steady_state
from dsgecli.commands.traits import Traits
from dsgecli.errors import ExplainedError
from dsgecli.language.options import ALGORITHMS, limited
from dsgecli.language.statements import Command
from dsgecli.results.result import Array, Axis, Result, Table
from dsgecli.solution.first_order import STABILITY_LIMIT, Roots, model_roots
from dsgecli.state.solving import first_order, steady_state
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True)


@dataclass(frozen=True)
class Options(SteadyOptions):
    HARMLESS = ALGORITHMS | SteadyOptions.HARMLESS

    qz_criterium: float = limited(STABILITY_LIMIT, minimum=0)


def run(statement: Command, options: Options, values: CurrentValues) -> Iterator[CurrentValues | Result]:
    values = options.applied(values)
    model, limit, steady = values.model, options.qz_criterium, steady_state(values)
    yield (values := values.at(steady, only_looking=True))
    roots = model_roots(model, steady, limit)
    yield from unshown_steady_state(values, steady)
    yield roots_result(roots)
    yield replace(values, failed_check=None)
    if roots.forward_rule is None:
        try:
            first_order(values, limit)
        except ExplainedError as error:
            messages.note(f"`check` at {statement.place}: {error.verdict.message}")
            yield replace(values, failed_check=error)


def roots_result(roots: Roots) -> Result:
    axes = (Axis.counting("root", len(roots.values)),)
    parts = {"modulus": np.abs(roots.values), "real": roots.values.real, "imaginary": roots.values.imag}
    unique = roots.forward_rule is not None
    verdict = (
        f"{roots.unstable} unstable roots for {roots.forward_count} forward-looking variables: "
        f"the model has {'a' if unique else 'no'} unique stable solution: "
        f"the Blanchard-Kahn conditions {'hold' if unique else 'fail'}."
    )
    table = Table("Roots", list(parts), np.column_stack(list(parts.values())).tolist(), [verdict])
    facts = {"unstable": roots.unstable, "forward_looking": roots.forward_count, "unique_solution": unique}
    return Result("eigenvalues", {name: Array(values, axes) for name, values in parts.items()}, [table], facts)
