"""What a model knows of the planner who closes it."""

from dataclasses import dataclass

from dsgecli.errors import InputError, Place
from dsgecli.language.statements import Statement
from dsgecli.model.graph import Node


@dataclass(frozen=True, eq=False)
class Planner:
    """The private economy's equations come first, and the planner's are in the `rows` after them.

    Under commitment those are the first-order conditions, and the `multipliers` are the last declared variables.
    Under discretion they only hold the instruments at their steady values: the policy has no equations, and is
    found from the derivatives of the others.
    """

    commits: bool
    # In current variables, auxiliary ones among them. Under discretion a lead in it stands for its expectation.
    objective: Node
    # The objective of `lead` periods ago, which is known by now. It is in current variables too.
    realised: Node
    lead: int
    # Positions among the parameters, and among the variables.
    discount: int
    instruments: tuple[int, ...]
    multipliers: range
    rows: range
    # The number of variables that the file itself declares.
    own_count: int
    # The file with the multipliers and the conditions written into it.
    statements: tuple[Statement, ...]
    place: Place
    objective_place: Place
    # Under perfect foresight, the auxiliary variables that hold what a lead in the objective asks of a later period.
    promises: tuple[int, ...] = ()

    def require_equations(self, what: str) -> None:
        if not self.commits:
            message = f"policy under discretion is found to first order only, so {what} cannot use it"
            remedy = "use `order = 1`, or commitment (`ramsey_model`), which works with every method"
            raise InputError("unsupported-command", message, self.place, help=remedy)
