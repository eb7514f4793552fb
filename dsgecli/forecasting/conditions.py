"""Conditions on a forecast, as formulas in the model's series, and the errors that name them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.errors import InputError, Place
from dsgecli.language.expressions import Expression
from dsgecli.language.judgement import Condition, text_at
from dsgecli.language.scenario_file import Judgement
from dsgecli.model.declarations import position_of
from dsgecli.studies.binding import Binder, matched
from dsgecli.studies.formulas import CONSTANT, LINEAR, Formula, Paths, applied, lengths


@dataclass(frozen=True, eq=False)
class Target:
    """`formula` is to be zero, give or take the `noise`; or else it is to lie within the `limits`."""

    formula: Formula
    place: Place
    noise: Formula | None = None
    limits: tuple[Formula, Formula] | None = None

    @property
    def last_period(self) -> int:
        return max(period for _, period in self.formula.cells)

    @property
    def quoted(self) -> str:
        return f"`{text_at(self.place)}`" + (f" ({self.place.file}:{self.place.line})" if self.place.line else "")

    def constant(self, formula: Formula, paths: Paths) -> Floats:
        """Its noise or one of its limits, for each of its periods."""
        return np.broadcast_to(formula.on(replace(paths, unit=np.ones(1)))[:, 0], self.formula.length)


@dataclass(frozen=True, eq=False)
class Conditions:
    """Those that are met together: by the shocks in `using`, or if there are none, by all that is unknown.

    If they `are_searched`, the shocks are found on each simulated path, since constraints make it nonlinear in them.
    """

    points: tuple[Target, ...]
    ranges: tuple[Target, ...]
    using: Ints
    announced: bool = False
    are_searched: bool = False

    @property
    def targets(self) -> tuple[Target, ...]:
        return (*self.points, *self.ranges)


def bound_conditions(binder: Binder, judgement: Judgement) -> tuple[Conditions, ...]:
    """In the order in which they are met. No shock to come can move the past, so what is said of it comes first."""
    model, origin = binder.model, binder.timeline.length
    targets = [_target(binder, each) for each in judgement.conditions]
    using = sorted({position_of(each.name, each.place, model.shocks, "a shock") for each in judgement.using})
    later = [each for each in targets if each.last_period >= origin]
    if (using or judgement.announced) and not later:
        place = judgement.announced or judgement.using[0].place
        message = "there is no condition on the forecast periods for the shocks to meet"
        raise InputError("bad-condition", message, place, help="add one, such as 'rate[1:4] = 2'")
    if judgement.announced:
        using = using or _own_shocks(later, len(model.declared), judgement.announced)
        _require_announceable(binder, later, judgement.announced)
    if not using:
        return (_together(targets, []),) if targets else ()
    if earlier := [each for each in targets if each not in later]:
        messages.note(f"{listed(earlier)}: what is said of the past revises all that is unknown, and comes first")
    steered = replace(_together(later, using), announced=bool(judgement.announced))
    return (_together(earlier, []), steered) if earlier else (steered,)


def values_of(targets: Sequence[Target], paths: Paths) -> Floats:
    """(the targets' periods, one after another; columns)."""
    return np.vstack([np.zeros((0, len(paths.unit))), *(each.formula.on(paths) for each in targets)])


def owners(targets: Sequence[Target], rows: Iterable[int]) -> list[Target]:
    """Those that these rows of `values_of` belong to."""
    by_row = [each for each in targets for _ in range(each.formula.length)]
    return list(dict.fromkeys(by_row[row] for row in rows))


def scales_of(targets: Sequence[Target], paths: Paths) -> Floats:
    """For each row of `values_of`, the size beside which a move is mere rounding: that of the series in it."""
    least = 1e-6 * lengths(paths.values[-1, :, 1:]).max() or 1.0
    largest = [max(lengths(paths.values[:, paths.rows(each.formula.series), 1:]).max(), least) for each in targets]
    return np.repeat(largest, [each.formula.length for each in targets])


def listed(targets: Sequence[Target]) -> str:
    *others, last = (each.quoted for each in targets)
    return f"{', '.join(others)} and {last}" if others else last


def _together(targets: Sequence[Target], using: Sequence[int]) -> Conditions:
    points, ranges = (tuple(each for each in targets if bool(each.limits) == kind) for kind in (False, True))
    return Conditions(points, ranges, np.array(using, dtype=np.int64))


def _target(binder: Binder, condition: Condition) -> Target:
    def constant(node: Expression) -> Formula:
        if (found := binder.bound(node)).degree != CONSTANT:
            raise InputError("bad-condition", "this must be a number, or a formula in parameters", node.place)
        return found

    formula, place = binder.bound(condition.left), condition.place
    if values := [binder.bound(each) for each in condition.values]:
        if values[1:] and (len(values) != formula.length or any(each.length > 1 for each in values)):
            message = f"there are {len(values)} values for {messages.counted(formula.length, 'period')}"
            raise InputError("bad-condition", message, place, help="give one value for all, or one for each")
        formula = matched("-", [formula, applied("list", *values) if values[1:] else values[0]], place)
    if formula.degree != LINEAR:
        message = "a condition must be linear in dated variables and shocks"
        help = "add and subtract them, and multiply by numbers; a growth rate is a difference of logs"
        raise InputError("bad-condition", message, condition.left.place, help=help)
    if min(period for _, period in formula.cells) < 0:
        raise InputError("bad-date", "this needs a period from before the first", condition.left.place)
    limits = condition.limits and (constant(condition.limits[0]), constant(condition.limits[1]))
    return Target(formula, place, constant(condition.noise) if condition.noise else None, limits)


def _own_shocks(targets: Sequence[Target], variables: int, place: Place) -> list[int]:
    """Conditions on shocks alone say which shocks are announced."""
    series = sorted({each for target in targets for each in target.formula.series.tolist()})
    if series[0] < variables:
        message = "an announcement needs the shocks that carry it out"
        raise InputError("bad-condition", message, place, help="name them with `using`")
    return [each - variables for each in series]


def _require_announceable(binder: Binder, targets: Sequence[Target], place: Place) -> None:
    binder.model.refuse_households("an announced path in a forecast", place)
    if binder.model.planner:
        binder.model.planner.require_equations("an announced path")
    for target in (each for each in targets if each.limits):
        help = "announce a path, or let surprises keep to the range"
        raise InputError("bad-condition", "`announced` does not work with a range", target.place, help=help)
