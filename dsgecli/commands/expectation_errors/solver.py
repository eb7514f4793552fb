"""`perfect_foresight_with_expectation_errors_solver`: a new path from each period that brings news."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.commands.perfect_foresight_solver import SolverOptions, reported, solved
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError, ModelError
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.findings import Findings, SimulatedPath
from dsgecli.state.solving import steady_state
from dsgecli.state.values import CurrentValues

TRAITS = Traits(path=("path", "Perfect foresight path"))


@dataclass(frozen=True)
class Options(SolverOptions):
    constant_simulation_length: bool = False


def run(
    statement: Command, options: Options, values: CurrentValues, findings: Findings
) -> Iterator[CurrentValues | Findings | Result]:
    if not (beliefs := findings.beliefs):
        help = "put `perfect_foresight_with_expectation_errors_setup(periods = ...);` before it"
        raise InputError("out-of-order", f"`{statement.keyword}` has nothing to solve", statement.place, help=help)
    ends, levels, shocks = beliefs.ends, None, beliefs.by_period[1][:0]
    for period, expected in beliefs.by_period.items():
        past = period - 1
        length = len(expected) - 1 + past * options.constant_simulation_length
        shocks = np.vstack([shocks[:past], expected[np.minimum(np.arange(past, length), len(expected) - 1)]])
        earlier_end = ends.last
        try:
            if levels is None or not np.array_equal(expected[-1], ends.last_shocks):
                values = values.with_numbers(shock_values=expected[-1])
                values = values.at(steady_state(values, bounded=options.uses_bounds))
            ends = replace(ends, last=values.numbers.guess, last_shocks=expected[-1])
            if levels is None:
                guess = SimulatedPath(np.tile(ends.last, (length, 1)), shocks)
                levels = solved(statement.place, options, values, ends, guess).values
            else:
                added = np.tile(levels[-1], (length - len(levels), 1))
                added[:, : len(values.model.declared)] = earlier_end[: len(values.model.declared)]
                levels = np.vstack([levels, added])
                guess = SimulatedPath(levels[past:], shocks[past:])
                levels[past:] = solved(statement.place, options, values, ends, guess, levels[past - 1]).values
        except ModelError as error:
            details = (*error.problem.details, f"this is with what is known in period {period}, counted here as 1")
            raise ModelError.from_problems([replace(error.problem, details=details)]) from error
    assert levels is not None
    yield values
    yield from reported(options, values, replace(findings, path_ends=ends), SimulatedPath(levels, shocks))
