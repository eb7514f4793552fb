"""`resid`: what the current values, or the closed form, leave in each static equation."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsgecli import messages
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import Command
from dsgecli.model.model import Model
from dsgecli.results.result import VALUE, Array, Axis, Cell, Result, Table
from dsgecli.solution.steady_state import given_steady_state, initial_guess
from dsgecli.state.values import CurrentValues

TRAITS = Traits(only_reports=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    non_zero: bool = False


def run(statement: Command, options: Options, model: Model, values: CurrentValues) -> Iterator[Result]:
    try:
        calibration = values.calibration(needs_shocks=False)
    except InputError as error:
        messages.note(f"no residuals at {statement.place}: {error.problem.message}")
        return
    point = given_steady_state(model, calibration) or initial_guess(model, calibration)
    residuals = model.static_residuals(point.point)[: len(model.declared)]
    rows: list[list[Cell]] = [
        [number, equation.tags.get("name", ""), equation.place.line, residual]
        for number, (equation, residual) in enumerate(zip(model.static_equations, residuals.tolist(), strict=False), 1)
        if not (options.non_zero and abs(residual) < 1e-12)
    ]
    table = Table("Residuals of the static equations", ["equation", "name", "line", "residual"], rows)
    yield (Result("residuals", {VALUE: Array(residuals, (Axis.counting("equation", len(residuals)),))}, [table]))
