"""`ramsey_model` and `discretionary_policy` made the model before any statement ran. Here their options are checked."""

from dataclasses import dataclass

from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.language.policy_commands import DISCOUNT, DISCRETION_OPTIONS
from dsgecli.language.statements import Command
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    # The policy under discretion is always found to machine precision.
    HARMLESS = DISCRETION_OPTIONS


def run(statement: Command, options: Options, values: CurrentValues) -> None:
    if (discount := values.value(DISCOUNT)) <= 0 or discount > 1:
        message = f"the planner's discount factor must be above 0 and at most 1, not {discount:g}"
        raise InputError("bad-option-value", message, statement.place_of("planner_discount"))
