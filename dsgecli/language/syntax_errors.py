"""Says what is wrong with a piece that the grammar refused, and where."""

import re
from dataclasses import replace

from lark import UnexpectedInput, UnexpectedToken

from dsgecli.errors import InputError, Problem
from dsgecli.language.expression_builder import Piece
from dsgecli.language.keywords import KEYWORDS
from dsgecli.language.pieces import parse_piece
from dsgecli.language.scanner import without_quotes

_PARTNERS = {"(": ")", "[": "]", "{": "}"}
_LINES_TRIED = 4
_FORMS = {
    "declaration": "a declaration lists names, each with an optional $TeX$ and (long_name = '...')",
    "command": "a command has the form `name(option, option = value) variable variable;`",
    "model_line": "an equation has the form `left = right;`, and a local `# name = value;`",
    "definition": "each line here has the form `name = value;`",
    "trend": "each line here has the form `name (slope);`",
    "shock_line": "write `var e; stderr s;`, `var e = variance;`, `corr e, u = r;` "
    "or `var e; periods 1:2; values (v);`",
    "estimated_row": "a row has the form `name, [start, low, high,] shape_pdf, mean, deviation;`",
    "row": "each line here lists expressions, with commas between them",
    "restriction": "each line here has the form `y(1:4), e, +;` or `y, x(-1), [low, high];`",
    "selection": "name the equations in parentheses: ('name', tag = 'value')",
    "weight": "each line here has the form `y 1;` or `y, pi 0.5;`",
    "impulse": "each line here has the form `name, e = 1, u = -0.5;`",
    "constraint_line": "write `name 'floor'; bind r < 0; relax r >= 0;`",
    "grid_line": "each line here has the form `e = rouwenhorst(0.9, 0.5, 7);` or `a = grid(0, 100, 200);`",
    "target_line": "each line here has a free name and a target, as in `beta: k/y = 10;`",
    "shock_group": "each line here has the form `group = shock, shock;`",
}
_CHARACTER_HINTS = {
    "...": "a statement runs on to its semicolon, so remove the dots",
    "**": "write powers with `^`",
    ".*": "remove the dot",
    "./": "remove the dot",
    ".^": "remove the dot",
    "~=": "write `!=`",
    "@#": "a macro directive must stand at the start of its own line",
    **dict.fromkeys("[]{}", "only round parentheses group terms; leads and lags are written x(+1) and x(-1)"),
    **dict.fromkeys("'\"$", "it may lack its closing twin"),
    "#": "comments begin with `//` or `%`",
}


def missing_semicolon(piece: Piece, end: int) -> Problem:
    """The semicolon belongs after the last thing before `end`."""
    last = piece.offset + len(piece.text[:end].rstrip())
    while not piece.text[:end].strip() and last > 0 and piece.source.text[last - 1].isspace():
        last -= 1
    place = piece.source.place(last - 1, last)
    place = replace(place, column=place.column + place.length - 1, length=1)
    return Problem(
        "missing-semicolon",
        f"missing semicolon at the end of the statement on line {place.line}",
        place,
        label="add `;` after this",
    )


def explain(piece: Piece, rule: str, error: UnexpectedInput) -> tuple[Problem, int | None]:
    """The problem, and the position in the piece at which another statement begins, if one does."""
    code = without_quotes(piece.text)
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    position = len(code.rstrip()) if at_end else error.pos_in_stream or 0
    if (split := _next_statement(piece, rule, code, position)) is not None:
        return missing_semicolon(piece, split), split
    token = str(error.token) if isinstance(error, UnexpectedToken) else code[position : position + 1]
    problem = None if at_end else _stray_character(piece, rule, code, position)
    problem = problem or _unpaired_bracket(piece, code)
    return problem or _unexpected(piece, rule, code, position, "" if at_end else token), None


def _parses(piece: Piece, rule: str, start: int, end: int) -> bool:
    try:
        parse_piece(replace(piece, offset=piece.offset + start, text=piece.text[start:end]), rule)
    except UnexpectedInput:
        return False
    except InputError:
        return True
    return True


def _next_statement(piece: Piece, rule: str, code: str, position: int) -> int | None:
    """Look back from the error for the start of a statement, with a whole one before it."""
    starts = [match.end() for match in re.finditer(r"\n[^\S\n]*(?=\S)", code) if match.end() <= position]
    for start in reversed(starts[-_LINES_TRIED:]):
        if _parses(piece, rule, 0, start) and _begins_statement(piece, rule, code, start, position):
            return start
    # Two on one line, as in `a = 1 b = 2;` or `var e stderr 0.1;`.
    for word in reversed(list(re.finditer(r"(?<=[\s,])[^\W\d]\w*", code[: position + 40]))[-12:]):
        start = word.start()
        if start > position or code[word.end() : position].strip() or rule in ("command", "declaration"):
            continue
        follows = re.match(r"\s*=(?!=)", code[word.end() :]) and "=" in code[:start]
        is_keyword = word[0].lower() in ("stderr", "periods", "values", "var", "corr", "end")
        if (follows or is_keyword) and _parses(piece, rule, 0, start):
            return start
    if rule == "shock_line" and (found := re.search(r"(?i)\s(stderr|periods|values)\b", code)):
        return found.start(1) if _parses(piece, rule, 0, found.start()) else None
    return None


def _begins_statement(piece: Piece, rule: str, code: str, start: int, position: int) -> bool:
    rest = code[start:]
    word = re.match(r"\w*", rest)
    if word and word[0].lower() in KEYWORDS | {"end"}:
        return True
    if rule in ("declaration", "command"):
        return bool(re.match(r"[\w.]+\s*=", rest))
    if rule == "model_line":
        # `a = b` and then `c*d;` more likely lacks an operator, and `+ c = d;` has one `=` too many.
        return rest[0] in "[#" or ("=" in rest and rest[0] not in "+*/^=)" and "=" in code[:start])
    return start == position or _parses(piece, rule, start, len(code))


def _stray_character(piece: Piece, rule: str, code: str, position: int) -> Problem | None:
    for text, hint in _CHARACTER_HINTS.items():
        for start in range(max(position - len(text) + 1, 0), position + 1):
            if code.startswith(text, start) and (text not in "[]{}" or rule == "model_line"):
                if text in "'\"$" and code.count(text) % 2 == 0:
                    continue
                place = piece.place(start, start + len(text))
                return Problem("syntax", f"unexpected `{text}`", place, help=hint)
    return None


def _unpaired_bracket(piece: Piece, code: str) -> Problem | None:
    opened: list[int] = []
    for match in re.finditer(r"[()\[\]{}]", code):
        if match[0] in _PARTNERS:
            opened.append(match.start())
        elif not opened:
            place = piece.place(*match.span())
            message = f"this `{match[0]}` on line {place.line} closes no bracket"
            return Problem("unpaired-bracket", message, place, help="remove it, or add the opening parenthesis")
        elif _PARTNERS[code[opened[-1]]] == match[0]:
            opened.pop()
        else:
            break
    if not opened:
        return None
    bracket, place = code[opened[-1]], piece.place(opened[-1], opened[-1] + 1)
    return Problem(
        "unpaired-bracket",
        f"missing `{_PARTNERS[bracket]}`: a bracket opened on line {place.line} is never closed",
        place,
        label="unclosed",
        help=f"add the closing {'parenthesis' if bracket == '(' else 'bracket'} before the semicolon",
    )


def _unexpected(piece: Piece, rule: str, code: str, position: int, token: str) -> Problem:
    before = code[:position].rstrip()
    if not token:
        place = piece.place(max(len(before) - 1, 0) if before else -1, len(before))
        return Problem("syntax", "the statement ends too soon", place, help=_FORMS[rule])
    hint = _FORMS[rule]
    after_value = re.search(r"[\w).']\Z", before) and re.match(r"[\w(.']", token)
    if token == "^":
        hint = "a^b^c is ambiguous: write (a^b)^c or a^(b^c)" if before[-1:] not in "+-*/^(" else hint
    elif token == "=" and "=" in before and rule != "command":
        hint = "a statement has one `=`; a semicolon may be missing before this one"
    elif token == "," and re.search(r"\d,\d", code[max(position - 1, 0) : position + 2]):
        hint = "write decimals with a point"
    elif after_value and rule == "command":
        hint = "options need commas between them"
    elif after_value and rule == "estimated_row":
        hint = "a comma or an operator is missing before it"
    elif after_value and rule != "declaration":
        hint = "an operator or a semicolon is missing before it; products need `*`"
    elif token == "=" and rule == "declaration":
        hint = "declare the name first, and give it a value in a statement of its own"
    elif token == "=" and rule == "shock_line" and before.lower().endswith("stderr"):
        hint = "write `stderr 0.01;`, without `=`"
    shown = token[:40] if token.isprintable() else ascii(token[:40]).strip("'")
    return Problem("syntax", f"unexpected `{shown}`", piece.place(position, position + len(token)), help=hint)
