"""A model's equations as TeX, which also gives the MathML of the HTML page."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from dsgecli.language.expressions import Call, Expectation, Expression, Name, Number, Operation, SteadyStateOf
from dsgecli.language.heterogeneity import HOUSEHOLD_SHOCKS, HOUSEHOLD_VARIABLES
from dsgecli.language.statements import Declaration, DefinitionsBlock, HouseholdBlock, ModelBlock, Statement, Symbol

GREEK = frozenset(
    """alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi rho varrho
    sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
    """.split()  # noqa: SIM905
)
_WITH_ARGUMENT = frozenset(
    """bar hat tilde dot ddot check breve vec overline underline widehat widetilde sqrt frac text textrm textit
    mathrm mathit mathbf mathcal mathbb mathsf mathfrak boldsymbol operatorname""".split()  # noqa: SIM905
)
_PLAIN = frozenset(
    {"log", "ln", "exp", "min", "max", "ast", "star", "prime", "ell", "infty", "cdot", "times", "partial"}
)
_FUNCTIONS = {
    **{name: rf"\{name}" for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max")},
    **{f"a{name}": rf"\arc{name}" for name in ("sin", "cos", "tan")},
    "log10": r"\log_{10}",
    "normcdf": r"\Phi",
    "normpdf": r"\phi",
}
_COMPARISONS = {"<": "<", ">": ">", "<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq"}
# How tightly each form binds.
_SUM, _PRODUCT, _FRACTION, _POWER, _ATOM = range(5)


@dataclass(frozen=True)
class Formula:
    """A line may break between any two `pieces`. Definitions have no `number`."""

    pieces: Sequence[str]
    number: int | None = None
    name: str = ""


def symbols_of(statements: Sequence[Statement], *keywords: str) -> list[Symbol]:
    blocks = (each for each in statements if isinstance(each, Declaration) and each.keyword in keywords)
    return [symbol for block in blocks for symbol in block.symbols]


def tex_of(name: str, given: str = "") -> str:
    """The declared TeX name if it is plain mathematics; else the name, with Greek letters and a subscript."""
    if given.strip() and _is_plain_mathematics(given):
        return given.strip()
    parts = name.split("_")
    if not all(parts) or sum(len(part) > 3 and part not in GREEK for part in parts) > 1:
        return _word(name)
    head, *rest = map(_word, parts)
    return head + (f"_{{{','.join(rest)}}}" if rest else "")


def _word(text: str) -> str:
    if text in GREEK:
        return f"\\{text}"
    text = re.sub(r"\W", "", text).replace("_", r"\_")
    return text if len(text) < 2 or text.isdecimal() else rf"\mathrm{{{text}}}"


def _is_plain_mathematics(tex: str) -> bool:
    """A TeX name is a symbol. It must not read files, define macros, or close what it did not open."""
    tex = tex.replace(r"\left(", "{(").replace(r"\right)", ")}") if _has_paired_brackets(tex) else tex
    if not set(re.findall(r"\\([A-Za-z]+)", tex)) <= GREEK | _WITH_ARGUMENT | _PLAIN:
        return False
    bare = re.sub(r"\\[A-Za-z]+|\\[_,;! ]", "x", tex)
    lacks_argument = re.search(rf"\\({'|'.join(_WITH_ARGUMENT)})\s*($|[}}^_])", tex)
    if lacks_argument or not re.fullmatch(r"[\w\s{}^*+\-/,.'()|=:]*", bare, re.ASCII):
        return False
    faulty = re.compile(r"[_^]\s*($|[_^])|_\s*\S(\s*\^\s*\S)?\s*_|\^\s*\S(\s*_\s*\S)?\s*\^")
    while group := re.search(r"\{([^{}]*)\}", bare):
        if faulty.search(group[1]):
            return False
        bare = f"{bare[: group.start()]}x{bare[group.end() :]}"
    return not (faulty.search(bare) or "{" in bare or "}" in bare)


def _has_paired_brackets(tex: str) -> bool:
    """Whether each \\left( meets its \\right) within one pair of braces."""
    marks = "".join(mark[-1] for mark in re.findall(r"\\left\(|\\right\)|[{}]", tex))
    while "()" in marks or "{}" in marks:
        marks = marks.replace("()", "").replace("{}", "")
    return not marks


class Typesetter:
    """`timing` is `original` (as written), `dynamic` (predetermined variables at the period's end) or `static`."""

    def __init__(self, statements: Sequence[Statement], timing: str = "original") -> None:
        self._statements, self._is_static = statements, timing == "static"
        own = symbols_of(statements, HOUSEHOLD_VARIABLES, HOUSEHOLD_SHOCKS)
        dated, self._own = [*symbols_of(statements, "var", "varexo", "varexo_det"), *own], {each.name for each in own}
        declared = [*dated, *symbols_of(statements, "parameters", "model_local_variable")]
        self._given = {symbol.name: symbol.tex for symbol in declared}
        self._dated = {symbol.name for symbol in dated}
        early = symbols_of(statements, "predetermined_variables") if timing == "dynamic" else []
        self._predetermined = {symbol.name for symbol in early}

    def model(self) -> Iterator[Formula]:
        """Any households' equations come last, so that the aggregate ones keep their numbers."""
        blocks: list[ModelBlock | HouseholdBlock] = [each for each in self._statements if isinstance(each, ModelBlock)]
        blocks += [each for each in self._statements if isinstance(each, HouseholdBlock)]
        for local in (local for block in blocks for local in block.locals):
            yield Formula(self._sides(local.targets[0], local.value))
        other_form = "dynamic" if self._is_static else "static"
        equations = (each for block in blocks for each in block.equations if other_form not in each.tags)
        for number, equation in enumerate(equations, 1):
            right = equation.right or Number(0, equation.place)
            yield Formula(self._sides(equation.left, right), number, _label(equation.tags))

    def steady_state(self) -> Iterator[Formula]:
        for block in self._statements:
            if isinstance(block, DefinitionsBlock) and block.keyword == "steady_state_model":
                for line in block.definitions:
                    pieces = self._sides(line.targets[-1], line.value)
                    yield Formula([*(f"{self._tex(target)}," for target in line.targets[:-1]), *pieces])

    def _sides(self, left: Expression, right: Expression) -> list[str]:
        first, *others = self._terms(right)
        return [*self._terms(left), f"= {first}", *others]

    def _terms(self, expression: Expression) -> list[str]:
        """By a loop, since a sum that a macro wrote may have thousands of terms."""
        later = []
        while isinstance(expression, Operation) and expression.operator in ("+", "-"):
            later.append(f"{expression.operator} {self._tex(expression.operands[1], _PRODUCT)}")
            expression = expression.operands[0]
        return [self._tex(expression), *reversed(later)]

    def _tex(self, expression: Expression, needed: int = _SUM) -> str:
        text, binding = self._form(expression)
        return text if binding >= needed else _bracketed(text)

    def _form(self, expression: Expression) -> tuple[str, int]:
        match expression:
            case Number(value=value):
                mantissa, _, exponent = f"{value:.12g}".replace("inf", r"\infty").partition("e")
                text = rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
                return text, _SUM if value < 0 else _PRODUCT if exponent else _ATOM
            case Name():
                return self._name(expression), _ATOM
            case SteadyStateOf(operand=operand):
                was_static, self._is_static = self._is_static, True
                text = self._tex(operand, _PRODUCT)
                self._is_static = was_static
                return (text, _PRODUCT) if was_static else (rf"\overline{{{text}}}", _ATOM)
            case Expectation(information=shift, operand=operand):
                if self._is_static:
                    return self._form(operand)
                return rf"\mathrm{{E}}_{{{_time(shift)}}}{_bracketed(self._tex(operand))}", _FRACTION
            case Call(function="SUM" | "sum", arguments=(operand,)):
                return rf"\int {self._tex(operand, _PRODUCT)} \, di", _FRACTION
            case Call(function=function, arguments=arguments):
                return self._applied(function, arguments), _FRACTION
            case Operation():
                return self._operation(expression)
        return _word(expression.text), _ATOM

    def _name(self, name: Name) -> str:
        tex = tex_of(name.name, self._given.get(name.name, ""))
        is_own = name.name in self._own
        if (self._is_static and not is_own) or name.name not in self._dated:
            return tex
        time = _time(name.shift - (name.name in self._predetermined))
        time = f"i,{time}" if is_own else time
        if match := re.fullmatch(r"([^_]*[^_\\])_(?:\{((?:[^{}]|\{[^{}]*\})*)\}|(\w|\\[A-Za-z]+))", tex):
            return f"{match[1]}_{{{match[2] or match[3]},{time}}}"
        is_simple = re.fullmatch(r"[^_^]+(\^(\w|\{[^_{}]*\}))?", tex) and not re.search(r"[-+/]", tex.split("^")[0])
        return f"{tex}_{{{time}}}" if is_simple else f"{{{tex}}}_{{{time}}}"

    def _operation(self, operation: Operation) -> tuple[str, int]:
        first, last = operation.operands[0], operation.operands[-1]
        match operation.operator:
            case "+" | "-":
                return " ".join(self._terms(operation)), _SUM
            case "neg":
                return f"-{self._tex(first, _PRODUCT)}", _SUM
            case "*":
                is_negated = isinstance(first, Operation) and first.operator == "neg"
                (left, binding), right = self._form(first), self._tex(last, _PRODUCT)
                leads = is_negated or (left.startswith("-") and isinstance(first, Operation) and first.operator == "*")
                left = left if leads or binding >= _PRODUCT else _bracketed(left)
                # Side by side, two numbers would read as one, and a number and a fraction as their sum.
                is_unclear = right.lstrip("{")[0].isdigit() or (left[-1].isdigit() and right.startswith(r"\frac"))
                return left + (r" \cdot " if is_unclear else r" \, ") + right, _SUM if leads else _PRODUCT
            case "/":
                return rf"\frac{{{self._tex(first)}}}{{{self._tex(last)}}}", _FRACTION
            case "^":
                base = self._tex(first, _ATOM)
                if isinstance(first, Name) and re.search(r"[\^' ]|[-+/].*_", base):
                    base = _bracketed(base)
                return f"{{{base}}}^{{{self._tex(last)}}}", _POWER
            case "sqrt" | "cbrt":
                return rf"\sqrt{'[3]' if operation.operator == 'cbrt' else ''}{{{self._tex(first)}}}", _POWER
            case "abs":
                return rf"\left|{self._tex(first)}\right|", _ATOM
            case sign if sign in _COMPARISONS:
                return rf"\left[{self._tex(first)} {_COMPARISONS[sign]} {self._tex(last)}\right]", _ATOM
        return self._applied(operation.operator, operation.operands), _FRACTION

    def _applied(self, function: str, arguments: Sequence[Expression]) -> str:
        return _FUNCTIONS.get(function, _word(function)) + _bracketed(", ".join(map(self._tex, arguments)))


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)" if re.search(r"\\frac|\\left|\^.*\(", text) else f"({text})"


def _time(shift: int) -> str:
    return f"t{shift:+}" if shift else "t"


def _label(tags: Mapping[str, str]) -> str:
    """An equation's name, and when it holds."""
    forms = {"name": "{}", "bind": "if binding: {}", "relax": "if slack: {}", "mcp": "subject to {}"}
    return "; ".join(form.format(tags[tag]) for tag, form in forms.items() if tag in tags)


def declared_tex(statements: Sequence[Statement]) -> dict[str, str]:
    """For each name whose author gave it a symbol that is safe to set."""
    symbols = symbols_of(statements, "var", "varexo", "varexo_det", "parameters")
    return {each.name: each.tex.strip() for each in symbols if each.tex.strip() and _is_plain_mathematics(each.tex)}
