"""What is said at the end about the MATLAB code that had no effect, or could not be run."""

from collections.abc import Collection

from dsgecli import messages
from dsgecli.errors import Problem
from dsgecli.matlab.interpreter import Interpreter

_MOST_FAILURES_SHOWN = 5


def say_what_was_left_out(
    interpreter: Interpreter, ignored_options: Collection[str], *, is_script: bool = False
) -> None:
    skipped, failures = interpreter.skipped, list(interpreter.failures.values())
    if skipped:
        names = ", ".join(name for name, _ in skipped.most_common(6)) + (", ..." if len(skipped) > 6 else "")
        messages.note(f"skipped {skipped.total()} MATLAB calls on which no result depends ({names})")
    if ignored_options:
        messages.note(f"these fields of `options_` have no effect here: {', '.join(ignored_options)}")
    lines = [f"{why.place}: {why.cause}" for why in failures[:_MOST_FAILURES_SHOWN]]
    lines += [f"and {len(failures) - len(lines)} more"] if len(failures) > len(lines) else []
    if lines and is_script:
        message = "some statements could not be run, so whatever the script makes from them is missing"
        messages.warn(
            Problem("script-incomplete", message, details=tuple(lines), help="no model's results depend on them")
        )
    elif lines:
        messages.note("\n  ".join(["some MATLAB statements could not be run; no result depends on them:", *lines]))
