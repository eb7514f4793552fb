"""Assignment to a variable, or to a part of one however deep."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from dsgecli.matlab.evaluation import evaluate, subscripts
from dsgecli.matlab.failures import MatlabError, StatementError, Unknown, UnsupportedError
from dsgecli.matlab.frames import Frame
from dsgecli.matlab.indexing import delete, folded, positions_of, select, store, store_in_place
from dsgecli.matlab.limits import ELEMENTS_PER_STEP
from dsgecli.matlab.syntax import Constant, Indexed, Name, Step, Target
from dsgecli.matlab.values import (
    EMPTY,
    Object,
    Structs,
    Value,
    as_array,
    as_reals,
    as_text,
    cell_of,
    describe,
    holds_strings,
    is_cell,
    known,
    shape_of,
)


def assign(target: Target, value: Value, frame: Frame, deletes: bool = False) -> None:
    """`deletes` says that the value was written as a bare `[]`."""
    name, steps = target
    if not steps:
        frame.set(name, value)
        return
    current = frame.peek(name)
    current = EMPTY if current is None else current
    if len(steps) > 1 or steps[0].kind != "(" or isinstance(current, Object):
        frame.set(name, with_replaced(current, steps, value, frame, deletes))
        return
    chosen = subscripts(steps[0], known(current), frame)
    if name in frame.unaliased and not deletes and store_in_place(as_array(current), chosen, value):
        sizes = (
            side if isinstance(each, str) else math.prod(shape_of(each))
            for each, side in zip(chosen, shape_of(current), strict=False)
        )
        frame.interpreter.budget.spend(math.prod(sizes) // ELEMENTS_PER_STEP)
        return
    changed = delete(current, chosen) if deletes else store(current, chosen, known(value))
    frame.set(name, changed)
    if isinstance(changed, np.ndarray):
        frame.interpreter.budget.charge(changed)
        if changed is not current and frame.variables.get(name) is changed:
            frame.unaliased.add(name)


def listed_targets(target: Target, frame: Frame) -> list[Target]:
    """One for each of the cells of `c{1:2}`, or of the structs of `s.a` and `s(1:2).a`."""
    name, steps = target
    if not steps or steps[-1].kind == "(":
        return [target]
    is_implied = steps[-1].kind == "." and (len(steps) == 1 or steps[-2].kind != "(")
    if is_implied:
        steps = (*steps[:-1], Step("(", (Constant(":"),)), steps[-1])
    at = len(steps) - (1 if steps[-1].kind == "{" else 2)
    holder = _held(name, steps[:at], frame)
    if isinstance(holder, Object | Unknown) or (is_implied and not isinstance(holder, Structs)):
        return [target]
    chosen = subscripts(steps[at], holder, frame)
    extents = folded(shape_of(holder), len(chosen))
    axes = [(positions_of(*pair).ravel(order="F") + 1.0).tolist() for pair in zip(chosen, extents, strict=True)]
    frame.interpreter.budget.spend(math.prod(map(len, axes)))
    singles = (Step(steps[at].kind, tuple(map(Constant, backwards[::-1]))) for backwards in product(*axes[::-1]))
    return [Target(name, (*steps[:at], single, *steps[at + 1 :])) for single in singles]


def _held(name: str, steps: Sequence[Step], frame: Frame) -> Value:
    """Nothing, if the assignment has yet to make it."""
    if not frame.has(name):
        return EMPTY
    try:
        return evaluate(Indexed(Name(name), list(steps)), frame)
    except StatementError:
        return EMPTY


def with_replaced(current: Value, steps: Sequence[Step], value: Value, frame: Frame, deletes: bool) -> Value:
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(current, Object):
        return _with_part(current, steps, value, frame, deletes)
    vacant = 0 in shape_of(current)
    if step.kind == ".":
        name = as_text(evaluate(step.arguments[0], frame))
        if not vacant and not isinstance(current, dict):
            raise MatlabError(f"a {describe(current)} cannot be given the field `{name}`")
        struct = current if isinstance(current, dict) else {}
        frame.interpreter.budget.spend(len(struct) // 100)
        return {**struct, name: with_replaced(struct.get(name, EMPTY), rest, value, frame, deletes)}
    if isinstance(current, np.ndarray):
        frame.interpreter.budget.charge(current)
    chosen = subscripts(step, current, frame)
    if step.kind == "(":
        if not rest:
            return delete(current, chosen) if deletes else store(current, chosen, known(value))
        return store(current, chosen, with_replaced(_existing(current, chosen), rest, value, frame, deletes))
    if not is_cell(current):
        if not vacant:
            raise MatlabError(f"a {describe(current)} cannot be indexed with braces")
        current = cell_of([], (0, 0))
    if holds_strings(current):
        raise UnsupportedError("a string cannot be assigned through braces")
    inner = as_array(_existing(current, chosen))
    if inner.size > 1:
        raise UnsupportedError("several cells cannot be assigned through braces")
    content = with_replaced(inner.item() if inner.size else EMPTY, rest, value, frame, deletes)
    return store(current, chosen, cell_of([content]))


def _with_part(current: Object, steps: Sequence[Step], value: Value, frame: Frame, deletes: bool) -> Value:
    step, rest = steps[0], steps[1:]
    arguments = subscripts(step, current, frame)
    if rest:
        try:
            inner = current.part(step.kind, arguments)
        except MatlabError:
            inner = EMPTY
        value = with_replaced(inner, rest, value, frame, deletes)
    try:
        changed = current.with_part(step.kind, arguments, None if deletes and not rest else value)
    except MatlabError as error:  # MATLAB's classes take more assignments than ours.
        raise UnsupportedError(error.cause, error.place) from None
    for array in changed.arrays() if isinstance(changed, Object) else ():
        frame.interpreter.budget.charge(array)
    return changed


def _existing(current: Value, chosen: Sequence[Value]) -> Value:
    """The element that is about to change, or nothing if the array must grow first."""
    for subscript, extent in zip(chosen, folded(shape_of(current), len(chosen)), strict=False):
        if not isinstance(subscript, str) and as_reals(subscript).max(initial=0) > extent:
            return EMPTY
    return select(current, chosen)


def forget(target: Target, why: Unknown, frame: Frame) -> None:
    """Make the target unknown, sparing the other fields of the structs that hold it."""
    fields = 0
    for step in target.steps:
        if step.kind != "." or not isinstance(step.arguments[0], Constant):
            break
        fields += 1
    for depth in range(fields, -1, -1):
        try:
            return assign(Target(target.name, target.steps[:depth]), why, frame)
        except StatementError:
            continue
