"""`regexp`, `regexprep` and their kin."""

import re
from collections.abc import Sequence

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import one_of
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.text import on_each
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.operators import aligned
from dsgecli.matlab.regular_expressions import Spans, compiled, search
from dsgecli.matlab.values import EMPTY, Struct, Value, as_array, as_text, as_texts, cell_of, is_cell, structs_of, tidy

_OUTPUTS = ("start", "end", "tokenextents", "match", "tokens", "names", "split")
_SWITCHES = ("once", "ignorecase", "matchcase", "emptymatch", "lineanchors", "dotexceptnewline", "forcecelloutput")


def _matches(call: Call, text: str, pattern: str, words: Sequence[str]) -> tuple[re.Pattern[str], list[Spans]]:
    if unknown := set(words) - {*_OUTPUTS, *_SWITCHES}:
        raise UnsupportedError(f"the option '{min(unknown)}' is not supported")
    ignores_case = "ignorecase" in words or (call.name == "regexpi" and "matchcase" not in words)
    wanted = {re.I: ignores_case, re.M: "lineanchors" in words, re.S: "dotexceptnewline" not in words}
    expression = compiled(pattern, sum(flag for flag, is_wanted in wanted.items() if is_wanted))
    found = search(expression, text, call.frame.interpreter.budget)
    found = [spans for spans in found if spans[0][1] > spans[0][0] or "emptymatch" in words]
    return expression, found[:1] if "once" in words else found


def _outputs(call: Call, text: str, pattern: str, words: Sequence[str]) -> dict[str, Value]:
    expression, found = _matches(call, text, pattern, words)
    groups = [spans[1:] or spans for spans in found]
    edges = [0, *(edge for spans in found for edge in spans[0]), len(text)]
    named: list[Struct] = [
        {name: text[slice(*spans[at])] for name, at in expression.groupindex.items()} for spans in found
    ]
    each: dict[str, list[Value]] = {
        "start": [spans[0][0] + 1.0 for spans in found],
        "end": [float(spans[0][1]) for spans in found],
        "tokenextents": [np.array(spans, dtype=float) + np.array([1, 0]) for spans in groups],
        "match": [text[slice(*spans[0])] for spans in found],
        "tokens": [cell_of(text[start:end] for start, end in spans) for spans in groups],
    }
    outputs: dict[str, Value] = {
        "names": tidy(structs_of(named, (1, -1) if named else (0, 0), list(expression.groupindex))),
        "split": cell_of(text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)),
    }
    nothing: dict[str, Value] = {"match": "", "tokens": cell_of([], (0, 0))}
    for name, items in each.items():
        if "once" in words:
            outputs[name] = items[0] if items else nothing.get(name, EMPTY)
        else:
            outputs[name] = tidy(np.array(items, dtype=float)) if name in ("start", "end") else cell_of(items)
    return outputs


@function("regexp regexpi", takes_call=True)
def _regexp(call: Call, value: Value, patterns: Value, *options: Value) -> tuple[Value, ...]:
    words = [as_text(option).lower() for option in options]
    order = dict.fromkeys([*(word for word in words if word in _OUTPUTS), *_OUTPUTS])
    if not (is_cell(value) or is_cell(patterns) or "forcecelloutput" in words):
        outputs = _outputs(call, as_text(value), as_text(patterns), words)
        return tuple(outputs[name] for name in order)
    texts, each = np.broadcast_arrays(*aligned(*(cell_of(as_texts(side), (-1,)) for side in (value, patterns))))
    shape = next(
        (as_array(side).shape for side in (value, patterns) if is_cell(side) and as_array(side).size == texts.size),
        (1, 1),
    )
    results = [_outputs(call, text, pattern, words) for text, pattern in zip(texts, each, strict=True)]
    return tuple(cell_of((outputs[name] for outputs in results), shape) for name in order)


def _replaced(call: Call, text: str, pattern: str, replacement: str, words: Sequence[str]) -> str:
    if "${" in replacement:
        raise UnsupportedError("a replacement cannot run a command")
    expression, found = _matches(call, text, pattern, words)
    template = re.findall(r"\$\d|\$<\w+>|\\.|[^$\\]+|.", replacement, re.DOTALL)
    call.frame.interpreter.budget.spend(len(found) * len(template) // 5)
    pieces, done, length = [], 0, 0
    for spans in found:
        pieces.append(text[done : spans[0][0]])
        for piece in template:
            if piece[0] == "$" and piece[1:]:
                at = int(piece[1]) if len(piece) == 2 else expression.groupindex.get(piece[2:-1], len(spans))
                piece = text[slice(*spans[at])] if at < len(spans) else piece
            elif piece[0] == "\\" and piece[1:]:
                piece = {"n": "\n", "t": "\t", "r": "\r"}.get(piece[1], piece[1])
            check_shape([length := length + len(piece)])
            pieces.append(piece)
        done = spans[0][1]
    return "".join(pieces) + text[done:]


@function("regexprep", takes_call=True)
def _regexprep(call: Call, value: Value, patterns: Value, replacements: Value, *options: Value) -> Value:
    words, sought, new = [as_text(option).lower() for option in options], as_texts(patterns), as_texts(replacements)

    if len(new) not in (1, len(sought)):
        raise MatlabError("`regexprep` needs one replacement, or one for each pattern")

    def replace(text: str) -> str:
        for pattern, replacement in zip(sought, new * len(sought) if len(new) == 1 else new, strict=True):
            text = _replaced(call, text, pattern, replacement, words)
        return text

    return on_each(replace)(value)


@function("regexptranslate")
def _regexptranslate(operation: Value, value: Value) -> Value:
    wildcards = one_of(operation, {"escape": {}, "wildcard": {"*": ".*", "?": "."}})
    return on_each(lambda text: re.sub(r"[][(){}.*+?^$|\\-]", lambda m: wildcards.get(m[0], "\\" + m[0]), text))(value)
