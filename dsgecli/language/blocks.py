"""Gathers a block's parsed lines into its statement."""

from collections import deque
from dataclasses import replace
from typing import Any

from dsgecli.errors import InputError, Place
from dsgecli.language.keywords import BLOCKS
from dsgecli.language.line_builder import ShockLine
from dsgecli.language.statements import (
    ConstraintsBlock,
    Definition,
    DefinitionsBlock,
    Equation,
    EstimatedBlock,
    GridsBlock,
    MatchedIrfsBlock,
    MatchedResponse,
    ModelBlock,
    Option,
    RestrictionsBlock,
    RowsBlock,
    ShockGroupsBlock,
    ShockPath,
    ShocksBlock,
    ShockSize,
    Statement,
    TargetsBlock,
)


def build_block(keyword: str, place: Place, options: tuple[Option, ...], lines: list[Any]) -> Statement:
    head: dict[str, Any] = {"keyword": keyword, "place": place, "options": options}
    match BLOCKS[keyword]:
        case "model_line":
            local = tuple(line for line in lines if isinstance(line, Definition))
            equations = tuple(line for line in lines if isinstance(line, Equation))
            return ModelBlock(**head, locals=local, equations=equations)
        case "definition" | "trend":
            return DefinitionsBlock(**head, definitions=tuple(lines))
        case "estimated_row":
            return EstimatedBlock(**head, rows=tuple(lines))
        case "row" | "weight" | "impulse":
            return RowsBlock(**head, rows=tuple(lines))
        case "constraint_line":
            return ConstraintsBlock(**head, clauses=tuple(lines))
        case "restriction":
            return RestrictionsBlock(**head, restrictions=tuple(lines))
        case "target_line":
            return TargetsBlock(**head, targets=tuple(lines))
        case "grid_line":
            return GridsBlock(**head, lines=tuple(lines))
        case "shock_group":
            return ShockGroupsBlock(**head, groups=tuple(lines))
    pending = deque(lines)
    entries: list[Any] = []
    readers = {"matched_irfs": _matched_response, "perfect_foresight_controlled_paths": _controlled_path}
    while pending:
        entries.append(readers.get(keyword, _shock_entry)(pending))
    if keyword == "matched_irfs":
        return MatchedIrfsBlock(**head, responses=tuple(entries))
    return ShocksBlock(**head, entries=tuple(entries))


def _shock_entry(pending: deque[ShockLine]) -> ShockSize | ShockPath:
    line = pending.popleft()
    if line.keyword == "corr" and len(line.names) == 2 and line.values:
        return ShockSize("corr", line.names, line.values[0], line.place)
    if line.keyword == "corr":
        raise _misshapen(line, "a correlation has the form `corr e, u = value;`")
    if line.keyword != "var":
        raise _misshapen(line, f"`{line.keyword}` needs a line such as `var e;` before it")
    if line.values and len(line.names) <= 2:
        return ShockSize("var", line.names, line.values[0], line.place)
    if len(line.names) > 1:
        raise _misshapen(line, "`var` takes one shock here, or two in a covariance `var e, u = value;`")
    if pending and pending[0].keyword == "stderr":
        return ShockSize("stderr", line.names, pending.popleft().values[0], line.place)
    if pending and pending[0].keyword == "periods":
        return _path(line, pending)
    raise _misshapen(line, f"`var {line.names[0].name};` needs `stderr`, or `periods` and `values`, after it")


def _path(head: ShockLine, pending: deque[ShockLine]) -> ShockPath:
    periods = _take(pending, "periods", head)
    revises = pending and pending[0].keyword in ("add", "multiply", "scales")
    values = pending.popleft() if revises else _take(pending, "values", periods)
    if len(values.values) not in (1, len(periods.spans)):
        counts = f"{len(periods.spans)} period(s) or range(s) but {len(values.values)} values"
        hint = "give one value for each, and put any formula in parentheses"
        raise InputError("syntax", f"`{head.names[0].name}` has {counts}", values.place, help=hint)
    return ShockPath(head.names[0], periods.spans, values.values, head.place, values.keyword)


def _controlled_path(pending: deque[ShockLine]) -> ShockPath:
    if (variable := pending.popleft()).keyword != "exogenize":
        raise _misshapen(variable, "each path begins with `exogenize y;`")
    path, shock = _path(variable, pending), _take(pending, "endogenize", variable)
    _require_one_name(variable, shock)
    return replace(path, instrument=shock.names[0])


def _require_one_name(*lines: ShockLine) -> None:
    for line in lines:
        if len(line.names) > 1 or line.values:
            raise _misshapen(line, f"`{line.keyword}` takes one name here")


def _matched_response(pending: deque[ShockLine]) -> MatchedResponse:
    first = pending.popleft()
    if first.keyword not in ("var", "varexo"):
        raise _misshapen(first, "each response begins with `var y; varexo e;`")
    second = _take(pending, "varexo" if first.keyword == "var" else "var", first)
    variable, shock = (first, second) if first.keyword == "var" else (second, first)
    _require_one_name(variable, shock)
    path = _path(variable, pending)
    weights = pending.popleft().values if pending and pending[0].keyword == "weights" else ()
    return MatchedResponse(shock.names[0], path, weights)


def _take(pending: deque[ShockLine], keyword: str, previous: ShockLine) -> ShockLine:
    if not pending or pending[0].keyword != keyword:
        raise _misshapen(previous, f"`{keyword} ...;` must follow this")
    return pending.popleft()


def _misshapen(line: ShockLine, message: str) -> InputError:
    return InputError("syntax", message, line.place)
