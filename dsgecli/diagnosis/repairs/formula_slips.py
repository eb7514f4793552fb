"""Edits that undo a slip in a formula: a sign, brackets, a ratio upside down, `exp` or `log`."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from dsgecli.diagnosis.repairs.edits import Edit, Splice, sides_of, with_nodes
from dsgecli.diagnosis.repairs.formula import Formula, is_phrase, shortened, wrapped_name
from dsgecli.language.expressions import Expression, Name, Number, Operation

_OTHER = {"+": "-", "-": "+", "*": "/", "/": "*", "exp": "log", "log": "exp"}
_TOKEN = re.compile(r"(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?|\w+|\S")
_LONGEST_BRACKET = 4


def signs(formula: Formula) -> Iterator[Edit]:
    leading = [side for side in sides_of(formula.line)[-1:] if not _is_sum(side)]
    for node in formula.nodes:
        if not isinstance(node, Operation):
            continue
        start, first = node.place.span[0], node.operands[0]
        if _is_sum(node) and (at := formula.operator_at(node)) is not None:
            other, second = _OTHER[node.operator], node.operands[1]
            is_complement = isinstance(first, Number) and first.value == 1 and isinstance(second, Name)
            cues = {"sign": 1.0, "to_minus": other == "-", "complement": is_complement * (1 if other == "-" else -1)}
            edit = formula.node_edit(cues, [Splice(at, at + 1, other)], node, replace(node, operator=other))
            rest = shortened(formula.text(at + 1, node.place.span[1]))
            yield (
                edit
                if is_phrase(node)
                else replace(edit, advice=f"write `{other} {rest}` for `{node.operator} {rest}`")
            )
            leading += [first] if not _is_sum(first) and not isinstance(first, Number) else []
        elif node.operator == "neg":
            follows_term = re.search(r"[\w)]\s*\Z", formula.text(formula.start, start))
            yield formula.node_edit(
                {"stray_minus": 1}, [Splice(start, start + 1, "+" if follows_term else "")], node, first
            )
        elif node.operator == "^" and isinstance(power := node.operands[1], Name):
            begin, end = power.place.span
            bracket = "" if formula.text(begin - 1, begin) == "(" else "("
            splices = [Splice(begin, begin, f"{bracket}-"), *([Splice(end, end, ")")] if bracket else [])]
            yield formula.node_edit({"lost_minus": 1}, splices, node, replace(node, operands=(first, _negative(power))))
    for term in leading:
        start = term.place.span[0]
        if formula.text(start, start + 1) != "-" and any(term is node for node in formula.nodes):
            cues = {"lost_minus": 1.0, "leads_a_sum": term is not sides_of(formula.line)[-1]}
            yield formula.node_edit(cues, [Splice(start, start, "-")], term, _negative(term))


def _is_sum(node: Expression) -> bool:
    return isinstance(node, Operation) and node.operator in ("+", "-")


def _negative(node: Expression) -> Expression:
    return Operation("neg", (node,), node.place)


def ratios(formula: Formula) -> Iterator[Edit]:
    for node in formula.nodes:
        if isinstance(node, Operation) and node.operator in ("*", "/") and (at := formula.operator_at(node)):
            other, (start, end) = _OTHER[node.operator], node.place.span
            yield formula.node_edit({"ratio": 1}, [Splice(at, at + 1, other)], node, replace(node, operator=other))
            above, below = formula.text(start, at).strip(), formula.text(at + 1, end).strip()
            if node.operator == "/" and is_phrase(node):
                above = f"({above})" if len(_operand_ends(above)) > 1 else above
                upside_down = replace(node, operands=node.operands[::-1])
                yield formula.node_edit({"ratio": 1}, [Splice(start, end, f"{below}/{above}")], node, upside_down)


def brackets(formula: Formula) -> Iterator[Edit]:
    """Round an exponent or a denominator that stops short, or round the `1 - a` of `1 - a*b`."""
    for node in formula.nodes:
        if not isinstance(node, Operation) or node.operator not in ("^", "/", "+", "-"):
            continue
        first, at = node.operands[0], formula.operator_at(node)
        if at is None or (_is_sum(node) and not isinstance(first, Number)):
            continue
        rest = formula.text(at + 1, formula.start + len(formula.code))
        ends = [at + 1 + end for end in _operand_ends(rest)]
        opening = at + 1 + len(rest) - len(rest.lstrip())
        if _is_sum(node):
            opening, ends = node.place.span[0], [end for end in ends[:1] if end < node.place.span[1]]
        else:
            ends = ends[1 : _LONGEST_BRACKET if node.operator == "^" else 3]
        second = node.operands[1]
        is_idle = node.operator in "^/" and isinstance(second, Number) and second.value == 1
        for count, end in enumerate(ends):
            kind = "exponent_brackets" if node.operator == "^" else "other_brackets"
            splices = [Splice(opening, opening, "("), Splice(end, end, ")")]
            cues = {kind: 1.0, "idle_one": is_idle, "long_brackets": count}
            yield from formula.text_edit(cues, splices, (node.place.span[0], end))


def _operand_ends(text: str) -> list[int]:
    """Where each operand ends, up to the bracket or the `=` that closes them all."""
    ends: list[int] = []
    depth, last = 0, 0
    for token in _TOKEN.finditer(text):
        if not depth and token[0] in ")=,<>":
            break
        if not depth and token[0] in "+-*/^":
            ends += [last] if last else []
            last = 0
        else:
            depth, last = depth + (token[0] == "(") - (token[0] == ")"), token.end()
    return ends + ([last] if last else [])


def wrappers(formula: Formula) -> Iterator[Edit]:
    """`exp` or `log` put on or left off one use of a name; or, in a process, all its uses."""
    habits = formula.habits
    wraps = {id(inner): node for node in formula.nodes if (inner := wrapped_name(node)) and isinstance(node, Operation)}
    uses = [node for node in formula.nodes if isinstance(node, Name) and node.name in habits.variables]

    def rewrapped(use: Name, function: str) -> tuple[list[Splice], tuple[Expression, Expression]]:
        old = wraps.get(id(use), use)
        (before, after), (start, end) = old.place.span, use.place.span
        splices = [
            Splice(before, start, function + ("(" if function else "")),
            Splice(end, after, ")" if function else ""),
        ]
        return splices, (old, Operation(function, (use,), old.place) if function else use)

    def present(use: Name) -> str:
        return wraps[id(use)].operator if id(use) in wraps else ""

    for use in uses:
        total = sum(count for (name, _), count in habits.dates.items() if name == use.name)
        shares = {function: habits.wrapped[function, use.name] for function in ("exp", "log")}
        shares[""] = total - sum(shares.values())
        for function in [""] if present(use) else ["exp", "log"]:
            if shares[function] or total == 1:
                splices, pair = rewrapped(use, function)
                yield formula.node_edit(
                    {"wrapper": 1, "usual_wrapper": shares[function] / max(total - 1, 1)}, splices, *pair
                )
    for name in dict.fromkeys(use.name for use in uses):
        own = [use for use in uses if use.name == name]
        if len({use.shift for use in own}) > 1 and len(set(map(present, own))) == 1 and len(uses) - len(own) <= 2:
            for function in sorted({"", "exp", "log"} - {present(own[0])}):
                all_splices, pairs = zip(*(rewrapped(use, function) for use in own), strict=True)
                flat = [splice for each in all_splices for splice in each]
                yield formula.edit({"process_wrapper": 1}, flat, with_nodes(formula.line, pairs))


def terms(formula: Formula, known: Collection[str]) -> Iterator[Edit]:
    """A name left out, or taken for another. There are so many that only a value that matches can choose."""
    value = sides_of(formula.line)[-1]
    end = formula.start + len(formula.code)
    for name in known:
        extra = Name(name, 0, value.place)
        for operator in "+-" if _is_sum(value) else "+-*/":
            text = f" {operator} {name}" if operator in "+-" else operator + name
            longer = Operation(operator, (value, extra), value.place)
            yield formula.node_edit({"lost_term": 1}, [Splice(end, end, text)], value, longer)
        for node in formula.nodes:
            if isinstance(node, Name | Number):
                yield formula.node_edit({"wrong_name": 1}, [Splice(*node.place.span, name)], node, extra)
