"""`steady`."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsgecli import messages
from dsgecli.arrays import Ints
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.model.model import Model
from dsgecli.results.result import VALUE, Array, Axis, Result, Table
from dsgecli.solution.bounds import COMPLEMENTARITY_SOLVERS
from dsgecli.solution.steady_state import SteadyState
from dsgecli.state.scenario import Scenario
from dsgecli.state.solving import after_homotopy, steady_state
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True, finds_steady_state=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = frozenset({"maxit", "tolx", "markowitz", "fsolve_options"})
    PERSISTENT = True
    UNSHARED = HARMLESS | {"solve_algo", "tolf", "noprint"}

    solve_algo: int = 4

    tolf: float | None = limited(None, minimum=0)
    nocheck: bool = False
    noprint: bool = False
    # The three modes differ in their steps only; ours adapt.
    homotopy_mode: int = limited(0, choices=(0, 1, 2, 3))
    homotopy_steps: int = limited(10, minimum=1)
    homotopy_force_continue: bool = False

    def applied(self, values: CurrentValues) -> CurrentValues:
        return values.tolerating(self.tolf or 0).unchecked(self.nocheck)


def run(
    statement: Command, options: Options, values: CurrentValues, scenario: Scenario
) -> Iterator[CurrentValues | Result]:
    yield (values := options.applied(values))
    if options.homotopy_mode and not scenario.homotopy:
        message = "`homotopy_mode` needs a `homotopy_setup` block before `steady`"
        raise InputError("out-of-order", message, statement.place)
    if options.homotopy_mode:
        if not statement.has_option("homotopy_mode"):
            messages.note(f"`steady` at {statement.place} repeats the homotopy; `homotopy_mode = 0` would not")
        values = after_homotopy(
            values, scenario.homotopy, options.homotopy_steps, statement.place, may_stop=options.homotopy_force_continue
        )
    elif scenario.homotopy and not statement.has_option("homotopy_mode"):
        messages.note(f"`steady` at {statement.place} has no `homotopy_mode`, so it does not use `homotopy_setup`")
    steady = steady_state(values, bounded=options.solve_algo in COMPLEMENTARITY_SOLVERS)
    yield values.at(steady)
    yield from steady_state_results(values, steady, shown=not options.noprint)


def steady_state_results(
    values: CurrentValues, steady: SteadyState, variables: Ints | None = None, *, shown: bool = True
) -> list[Result]:
    """The steady state, and then what there is to say of any households in it."""
    results = [steady_state_result(values.model, steady, variables, shown=shown)]
    if values.model.households:
        from dsgecli.studies.household_distribution import household_results

        results += household_results(values.numbers, steady, shown=shown)
    return results


def unshown_steady_state(values: CurrentValues, steady: SteadyState) -> list[Result]:
    """For a command that solves the model. What was said of the households still stands if nothing has changed."""
    if values.stands_at(steady):
        return [steady_state_result(values.model, steady, shown=False)]
    return steady_state_results(values, steady, shown=False)


def steady_state_result(
    model: Model, steady: SteadyState, variables: Ints | None = None, *, shown: bool = True
) -> Result:
    variables = model.select() if variables is None else variables
    names, values = model.names_at(variables), steady.values[variables]
    table = Table("Steady state", ["variable", "value"], list(zip(names, values.tolist(), strict=True)))
    return Result("steady_state", {VALUE: Array(values, (Axis("variable", names),))}, [table] if shown else [])
