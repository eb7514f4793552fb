"""Failures that explain themselves: the place, the cause and the remedy."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property


@dataclass(frozen=True, slots=True)
class Place:
    """A span in one of the user's files. Lines and columns count from 1; line 0 is the file as a whole."""

    file: str
    line: int = 0
    column: int = 0
    length: int = 1
    text: str = ""
    included_from: "Place | None" = None
    # Where the whole of it lies in the model file's text, once macros are expanded.
    span: tuple[int, int] = field(default=(0, 0), compare=False, repr=False)

    def __str__(self) -> str:
        return ":".join([self.file, *(str(number) for number in (self.line, self.column) if number)])


COMMAND_LINE = Place("the command line")


@dataclass(frozen=True)
class Change:
    """`new` takes the place of `old`, which begins at the place's column."""

    place: Place
    old: str
    new: str


@dataclass(frozen=True)
class Remedy:
    """An edit that was tried, and worked. It has no `changes` if it cannot be written into the file as it is."""

    message: str
    place: Place
    changes: tuple[Change, ...] = ()


@dataclass(frozen=True)
class Problem:
    """One error or warning. `code` is stable, for programs; `label` stands under the place's source line."""

    code: str
    message: str
    place: Place | None = None
    label: str = ""
    details: tuple[str, ...] = ()
    help: str = ""
    remedies: tuple[Remedy, ...] = ()
    # Problems with one root, such as a name that has no value, are shown as one.
    root: str = field(default="", compare=False)

    def render(self, severity: str) -> str:
        lines = [f"{severity}[{self.code}]: {self.message}"]
        if self.place and all(remedy.place != self.place for remedy in self.remedies):
            lines += _excerpt(self.place, self.label)
        lines += [f"  {detail}" for detail in self.details]
        if self.help:
            lines.append(f"  help: {self.help}")
        for number, remedy in enumerate(self.remedies, 1):
            lines += [f"  {number}. {remedy.message}", *_excerpt(remedy.place, "")]
        return "\n".join(lines)


def _excerpt(place: Place, label: str, width: int = 140) -> list[str]:
    lines = [f"  --> {place}"]
    if place.text.strip():
        column = max(place.column - 1, 0)
        start = max(0, column - width // 2) if len(place.text) > width else 0
        text = place.text[start : start + width].replace("\t", " ").rstrip()
        lines.append(f"   |  {text}")
        if place.column:
            carets = "^" * max(1, min(place.length, len(text) - (column - start)))
            lines.append(f"   |  {' ' * (column - start)}{carets} {label}".rstrip())
    parent = place.included_from
    while parent:
        lines.append(f"  included from {parent}")
        parent = parent.included_from
    return lines


def _folded(problems: Sequence[Problem]) -> tuple[Problem, ...]:
    """One for each fault: what shares a root, a place or a message with an earlier problem becomes its detail."""
    groups: list[list[Problem]] = []
    by_key: dict[object, list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        keys: list[object] = [(problem.code, problem.message), *([problem.root] if problem.root else [])]
        keys += [(problem.code, problem.place)] if problem.place and problem.place.column else []
        if (group := next((by_key[key] for key in keys if key in by_key), None)) is None:
            groups.append(group := [])
        group.append(problem)
        by_key |= dict.fromkeys(keys, group)

    def likewise(first: Problem, other: Problem) -> str:
        where = f" at {other.place}" if other.place and other.place != first.place else ""
        what = "" if other.message == first.message else f": {other.message.partition(': ')[0]}"
        return f"likewise{where}{what}" if where or what else ""

    folded = []
    for first, *others in groups:
        lines = list(dict.fromkeys(filter(None, (likewise(first, other) for other in others))))
        lines[4:] = [f"and {len(lines) - 4} more"] if len(lines) > 5 else lines[4:]
        folded.append(replace(first, details=(*first.details, *lines)) if lines else first)
    return tuple(folded)


class DsgeError(Exception):
    """A failure that the user can mend. `problems` holds all that was found in one pass."""

    exit_status = 1

    def __init__(
        self,
        code: str,
        message: str,
        place: Place | None = None,
        *,
        label: str = "",
        details: Iterable[str] = (),
        help: str = "",
        others: Sequence[Problem] = (),
    ) -> None:
        super().__init__(code, message)
        self.problem = Problem(code, message, place, label, tuple(details), help)
        self.problems: tuple[Problem, ...] = (self.problem, *others)

    @classmethod
    def from_problems(cls, problems: Sequence[Problem]) -> "DsgeError":
        error = cls(problems[0].code, problems[0].message)
        error.problems = _folded(problems)
        error.problem = error.problems[0]
        return error

    def __str__(self) -> str:
        return "\n\n".join(problem.render("error") for problem in self.problems)


class InputError(DsgeError):
    """Bad input: usage, syntax, an unset parameter, data, priors, an unsupported statement."""

    exit_status = 2


class ModelError(DsgeError):
    """The model has no answer: no steady state, no unique stable solution, a singular likelihood."""

    exit_status = 3


class ExplainedError(ModelError):
    """The explanation takes up to seconds, so it is worked out only if it is read: a file may loop over failures."""

    def __init__(self, verdict: Problem, explain: Callable[[], Problem]) -> None:
        Exception.__init__(self, verdict.code, verdict.message)
        self.verdict, self._explain = verdict, explain

    @cached_property
    def problem(self) -> Problem:  # type: ignore[override]
        import numpy as np

        try:
            with np.errstate(all="ignore"):
                return self._explain()
        except (DsgeError, np.linalg.LinAlgError):
            return self.verdict

    @cached_property
    def problems(self) -> tuple[Problem, ...]:  # type: ignore[override]
        return (self.problem,)


class NotConvergedError(DsgeError):
    """Under --strict: the chains did not converge."""

    exit_status = 4


class InterruptedRunError(DsgeError):
    """A signal stopped the run; the draws so far are saved."""

    exit_status = 130


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint that names the closest known word, or an empty string."""
    from difflib import get_close_matches
    from unicodedata import normalize

    spellings = {name.lower(): name for name in known if name != word}
    plain = normalize("NFKC", word).lower()
    if plain in spellings and not word.isascii():
        return f"did you mean `{spellings[plain]}`? This has a ligature or a styled letter, as pasted from a PDF"
    # Two swapped letters leave too little of a short word in place for a ratio to see.
    swaps = (plain[:at] + plain[at + 1] + plain[at] + plain[at + 2 :] for at in range(len(plain) - 1))
    close = [each for each in (plain, *swaps) if each in spellings] or get_close_matches(plain, spellings, 1, 0.7)
    return f"did you mean `{spellings[close[0]]}`?" if close else ""
