"""What `estimated_params` and the blocks that amend it have said so far, as numbers."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from dsgecli import messages
from dsgecli.errors import InputError, Problem, did_you_mean
from dsgecli.language.expressions import Expression
from dsgecli.language.statements import EstimatedRow
from dsgecli.priors.estimated import Prior, Shape
from dsgecli.priors.prior_rows import FLAT, PriorRow, make_prior

Evaluate = Callable[[Expression], float]
Key = tuple[str, frozenset[str]]


@dataclass(frozen=True)
class Row:
    """`prior` is None for maximum likelihood, and `start` where the file gives none."""

    source: EstimatedRow
    prior: Prior | None
    start: float | None
    lower: float = -math.inf
    upper: float = math.inf
    jump_scale: float | None = None
    # Where a normal prior is cut. Unlike the bounds, no later block moves these.
    ends: tuple[float, float] = (-math.inf, math.inf)

    @property
    def name(self) -> str:
        return name_of(self.source)

    @property
    def distribution(self) -> Prior:
        return self.prior or FLAT


def name_of(row: EstimatedRow) -> str:
    names = ", ".join(name.name for name in row.names)
    return names if row.kind == "parameter" else f"{row.kind} {names}"


def _key(row: EstimatedRow) -> Key:
    return row.kind, frozenset(name.name for name in row.names)


@dataclass
class EstimatedRows:
    rows: dict[Key, Row] = field(default_factory=dict)
    use_calibration: bool = False
    # The starting values that stand in for a missing calibration, by name.
    lent: dict[str, float] = field(default_factory=dict)

    def copy(self) -> "EstimatedRows":
        return EstimatedRows(dict(self.rows), self.use_calibration, dict(self.lent))

    def repeats(self, sources: Iterable[EstimatedRow]) -> bool:
        return any(_key(source) in self.rows for source in sources)

    def add(self, sources: Iterable[EstimatedRow], evaluate: Evaluate) -> None:
        """Every faulty row is reported in one error."""
        problems: list[Problem] = []
        for source in sources:
            try:
                if first := self.rows.get(_key(source)):
                    message, details = (f"`{first.name}` is estimated twice", [f"first at {first.source.place}"])
                    raise InputError("estimated-twice", message, source.place, details=details)
                self.rows[_key(source)] = _read(source, evaluate)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError.from_problems(problems)

    def set_starts(self, sources: Iterable[EstimatedRow], evaluate: Evaluate) -> None:
        for source in sources:
            (start,) = _amendment(source, evaluate, "START")
            if row := self._find(source):
                self.rows[_key(source)] = replace(row, start=start)

    def set_bounds(self, sources: Iterable[EstimatedRow], evaluate: Evaluate) -> None:
        for source in sources:
            bounds = _amendment(source, evaluate, "LOWER", "UPPER")
            if row := self._find(source):
                self.rows[_key(source)] = _bounded(row, *bounds)

    def remove(self, sources: Iterable[EstimatedRow]) -> None:
        for source in sources:
            if self._find(source):
                del self.rows[_key(source)]

    def _find(self, source: EstimatedRow) -> Row | None:
        row = self.rows.get(_key(source))
        if not row:
            name = name_of(source)
            hint = did_you_mean(name, (row.name for row in self.rows.values()))
            message = f"`{name}` is not in an `estimated_params` block above, so this row does nothing"
            messages.warn(Problem("not-estimated", message, source.place, help=hint))
        return row


def _numbers(fields: Sequence[Expression | None], count: int, evaluate: Evaluate) -> list[float | None]:
    """NaN is another way to write an empty field."""
    values = [math.nan if field is None else evaluate(field) for field in fields]
    return [None if math.isnan(value) else value for value in values] + [None] * (count - len(values))


def _misshapen(source: EstimatedRow, *forms: str) -> InputError:
    name = name_of(source)
    help = "write " + " or ".join(f"`{name}, {form};`" for form in forms)
    return InputError("estimated-row", f"the row of `{name}` has the wrong fields", source.place, help=help)


def _amendment(source: EstimatedRow, evaluate: Evaluate, *form: str) -> list[float | None]:
    if source.shape or len(source.fields) != len(form):
        raise _misshapen(source, ", ".join(form))
    return _numbers(source.fields, len(form), evaluate)


def _bounded(row: Row, lower: float | None, upper: float | None) -> Row:
    return replace(row, lower=-math.inf if lower is None else lower, upper=math.inf if upper is None else upper)


def _read(source: EstimatedRow, evaluate: Evaluate) -> Row:
    if len(source.fields) == 2 or len(source.fields) > 3 or len(source.prior_fields) > 5:
        prior = "SHAPE, MEAN, SD[, LOW, HIGH[, JUMP_SCALE]]"
        raise _misshapen(source, "START[, LOWER, UPPER]", f"[START, [LOWER, UPPER, ]]{prior}")
    start, lower, upper = _numbers(source.fields, 3, evaluate)
    row = _bounded(Row(source, None, start), lower, upper)
    if not source.shape:
        return row
    *numbers, jump_scale = _numbers(source.prior_fields, 5, evaluate)
    if jump_scale is not None and not 0 < jump_scale < math.inf:
        message = f"the jump scale of `{row.name}`, its row's last number, must be above 0"
        raise InputError("estimated-row", message, source.place)
    given = PriorRow(row.name, source.shape.lower(), source.place, *numbers)
    row = replace(row, prior=make_prior(given), jump_scale=jump_scale)
    if row.distribution.shape == Shape.NORMAL:
        low, high = -math.inf if given.low is None else given.low, math.inf if given.high is None else given.high
        # Ends that leave out the start are from a file for Dynare 5 or earlier, which reads past them.
        if low < high and low <= (row.distribution.a if start is None else start) <= high:
            return replace(row, ends=(low, high))
    _warn_of_idle_ends(given, row.distribution.shape)
    return row


def _warn_of_idle_ends(given: PriorRow, shape: Shape) -> None:
    """Dynare reads past them in silence, though they look like bounds."""
    if shape in (Shape.FLAT, Shape.UNIFORM, Shape.BETA):
        return
    ends = (given.low, given.high) if shape == Shape.NORMAL else (given.high,)
    if idle := [f"{end:g}" for end in ends if end is not None and math.isfinite(end)]:
        messages.warn(
            Problem(
                "prior-end-ignored",
                f"the {given.keyword} prior of `{given.name}` is not cut at {' or '.join(idle)}",
                given.place,
                help=f"bounds come first: `{given.name}, START, LOWER, UPPER, {given.keyword}, ...`",
            )
        )
