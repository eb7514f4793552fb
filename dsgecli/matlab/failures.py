"""The ways in which a MATLAB statement fails to give a value."""

from dataclasses import dataclass
from pathlib import Path
from traceback import extract_tb

from dsgecli.errors import InputError, Place, Problem

_PARTIAL = "mend or replace this statement; dsge runs only a part of MATLAB (see docs/matlab.md)"
_OUR_FAULT = "the fault is dsge's, so please report it; until it is mended, write this statement in another way"

# What Python and NumPy raise when our own code meets a case that it did not foresee.
PYTHON_FAILURES = (ArithmeticError, LookupError, TypeError, ValueError, OSError)


@dataclass(frozen=True)
class Unknown:
    """Stands for what a statement would have assigned, had it run."""

    cause: str
    place: Place | None
    help: str = _PARTIAL

    def error(self, consequence: str, place: Place | None = None) -> InputError:
        """The error for a result that needs this value; `place` is where it is needed."""
        elsewhere = place and self.place and (place.file, place.line) != (self.place.file, self.place.line)
        return InputError(
            "matlab-unknown",
            f"{consequence}: {self.cause}",
            self.place or place,
            details=[f"it is needed at {place}"] if elsewhere else [],
            help=self.help,
        )


class StatementError(Exception):
    """A statement cannot go on. The innermost statement that sees the failure gives it its place."""

    help = _PARTIAL

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place

    @property
    def unknown(self) -> Unknown:
        return Unknown(self.cause, self.place, self.help)


class UnsupportedError(StatementError):
    """MATLAB might have run the statement, so `try` must not take this for an error."""


class UnknownValueError(UnsupportedError):
    """The statement needs a value that an earlier one failed to give."""

    def __init__(self, unknown: Unknown) -> None:
        super().__init__(unknown.cause, unknown.place)
        self.help = unknown.help


class UnsupportedFormError(UnsupportedError):
    """A built-in function lacks what it is asked for. Whoever called it adds its name."""

    def __init__(self, what: str = "these arguments") -> None:
        super().__init__(f"dsge does not support {what}")
        self.what = what


class UnreadableFileError(UnsupportedError):
    """The file is damaged, or only stands in for one that was not downloaded."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.message)
        self.help = problem.help or self.help


class UnknownNameError(UnsupportedError):
    def __init__(self, name: str) -> None:
        super().__init__(f"there is no variable `{name}`, no file {name}.m, and no such function in dsge")
        self.help = f"if {name}.m is the author's own, supply it; docs/matlab.md says which functions dsge has"


class InternalError(UnsupportedError):
    """A bug of ours. It costs only the statement's value, and is reported even if no result needs that."""

    help = _OUR_FAULT

    def __init__(self, error: Exception, during: str = "this statement") -> None:
        frames = [frame for frame in extract_tb(error.__traceback__) if "dsgecli" in Path(frame.filename).parts]
        where = f" at {Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else ""
        super().__init__(f"a bug in dsge stopped {during} ({type(error).__name__}{where}: {error})")


class MatlabError(StatementError):
    """MATLAB would have failed too."""

    help = "mend this statement, at which MATLAB would stop too"
    identifier = ""


class WrongKindError(MatlabError):
    """A value is not of the kind that is needed. Inside a built-in function, the gap may as well be ours."""


class UnsupportedArgumentError(UnsupportedError):
    """What a WrongKindError becomes when it leaves a built-in function."""


class MissingFileError(MatlabError):
    help = "supply the file, or the code that makes it; its author may not have published it"


class RaisedError(MatlabError):
    """The user's own call of `error` or `assert`, which ends the run unless it is caught."""


class JumpSignal(Exception):
    """`break`, `continue` or `return` on its way out. It is `uncertain` if it only might have happened."""

    def __init__(self, keyword: str, uncertain: Unknown | None = None) -> None:
        self.keyword = keyword
        self.uncertain = uncertain
