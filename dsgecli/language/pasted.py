"""Characters that come with text pasted from a PDF or a word processor, and look like the plain ones."""

import re
import unicodedata

from dsgecli.errors import Change, Problem, Remedy
from dsgecli.language.expression_builder import Piece
from dsgecli.language.scanner import without_quotes

_PLAIN = {
    **dict.fromkeys("\u02c6\u0302\u2227\uff3e", "^"),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u02d7\uff0d", "-"),
    **dict.fromkeys("\u2018\u2019\u201a\u201c\u201d\u201e\u2032\u00b4\u02bc", "'"),
    **dict.fromkeys("\u00d7\u00b7\u22c5\u2219\u22c6\uff0a", "*"),
    **dict.fromkeys("\u00f7\u2044\u2215", "/"),
    **dict(zip("\uff1b\uff0c\uff08\uff09\uff1d\uff0b\u037e", ";,()=+;", strict=True)),
    "\u2264": "<=",
    "\u2265": ">=",
    "\u2260": "!=",
    "\u00b2": "^2",
    "\u00b3": "^3",
    "\u00ad": "",
}
_PASTED = re.compile(f"[{''.join(_PLAIN)}]")


def pasted_characters(piece: Piece) -> Problem | None:
    """Outside comments, quotes and TeX. Some count as letters, and so may stand in a declared name."""
    if piece.text.isascii():
        return None
    code = without_quotes(piece.text)
    names = [word.span() for word in re.finditer(r"\w+", code) if word[0] in piece.declared]
    found = [each for each in _PASTED.finditer(code) if not any(start <= each.start() < end for start, end in names)]
    if not found:
        return None
    changes = tuple(Change(piece.place(*each.span()), each[0], _PLAIN[each[0]]) for each in found)
    old, new, place = changes[0].old, changes[0].new, changes[0].place
    remedy = f"type a plain `{new}`" if new else "delete it"
    remedy += f", and mend the {len(found) - 1} more in this statement" if len(found) > 1 else ""
    return Problem(
        "syntax",
        f"unexpected `{old}`: this is the typographic character U+{ord(old):04X}, {unicodedata.name(old).lower()}",
        place,
        help="it comes with text that is pasted from a PDF or a word processor",
        remedies=(Remedy(remedy, place, changes),),
    )
