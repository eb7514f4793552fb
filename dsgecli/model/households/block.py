"""What a model knows of its households."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from dsgecli.errors import InputError, Place
from dsgecli.language.statements import Definition, Equation, ModelFile, Symbol
from dsgecli.model.graph import Graph, Kind, Node

_NOT_BESIDE_HOUSEHOLDS = {
    "occbin_constraints": "OccBin",
    **dict.fromkeys(("ramsey_model", "discretionary_policy", "planner_objective"), "a planner"),
    **dict.fromkeys(("trend_var", "log_trend_var"), "a trend variable"),
}


@dataclass(frozen=True)
class Complementarity:
    """The equation's residual is at least zero on the `lower` bound, at most zero on the `upper`, and else zero."""

    equation: int
    variable: int
    lower: Node | None
    upper: Node | None


@dataclass(frozen=True)
class ExpectedTerm:
    """The `integrand` is dated as next period sees it. It is close to a line raised to one of the `exponents`."""

    integrand: Node
    exponents: tuple[Node, ...]


@dataclass(frozen=True)
class Price:
    """An aggregate as households read it, at one date. Its `node` is in the aggregate model's graph."""

    name: str
    node: Node


@dataclass(frozen=True)
class Total:
    """`SUM(integrand)`, which is the aggregate model's variable at `position`."""

    name: str
    integrand: Node
    position: int


@dataclass(frozen=True)
class Budget:
    """Its equation, the variable that is `consumption`, and the states that are `assets`."""

    equation: int
    consumption: int
    assets: tuple[int, ...]


@dataclass(frozen=True)
class GridFormula:
    """A line of the short form. Each argument is a matrix of formulas in the parameters."""

    function: str
    arguments: tuple[tuple[tuple[Node, ...], ...], ...]
    place: Place


@dataclass(frozen=True, eq=False)
class Households:
    """The `graph` is their own. Its shocks are the idiosyncratic ones, and its parameters are the model's.

    Its variables are the households' own, of which the `states` have a lag too; then the `expectations`; then the
    `prices`; and last a windfall, a transfer in units of consumption that is zero but for marginal propensities.
    """

    name: str
    place: Place
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    symbols: Mapping[str, Symbol]
    states: tuple[int, ...]
    equations: tuple[Equation, ...]
    locals: tuple[Definition, ...]
    graph: Graph
    residuals: tuple[Node, ...]
    bounds: tuple[Complementarity, ...]
    expectations: tuple[ExpectedTerm, ...]
    prices: tuple[Price, ...]
    totals: tuple[Total, ...]
    grids: Mapping[str, GridFormula]
    budget: Budget | None
    # The aggregate model's variables that keep room for a summary of the distribution.
    spare_states: range

    @property
    def state_names(self) -> tuple[str, ...]:
        return tuple(self.variables[state] for state in self.states)

    @cached_property
    def parameters(self) -> list[int]:
        """The positions of those that the households' problem or their grids hold."""
        roots = [*self.residuals, *(each.integrand for each in self.expectations)]
        roots += [each.integrand for each in self.totals]
        roots += [level for bound in self.bounds for level in (bound.lower, bound.upper) if level is not None]
        roots += [node for grid in self.grids.values() for matrix in grid.arguments for row in matrix for node in row]
        return sorted(leaf.position for leaf in self.graph.leaves_in(roots) if leaf.kind == Kind.PARAMETER)

    def refusal(self, what: str, place: Place | None = None) -> InputError:
        return _refusal(what, place or self.place)


def refuse_beside_households(source: ModelFile) -> None:
    for statement in source.statements if "heterogeneity_dimension" in source.keywords else ():
        if statement.keyword in _NOT_BESIDE_HOUSEHOLDS:
            raise _refusal(f"{_NOT_BESIDE_HOUSEHOLDS[statement.keyword]} (`{statement.keyword}`)", statement.place)


def _refusal(what: str, place: Place) -> InputError:
    message = f"{what} is not supported in a model with heterogeneous households"
    remedy = (
        "such a model is solved to first order; `perfect_foresight_solver` gives its nonlinear paths, bounds included"
    )
    return InputError("unsupported-with-households", message, place, help=remedy)
