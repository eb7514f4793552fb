"""The statements of a model file. Keywords and option names are in lower case; users' names keep theirs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Literal

from dsgecli.errors import Place
from dsgecli.language.expressions import Expression, Name
from dsgecli.language.source_map import ExpandedText

# A bare flag is True. Words, file names, dates and quoted text are strings. Brackets and parentheses
# give tuples, with numeric ranges such as [1:4] written out.
OptionValue = bool | float | str | tuple["OptionValue", ...]


@dataclass(frozen=True)
class Option:
    name: str
    value: OptionValue
    place: Place


@dataclass(frozen=True)
class FormulaOption(Option):
    """Its `value` is the formula's text."""

    formula: Expression


@dataclass(frozen=True, kw_only=True)
class Statement:
    """`keyword` picks the command that runs the statement; `place` is that of the keyword."""

    keyword: str
    place: Place
    options: tuple[Option, ...] = ()

    def has_option(self, name: str) -> bool:
        return any(option.name == name for option in self.options)

    def place_of(self, option: str) -> Place:
        return next((given.place for given in self.options if given.name == option), self.place)


@dataclass(frozen=True)
class Symbol:
    name: str
    place: Place
    tex: str = ""
    attributes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Declaration(Statement):
    """var, varexo, varexo_det, parameters, model_local_variable, predetermined_variables, varobs."""

    symbols: tuple[Symbol, ...]


@dataclass(frozen=True, kw_only=True)
class Assignment(Statement):
    """`name = value;` for a declared name. The keyword is `assignment`."""

    name: str
    value: Expression


@dataclass(frozen=True)
class Equation:
    """`left = right;`, or `left;` alone. A bare tag such as [static] has an empty value.

    A complementarity condition after the equation is kept as its `mcp` tag.
    """

    left: Expression
    right: Expression | None
    tags: Mapping[str, str]
    place: Place

    @property
    def sides(self) -> tuple[Expression, ...]:
        return (self.left,) if self.right is None else (self.left, self.right)


@dataclass(frozen=True)
class Definition:
    """`name = value;` inside a block; `[a, b] = f(x);` has several targets. histval's `k(0)` has a shift."""

    targets: tuple[Name, ...]
    value: Expression
    place: Place
    # Written `x += v` or `x *= v`, so that the value is the operation on x and v.
    is_update: bool = False


@dataclass(frozen=True, kw_only=True)
class ModelBlock(Statement):
    locals: tuple[Definition, ...]
    equations: tuple[Equation, ...]


@dataclass(frozen=True, kw_only=True)
class HouseholdBlock(Statement):
    """`model(heterogeneity = NAME)`. It is no `ModelBlock`, since what edits or reads those means the aggregates."""

    locals: tuple[Definition, ...]
    equations: tuple[Equation, ...]


@dataclass(frozen=True)
class GridLine:
    """`name = function(arguments);`. Each argument is a matrix, by rows; a number is one of a single element."""

    name: Name
    function: Name
    arguments: tuple[tuple[tuple[Expression, ...], ...], ...]
    place: Place


@dataclass(frozen=True, kw_only=True)
class GridsBlock(Statement):
    lines: tuple[GridLine, ...]


@dataclass(frozen=True, kw_only=True)
class DefinitionsBlock(Statement):
    """initval, endval, histval, steady_state_model, and observation_trends with its `name (value);`."""

    definitions: tuple[Definition, ...]


@dataclass(frozen=True)
class ShockSize:
    """`var e = v;` and `var e, u = c;` are of kind var; `var e; stderr s;` and `corr e, u = r;` the rest."""

    kind: Literal["var", "stderr", "corr"]
    names: tuple[Name, ...]
    value: Expression
    place: Place


# Periods, or dates as they were written.
Span = tuple[int, int] | tuple[str, str]


@dataclass(frozen=True)
class ShockPath:
    """`var e; periods 1:3 5; values a b;`. Each span is (first, last), both included."""

    name: Name
    spans: tuple[Span, ...]
    values: tuple[Expression, ...]
    place: Place
    # Or `add` or `multiply`, which revise what was expected.
    operation: str = "values"
    # The shock that is to hold a variable to this path.
    instrument: Name | None = None


@dataclass(frozen=True, kw_only=True)
class ShocksBlock(Statement):
    """shocks, mshocks, conditional_forecast_paths."""

    entries: tuple[ShockSize | ShockPath, ...]


@dataclass(frozen=True)
class EstimatedRow:
    """`[stderr|corr] names, fields..., [shape, prior_fields...];`. An empty field is None."""

    kind: Literal["parameter", "stderr", "corr"]
    names: tuple[Name, ...]
    fields: tuple[Expression | None, ...]
    shape: str | None
    prior_fields: tuple[Expression | None, ...]
    place: Place


@dataclass(frozen=True, kw_only=True)
class EstimatedBlock(Statement):
    """estimated_params, and its _init, _bounds and _remove blocks."""

    rows: tuple[EstimatedRow, ...]


@dataclass(frozen=True, kw_only=True)
class RowsBlock(Statement):
    """Rows of comma-separated expressions: matched_moments (with leads and lags), homotopy_setup."""

    rows: tuple[tuple[Expression, ...], ...]


@dataclass(frozen=True, kw_only=True)
class ShockGroupsBlock(Statement):
    groups: tuple[tuple[str, tuple[Name, ...]], ...]


@dataclass(frozen=True)
class Clause:
    """A line of `occbin_constraints`: `name 'text';`, or a keyword such as `bind` and an expression."""

    keyword: str
    value: str | Expression
    place: Place


@dataclass(frozen=True, kw_only=True)
class ConstraintsBlock(Statement):
    clauses: tuple[Clause, ...]


@dataclass(frozen=True)
class MatchedResponse:
    """`var y; varexo e; periods ...; values ...; [weights ...;]`; the path's name is the variable."""

    shock: Name
    path: ShockPath
    weights: tuple[Expression, ...]


@dataclass(frozen=True, kw_only=True)
class MatchedIrfsBlock(Statement):
    responses: tuple[MatchedResponse, ...]


@dataclass(frozen=True)
class Restriction:
    """A response of `first` to `second`, or a moment of the two, must lie within the bounds at one of the `lags`."""

    first: Name
    second: Name
    lags: range | None
    bounds: tuple[Expression, Expression]
    place: Place


@dataclass(frozen=True)
class Target:
    """An equation in steady states and moments, and a name that is `free` to move: a parameter or a shock's size."""

    free: str
    equation: Equation


@dataclass(frozen=True, kw_only=True)
class TargetsBlock(Statement):
    targets: tuple[Target, ...]


@dataclass(frozen=True, kw_only=True)
class RestrictionsBlock(Statement):
    """irf_calibration, moment_calibration."""

    restrictions: tuple[Restriction, ...]


@dataclass(frozen=True, kw_only=True)
class EquationRemoval(Statement):
    """model_remove, and the head of model_replace. An equation goes if it has all the tags of one selector."""

    selectors: tuple[Mapping[str, str], ...]


@dataclass(frozen=True, kw_only=True)
class Command(Statement):
    """`keyword(options) names;`. Values with no name, as in `resid(1)` or `periods 200;`, are `arguments`."""

    names: tuple[Name, ...] = ()
    arguments: tuple[OptionValue, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Unsupported(Statement):
    """A Dynare command or block whose contents are not read. It is refused by name if the run reaches it."""


@dataclass(frozen=True, kw_only=True)
class Native(Statement):
    """One line of MATLAB, from a `verbatim` block or not, less its comments. The keyword is `matlab`."""

    text: str


@dataclass(frozen=True)
class ModelFile:
    """`name` is the file's stem; paths in the file are relative to `folder`; `text` has macros expanded."""

    name: str
    folder: Path
    text: str
    statements: tuple[Statement, ...]
    expanded: ExpandedText

    @property
    def keywords(self) -> set[str]:
        return {statement.keyword for statement in self.statements}

    @property
    def matlab_text(self) -> str:
        return "\n".join(statement.text for statement in self.statements if isinstance(statement, Native))

    def before(self, statement: Statement) -> tuple[Statement, ...]:
        """All of them, if the statement is not the file's own."""
        return tuple(takewhile(lambda each: each is not statement, self.statements))
