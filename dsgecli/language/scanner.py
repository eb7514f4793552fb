"""Finds where a Dynare statement or a line of MATLAB ends, and blanks its comments.

Comments become spaces, so an offset in the result is an offset in the file.
"""

import re

_COMMENT = r"(?:%|//)[^\n]*|/\*.*?\*/"
_BLANK = re.compile(rf"(?:\s+|{_COMMENT})*+", re.DOTALL)
_TRANSPOSE = r"(?<=[\w)\]}.'])'"
_IN_STATEMENT = re.compile(
    rf"""(?P<comment>{_COMMENT})|(?P<end>;|/\*)|{_TRANSPOSE}"""
    r"""|'[^'\n]*'|'[^';]*'|"[^"\n]*"|\$[^$\n]*\$|\$[^$;]*\$|\[[-+\d\s.,:;]*\]|(?<=\],)\s*\[[^][=%]*\](?=\s*\))""",
    re.DOTALL,
)
_IN_MATLAB = re.compile(
    rf"""(?P<comment>{_COMMENT})|(?P<continuation>\.\.\.[^\n]*\n)|(?P<open>[\[{{])|(?P<close>[\]}}])"""
    rf"""|(?P<end>\n|/\*)|{_TRANSPOSE}|'(?:[^'\n]|'')*+'|"[^"\n]*\"""",
    re.DOTALL,
)
_NOT_NEWLINE = re.compile(r"[^\n]")
QUOTED = re.compile(rf"""{_TRANSPOSE}|'[^']*'|"[^"]*"|\$[^$]*\$""")


def skip_blank(text: str, position: int) -> int:
    """The position of the next thing that is neither space nor comment."""
    match = _BLANK.match(text, position)
    return match.end() if match else position


def scan_statement(text: str, start: int) -> str:
    """The text from `start` up to the next semicolon, an unclosed comment or the end of the file."""
    pieces, done = [], start
    for match in _IN_STATEMENT.finditer(text, start):
        if match.lastgroup:
            pieces.append(text[done : match.start()])
            if match.lastgroup == "end":
                return "".join(pieces)
            pieces.append(_NOT_NEWLINE.sub(" ", match[0]))
            done = match.end()
    return "".join(pieces) + text[done:]


def scan_matlab(text: str, start: int) -> tuple[str, bool]:
    """One line of MATLAB with those that continue it, and whether its square and curly brackets close.

    Line breaks remain only inside brackets, where they part rows.
    """
    pieces, done, depth = [], start, 0
    for match in _IN_MATLAB.finditer(text, start):
        kind = match.lastgroup
        if kind in ("open", "close"):
            depth += 1 if kind == "open" else -1
        elif kind in ("comment", "continuation"):
            pieces += [text[done : match.start()], " " * len(match[0])]
            done = match.end()
        elif kind == "end" and (depth <= 0 or match[0] == "/*"):
            return "".join(pieces) + text[done : match.start()], depth <= 0
    return "".join(pieces) + text[done:], depth <= 0


def without_quotes(text: str) -> str:
    """The text with the insides of strings and TeX names blanked."""
    return QUOTED.sub(lambda found: found[0][0].ljust(len(found[0]) - 1) + found[0][1:][-1:], text)
