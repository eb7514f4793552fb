"""Cut MATLAB text into statements, and those into the grammar's tokens."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dsgecli.matlab.limits import MAX_NESTING, LimitError
from dsgecli.matlab.values import String, tidy

Token = tuple[str, Any]

_WITH_HEAD = {"if", "elseif", "while", "for", "switch", "case", "function", "global", "persistent"}
_KEYWORDS = {
    **{word: word for word in (*_WITH_HEAD, "else", "otherwise", "try", "catch", "break", "continue", "return")},
    **dict.fromkeys(["end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"], "end"),
    "parfor": "for",
}
_SYMBOLS = {
    symbol: kind
    for kind, symbols in {
        "UPDATE": "+= -= *= /=",
        "SHORT_OR": "||",
        "SHORT_AND": "&&",
        "OR": "|",
        "AND": "&",
        "COMPARE": "== ~= <= >= < >",
        "SIGN": "+ -",
        "TIMES": "* / \\ .* ./ .\\",
        "NOT": "~",
        "POWER": "^ .^",
        "TRANSPOSE": "' .'",
        "_EQUALS": "=",
        "_AT": "@",
        "_OPEN": "(",
        "_DOT_OPEN": ".(",
        "_CLOSE": ")",
        "_COMMA": ",",
        "_SEMICOLON": "; \n",
        "_COLON": ":",
        "_BRACKET": "[",
        "_CLOSE_BRACKET": "]",
        "_BRACE": "{",
        "_CLOSE_BRACE": "}",
    }.items()
    for symbol in symbols.split(" ")
}
_OCTAVE_SPELLINGS = {"!=": "~=", "!": "~", "**": "^"}
OPENERS = {"_OPEN", "_DOT_OPEN", "_BRACKET", "_BRACE", "_INDEX_BRACE"}
CLOSERS = {"_CLOSE", "_CLOSE_BRACKET", "_CLOSE_BRACE"}
_OPERAND_ENDS = {"CONSTANT", "NAME", "FIELD", "IGNORED", "TRANSPOSE", "_END", *CLOSERS}
_CONDITIONS = ("if", "elseif", "while", "for", "case")
_OPERAND_STARTS = {"CONSTANT", "NAME", "IGNORED", "NOT", "_END", "_AT", "_OPEN", "_BRACKET", "_BRACE"}

_TOKEN = re.compile(
    r"""(?P<space>(?:[ \t]++|\.\.\.[^\n]*+\n?|[%\#][^\n]*+)*+)
    (?:(?P<number>(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?(?:[ij]\b)?)
    |(?P<name>[A-Za-z_]\w*) |(?P<field>\.[A-Za-z_]\w*)
    |(?P<symbol>\.[*/\\^'(]|[-+*/=~!<>]=|&&|\|\||\*\*|.) |\Z)""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_QUOTED = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\"""")
_COMMAND = re.compile(r"[ \t]++(?![=({;,%#\n]|\.\.\.|\Z|[-+*/\\^<>&|~.:=]++[ \t]|[-+*/]=)")
_WORD = re.compile(r"""(?:[ \t]|\.\.\.[^\n]*\n)*+((?:'[^'\n]*'|"[^"\n]*"|[^\s;,%'"])+)""")
_PLAIN_NUMBERS = re.compile(r"([-+.,;\s\deENaIfn]{200,}+)\]", re.ASCII)
_ENDS_ARGUMENT = re.compile(r"[ \t]*[,)}\]]")
_CAUGHT_NAME = re.compile(r"[ \t]+(?!(?:end|return|break|continue)\b)([A-Za-z]\w*)[ \t]*(?=[,;%]|$)", re.MULTILINE)
_BLOCK_COMMENT_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)


class Scanned(NamedTuple):
    """One statement. It is `shown` unless a semicolon ends it."""

    keyword: str
    tokens: list[Token]
    shown: bool
    start: int
    stop: int


def scan(text: str) -> Iterator[Scanned]:
    text = _blank_block_comments(text)
    position = 0
    while (first := _next_token(text, position)).lastgroup != "space":
        start, word = first.end("space"), first["name"]
        keyword = _KEYWORDS.get(word, "")
        tokens: list[Token] = []
        if first["symbol"] in (";", ",", "\n"):
            position = first.end()
            continue
        if keyword in _WITH_HEAD:
            tokens, position = _tokens(text, first.end(), keyword)
        elif keyword == "catch" and (caught := _CAUGHT_NAME.match(text, first.end())):
            tokens, position = [("NAME", caught[1])], caught.end()
        elif keyword:
            position = first.end()
        elif first["symbol"] == "!":
            position = _line_end(text, start)
            tokens = _call("system", [text[start + 1 : position]])
        elif word and _COMMAND.match(text, first.end()) and _WORD.match(text, first.end()):
            tokens, position = _command(text, word, first.end())
        else:
            tokens, position = _tokens(text, start, "")
        yield Scanned(keyword, tokens, _next_token(text, position)["symbol"] != ";", start, position)


def _next_token(text: str, position: int) -> re.Match[str]:
    match = _TOKEN.match(text, position)
    assert match is not None
    return match


def _line_end(text: str, position: int) -> int:
    end = text.find("\n", position)
    return end if end >= 0 else len(text)


def _blank_block_comments(text: str) -> str:
    pieces, depth, done = [], 0, 0
    for mark in _BLOCK_COMMENT_MARK.finditer(text):
        piece = text[done : mark.end()]
        pieces.append(re.sub(r"[^\n]", " ", piece) if depth else piece)
        depth, done = max(depth + (1 if mark[1] == "{" else -1), 0), mark.end()
    return "".join(pieces) + ("" if depth else text[done:])


def _command(text: str, name: str, position: int) -> tuple[list[Token], int]:
    """`save results x y` is `save('results', 'x', 'y')`."""
    words = []
    while word := _WORD.match(text, position):
        words.append(re.sub("['\"]", "", word[1]))
        position = word.end()
    return _call(name, words), position


def _call(name: str, words: list[str]) -> list[Token]:
    arguments = [token for word in words for token in (("_COMMA", ","), ("CONSTANT", word))]
    return [("NAME", name), ("_OPEN", "("), *arguments[1:], ("_CLOSE", ")")]


def _tokens(text: str, position: int, keyword: str) -> tuple[list[Token], int]:
    """The tokens up to the statement's end. What has no meaning becomes a token of kind BAD."""
    tokens: list[Token] = []
    opened: list[str] = []
    after_operand = False
    while (match := _next_token(text, position)).lastgroup != "space":
        spaced, listing = bool(match["space"]), bool(opened) and opened[-1] in ("_BRACKET", "_BRACE")
        attached = after_operand and not (listing and spaced)
        kind, value, end = _classify(match, attached)
        if kind == "NAME" and value in _KEYWORDS:
            if not opened:
                break
            kind = "_END" if value == "end" else kind
        if kind in ("_SEMICOLON", "_COMMA") and (not opened or (value == "\n" and not listing)):
            break
        if kind == "_EQUALS" and listing:  # A bracket was left open; do not let it swallow the file.
            return [*tokens, ("BAD", "[")], _line_end(text, position + len(match["space"]))
        if after_operand and listing and spaced:
            if kind in _OPERAND_STARTS or (kind == "SIGN" and text[end : end + 1] not in " \t"):
                tokens.append(("_COMMA", " "))
        elif after_operand and not opened and keyword in _CONDITIONS and kind in ("NAME", "_BRACKET"):
            break  # `if (x > 0) y = 1; end`
        after_operand = kind in _OPERAND_ENDS
        if kind in OPENERS:
            opened.append("parameters" if tokens and tokens[-1][0] == "_AT" else kind)
            if len(opened) > MAX_NESTING:
                raise LimitError(f"brackets are nested beyond the limit of {MAX_NESTING}")
        elif kind in CLOSERS and opened and opened.pop() == "parameters":
            after_operand = False
        tokens.append((kind, value))
        position = end
    return tokens, position


def _classify(match: re.Match[str], attached: bool) -> tuple[str, Any, int]:
    """A token's kind, value and end. It is `attached` if it may continue the operand before it."""
    text, end = match.string, match.end()
    if match["name"]:
        return "NAME", match["name"], end
    if match["field"]:
        return "FIELD", match["field"][1:], end
    if digits := match["number"]:
        number = float(digits.lower().replace("d", "e").rstrip("ij"))
        return "CONSTANT", complex(0, number) if digits[-1] in "ij" else number, end
    symbol = _OCTAVE_SPELLINGS.get(match["symbol"], match["symbol"])
    if symbol == '"' or (symbol == "'" and not attached):
        if not (quoted := _QUOTED.match(text, end - 1)):
            return "BAD", symbol, _line_end(text, end)
        content = quoted[0][1:-1].replace(symbol * 2, symbol)
        return "CONSTANT", String(content) if symbol == '"' else content, quoted.end()
    if symbol in (":", "~") and _ENDS_ARGUMENT.match(text, end):
        return "_ALL" if symbol == ":" else "IGNORED", symbol, end
    if symbol == "~" and re.match(r"[ \t]+[\w~][\w~, ]*\][ \t]*=[^=]", text[end : end + 200]):
        return "IGNORED", symbol, end
    if symbol == "{" and attached:
        return "_INDEX_BRACE", symbol, end
    if symbol == "[" and (plain := _PLAIN_NUMBERS.match(text, end)):
        # Data files are mostly this, and NumPy reads them far faster than the grammar could.
        rows = (row.replace(",", " ").split() for row in re.split("[;\n]", plain[1]))
        try:
            if table := [row for row in rows if row]:
                return "CONSTANT", tidy(np.array(table, dtype=float)), plain.end()
        except ValueError:
            pass
    return _SYMBOLS.get(symbol, "BAD"), symbol, end
