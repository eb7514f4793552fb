"""Walks the expanded text from statement to statement, as Dynare does.

At a statement's start, a keyword or a declared name begins a Dynare statement, which runs to its semicolon.
Anything else begins a line of MATLAB. After an error the walk goes on, so that one pass finds several.
"""

import re
from collections.abc import Collection, Container
from pathlib import Path
from typing import Any

from lark import UnexpectedInput

from dsgecli.errors import InputError, Place, Problem
from dsgecli.language import keywords, limits
from dsgecli.language.blocks import build_block
from dsgecli.language.covariance_triangle import shocks_of_triangle
from dsgecli.language.expression_builder import Piece
from dsgecli.language.expressions import Name
from dsgecli.language.line_builder import CommandParts
from dsgecli.language.misspellings import meant_keyword
from dsgecli.language.on_the_fly import declared_in
from dsgecli.language.pasted import pasted_characters
from dsgecli.language.pieces import parse_piece
from dsgecli.language.policy_commands import DISCOUNT, spelt_out
from dsgecli.language.scanner import scan_matlab, scan_statement, skip_blank, without_quotes
from dsgecli.language.source_map import ExpandedText
from dsgecli.language.statements import (
    Assignment,
    Command,
    Declaration,
    EquationRemoval,
    Native,
    RowsBlock,
    Statement,
    Unsupported,
)
from dsgecli.language.syntax_errors import explain, missing_semicolon

_WORD = re.compile(r"[^\W\d]\w*")
_EQUALS = re.compile(r"=(?!=)")
_PRIOR_METHOD = re.compile(r"(\w+|(std|corr)\s*\([\w\s,]*\)|\[[\w\s,]*\])(\.\w+)?\.(prior|options|subsamples)\s*\(")
_LITERAL_CALL = re.compile(r"""\s*(\((?:'[^'\n]*'|non_zero|[-+\d\s.,\[\]{}])*+\))?[ \t]*(;|,|\Z)""")
_VERBATIM_END = re.compile(r"(?:^|[,;])\s*(end\s*;)", re.IGNORECASE)
_BLOCK_COMMENT = re.compile(r"\s*^[ \t]*%\{[ \t]*$.*?^[ \t]*%\}[ \t]*$", re.DOTALL | re.MULTILINE)
_DATE = re.compile(r"(?<![\w.])\d+([YA]|Q[1-4]|M1[0-2]|M[1-9]|[SH][12])\b", re.IGNORECASE)
_VAR_UPDATE = re.compile(r"var_expectation\.(initialize|update)\s*\(\s*'\w+'\s*\)")
_DYNAMIC_BLOCKS = ("model", "model_replace", "epilogue", "matched_moments", "occbin_constraints")
_ALSO_IN_SHOCKS = ("var", "varexo", "periods")
_COMMON_MATLAB = {"close", "disp", "end", "figure", "for", "fprintf", "if", "load", "plot", "save"}
_NEVER_DECLARED = keywords.DECLARATIONS | {"model", "initval", "steady_state_model", "estimated_params"}


class Reader:
    def __init__(self, source: ExpandedText, folder: Path) -> None:
        self._source, self._text, self._folder = source, source.text, folder
        self._position = 0
        self._statements: list[Statement] = []
        self._problems: list[Problem] = []
        self._declared: set[str] = set()
        self._external_functions: set[str] = set()

    def read(self, stop_at: Container[str]) -> tuple[Statement, ...]:
        while self._advance():
            self._statement()
            if self._statements and self._statements[-1].keyword in stop_at:
                break
        if self._problems:
            raise InputError.from_problems(list(dict.fromkeys(self._problems)))
        return tuple(self._statements)

    def _advance(self) -> bool:
        """Move to the start of the next statement, if there is one."""
        self._position = skip_blank(self._text, self._position)
        while self._text.startswith(";", self._position):
            self._position = skip_blank(self._text, self._position + 1)
        if self._text.startswith("/*", self._position):
            place = self._source.place(self._position, self._position + 2)
            self._problems.append(Problem("syntax", "this comment is never closed", place, help="add `*/`"))
            self._position = len(self._text)
        return self._position < len(self._text) and len(self._problems) < limits.PROBLEMS_SHOWN

    def _statement(self) -> None:
        start = self._position
        match = _WORD.match(self._text, start)
        word, end = (match[0], match.end()) if match else ("", start)
        keyword, place = word.lower(), self._source.place(start, end)
        following = skip_blank(self._text, end)
        assigns = _EQUALS.match(self._text, following)
        if word in self._declared and assigns:
            if definition := self._parse("definition"):
                self._statements.append(
                    Assignment(keyword="assignment", place=place, name=word, value=definition.value)
                )
        elif (method := _PRIOR_METHOD.match(self._text, start)) and (word in self._declared or method[1] != word):
            self._method(method, place)
        elif word == "Sigma_e" and assigns and self._text.count(word) == 1:
            # Dynare's old way to give the covariances. As MATLAB that nothing reads, it would leave them at zero.
            self._position = end
            self._covariances(place)
        elif update := _VAR_UPDATE.match(self._text, start):
            # Expectations from a VAR are formulas in its parameters, and so are never out of date.
            self._position = update.end()
        elif keyword in keywords.KEYWORDS and self._is_command(keyword, end, following):
            self._position = end
            self._keyword_statement(keyword, place)
        elif word and word not in self._declared and (meant := self._meant_keyword(word, end)):
            message = f"`{word}` is not a Dynare command"
            self._problems.append(Problem("unknown-command", message, place, help=f"did you mean `{meant}`?"))
            self._position = end
            self._keyword_statement(meant, place)
        else:
            self._matlab_line(self._scan_matlab())

    def _method(self, method: re.Match[str], place: Place) -> None:
        """Only the prior of one quantity over the whole sample is read."""
        if method[4] != "prior" or method[3] or method[1].startswith("["):
            self._skip_statement()
            self._statements.append(Unsupported(keyword=method[4], place=place))
            return
        self._position = method.end() - 1
        names = tuple(Name(name, 0, place) for name in _WORD.findall(method[1])[bool(method[2]) :])
        if parts := self._parse("command"):
            kind = (method[2] or "parameter",)
            self._statements.append(
                Command(keyword="name.prior", place=place, options=parts[0], names=names, arguments=kind)
            )

    def _is_command(self, keyword: str, end: int, following: int) -> bool:
        if keyword in keywords.FUNCTION_COMMANDS:
            return bool(_LITERAL_CALL.match(scan_matlab(self._text, end)[0].rstrip()))
        if keyword == "data":
            return bool(re.match(r"\(\s*\w+\s*=(?!=)", self._text[following : following + 80]))
        return self._text[following : following + 1] not in ("=", ".", "{") or keyword == "periods"

    def _meant_keyword(self, word: str, end: int) -> str | None:
        if word.lower() in keywords.KEYWORDS:
            return None
        return meant_keyword(word, scan_matlab(self._text, end)[0], self._text, self._folder)

    def _keyword_statement(self, keyword: str, place: Place) -> None:
        if keyword in keywords.DECLARATIONS:
            self._declaration(keyword, place)
        elif keyword in ("model_remove", "model_replace"):
            if selectors := self._parse("selection"):
                self._statements.append(EquationRemoval(keyword=keyword, place=place, selectors=selectors))
            if keyword == "model_replace":
                self._block(keyword, place)
        elif keyword in keywords.BLOCKS:
            self._block(keyword, place)
        elif keyword == "verbatim":
            self._header()
            self._verbatim(place)
        elif keyword == "planner_objective":
            if row := self._parse("row", dynamic=True):
                self._statements.append(RowsBlock(keyword=keyword, place=place, rows=(row,)))
        elif keyword in keywords.UNREAD_BLOCKS:
            self._skip_statement()
            while self._in_block(keyword, place):
                self._skip_statement()
            self._statements.append(Unsupported(keyword=keyword, place=place))
        elif keyword in keywords.UNREAD_COMMANDS:
            self._skip_statement()
            self._statements.append(Unsupported(keyword=keyword, place=place))
        else:
            self._command(keyword, place)

    def _piece(self, text: str, dynamic: bool = False) -> Piece:
        return Piece(self._source, self._position, text, self._declared, self._external_functions, dynamic)

    def _covariances(self, place: Place) -> None:
        piece = self._piece(self._scan_matlab())
        self._position += len(piece.text)
        try:
            self._statements.append(shocks_of_triangle(parse_piece(piece, "triangle"), self._statements, place))
        except UnexpectedInput:
            hint = "write a `shocks` block"
            self._problems.append(Problem("syntax", "`Sigma_e` takes a triangle of values in [ ]", place, help=hint))
        except InputError as error:
            self._problems += error.problems

    def _skip_statement(self) -> None:
        self._position += len(scan_statement(self._text, self._position))

    def _parse(self, rule: str, dynamic: bool = False, stop: int | None = None) -> Any:
        """Parse up to the semicolon, or to `stop`, where one is known to be missing. None after an error."""
        piece = self._piece(scan_statement(self._text, self._position)[:stop], dynamic)
        self._position += len(piece.text)
        # Some pass for letters, so the grammar alone would take a power for one long name.
        if rule != "declaration" and (pasted := pasted_characters(piece)):
            self._problems.append(pasted)
            return None
        if rule == "model_line":
            piece, declarations = declared_in(piece)
            self._statements += declarations
            self._declared.update(symbol.name for each in declarations for symbol in each.symbols)
        try:
            try:
                result = parse_piece(piece, rule)
            except UnexpectedInput as error:
                problem, split = explain(piece, rule, error)
                self._problems.append(pasted_characters(piece) or problem)
                if split is None:
                    return None
                self._position = piece.offset
                return self._parse(rule, dynamic, split)
        except InputError as error:
            self._problems += error.problems
            return None
        if not self._text.startswith((";", "/*"), self._position):
            self._problems.append(missing_semicolon(piece, len(piece.text)))
        return result

    def _swallowed_keyword(self, candidates: Collection[str], anywhere: Collection[str] = ()) -> int | None:
        """Where the next statement begins, if a list of names runs on into it for want of a semicolon."""
        code = without_quotes(scan_statement(self._text, self._position))
        depth = 0
        for match in re.finditer(r"[()]|(\n[^\S\n]*)?([^\W\d]\w*)", code):
            depth += (match[0] == "(") - (match[0] == ")")
            word = match[2] or ""
            is_keyword = word in anywhere or (match[1] and word.lower() in candidates)
            if is_keyword and depth == 0 and word not in self._declared:
                return match.start(2)
        return None

    def _declaration(self, keyword: str, place: Place) -> None:
        lists_known_names = keyword in ("varobs", "predetermined_variables")
        candidates = keywords.KEYWORDS if lists_known_names else _NEVER_DECLARED
        stop = self._swallowed_keyword(candidates, ("varexo", "parameters"))
        start = self._position
        if parsed := self._parse("declaration", dynamic=True, stop=stop):
            options, symbols = parsed
            self._statements.append(Declaration(keyword=keyword, place=place, options=options, symbols=symbols))
            if keyword not in ("model_local_variable", "heterogeneity_dimension"):
                self._declared.update(symbol.name for symbol in symbols)
        else:
            self._declared.update(_WORD.findall(without_quotes(self._text[start : self._position])))

    def _command(self, keyword: str, place: Place) -> None:
        known_problems = len(self._problems)
        if keyword in keywords.FUNCTION_COMMANDS and (
            call := _LITERAL_CALL.match(scan_matlab(self._text, self._position)[0].rstrip())
        ):
            parts = self._parse("command", stop=call.start(2))
            self._position += len(call[2])
            if parts:
                del self._problems[known_problems:]
        else:
            candidates = () if keyword == "model_comparison" else keywords.KEYWORDS | _COMMON_MATLAB
            parts = self._parse("command", keyword == "var_expectation_model", self._swallowed_keyword(candidates))
        if not parts:
            return
        options, names, arguments, words = parts
        if keyword in keywords.FILE_COMMANDS:
            options, arguments = (), (*words, *arguments)
        if keyword == "var_remove":
            self._declared.difference_update(name.name for name in names)
        if keyword == "external_function":
            self._external_functions.update(str(option.value) for option in options if option.name == "name")
        command = Command(keyword=keyword, place=place, options=options, names=names, arguments=arguments)
        if keyword in keywords.POLICY_COMMANDS:
            self._statements += spelt_out(command, has_discount=DISCOUNT in self._declared)
            self._declared.update([DISCOUNT] if keyword != "osr" else [])
        else:
            self._statements.append(command)

    def _header(self) -> CommandParts | None:
        """A block's options. Nothing else stands before its semicolon."""
        code = without_quotes(scan_statement(self._text, self._position))
        options = re.match(r"[^\S\n]*\((?:[^()]|\([^()]*\))*+\)|\s*\([\w\s,=]*\)\s*\Z|(?![^\S\n]*\()", code)
        stop = options.end() if options and code[options.end() :].strip() else None
        parts: CommandParts | None = self._parse("command", stop=stop)
        return parts

    def _block(self, keyword: str, place: Place) -> None:
        known_problems = len(self._problems)
        header, lines = CommandParts((), (), (), ()) if keyword == "model_replace" else self._header(), []
        while self._in_block(keyword, place):
            lines.append(self._parse(keywords.BLOCKS[keyword], keyword in _DYNAMIC_BLOCKS))
        if header and len(self._problems) == known_problems:
            try:
                self._statements.append(build_block(keyword, place, header.options, lines))
            except InputError as error:
                self._problems += error.problems

    def _in_block(self, keyword: str, place: Place) -> bool:
        """Move to the block's next line, or past its `end`."""
        known_problems = len(self._problems)
        if not self._advance():
            if known_problems == len(self._problems) < limits.PROBLEMS_SHOWN:
                self._problems.append(_unclosed(keyword, place, "at the end of the block"))
            return False
        match = _WORD.match(self._text, self._position)
        word = match[0].lower() if match and match[0] not in self._declared else ""
        if word != "end" and word not in keywords.KEYWORDS:
            return True
        code = scan_statement(self._text, self._position)
        if word == "end":
            if code[3:].strip() or not self._text.startswith(";", self._position + len(code)):
                self._problems.append(missing_semicolon(self._piece(code), 3))
            self._position += 3
            return False
        has_own_keywords = keywords.BLOCKS.get(keyword, "shock_line") == "shock_line"
        if not re.fullmatch(r"(?s)\w+\s*(\(.*\))?(\s*[^\W\d][\w\s,]*)?", code) or (
            has_own_keywords and word in _ALSO_IN_SHOCKS
        ):
            return True
        line = self._source.place(self._position, self._position).line
        self._problems.append(_unclosed(keyword, place, f"before the `{word}` of line {line}"))
        return False

    def _scan_matlab(self) -> str:
        """An unclosed bracket takes only its own line, for the MATLAB interpreter to complain of."""
        code, closed = scan_matlab(self._text, self._position)
        return code if closed else code.partition("\n")[0]

    def _matlab_line(self, code: str) -> None:
        if text := code.rstrip():
            place = self._source.place(self._position, self._position + len(text))
            self._statements.append(Native(keyword="matlab", place=place, text=_with_dates(text)))
        self._position += max(len(code), 1)

    def _verbatim(self, place: Place) -> None:
        """As in Dynare the file's end closes it too; but not if that would make MATLAB of a statement."""
        has_statement = False
        while True:
            self._position += self._text.startswith(";", self._position)
            while comment := _BLOCK_COMMENT.match(self._text, self._position):
                self._position = comment.end()
            if not self._advance():
                self._problems += [_unclosed("verbatim", place, "at the end of the block")] if has_statement else []
                return
            start, code = self._position, self._scan_matlab()
            if end := _VERBATIM_END.search(without_quotes(code)):
                self._matlab_line(code[: end.start(1)])
                self._position = start + end.end()
                return
            has_statement |= bool(
                (word := _WORD.match(code)) and word[0] in keywords.KEYWORDS and "=" not in code[: word.end() + 2]
            )
            self._matlab_line(code)


def _with_dates(code: str) -> str:
    """1990Q1 stands for dates('1990Q1')."""
    for match in reversed(list(_DATE.finditer(without_quotes(code)))) if _DATE.search(code) else ():
        # `save 2000Q1` names a file.
        if not re.match(r"\w+\s+[-\w]", code) or "=" in code or "(" in code:
            code = f"{code[: match.start()]}dates('{match[0]}'){code[match.end() :]}"
    return code


def _unclosed(keyword: str, place: Place, where: str) -> Problem:
    return Problem("missing-end", f"the `{keyword}` block is never closed", place, help=f"add `end;` {where}")
