"""The model's language where a flag holds it: a formula, an equation, or the names of parameters and shock sizes."""

import re
from collections.abc import Collection

from lark import UnexpectedInput

from dsgecli.errors import InputError
from dsgecli.language.expression_builder import Piece
from dsgecli.language.expressions import Expression
from dsgecli.language.pieces import parse_piece
from dsgecli.language.source_map import ExpandedText, Origin
from dsgecli.language.statements import Equation
from dsgecli.language.syntax_errors import explain


def equation_in(text: str, flag: str, declared: Collection[str]) -> Equation:
    """Its places are in the flag's own text."""
    text = re.sub(r"\s", " ", text).removesuffix(";")
    piece = Piece(ExpandedText([text], [Origin(flag, 1, text, None)]), 0, text, declared, (), dynamic=True)
    try:
        found = parse_piece(piece, "model_line")
    except UnexpectedInput as error:
        raise InputError.from_problems([explain(piece, "model_line", error)[0]]) from None
    if not isinstance(found, Equation):
        raise InputError("syntax", f"{flag} cannot define a name", piece.place(0, len(text)))
    return found


def formula_in(text: str, flag: str, declared: Collection[str]) -> Expression:
    found = equation_in(text, flag, declared)
    if found.right:
        raise InputError("syntax", f"{flag} takes a formula, not an equation", found.place)
    return found.left
