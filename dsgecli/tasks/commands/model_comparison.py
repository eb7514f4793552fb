"""`model_comparison`: the odds between models, each of which has been run and has left its results file."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from dsgecli.errors import InputError, Place
from dsgecli.language.paths import find_file
from dsgecli.language.statements import Command
from dsgecli.tasks.findings.comparison import compare
from dsgecli.tasks.options import CommandOptions, limited
from dsgecli.tasks.session import Session

_METHODS = {"laplace": "laplace", "modifiedharmonicmean": "geweke"}


@dataclass(frozen=True)
class Options(CommandOptions):
    marginal_density: str | None = limited(None, choices=_METHODS)


def run(session: Session, statement: Command) -> None:
    entries = [each if isinstance(each, tuple) else (each, 1.0) for each in statement.arguments]
    entries += [(name.name, 1.0) for name in statement.names]
    weights = [weight if isinstance(weight, float) else 0.0 for _, weight in entries]
    method = _METHODS.get(session.options(Options, statement).marginal_density or "")
    with ExitStack() as stack:
        paths = [_results_of(session, str(name), statement.place, stack) for name, _ in entries]
        session.report(compare(paths, weights, method, statement.place))


def _results_of(session: Session, name: str, place: Place, stack: ExitStack) -> Path:
    stem = name.removesuffix(".mod").removesuffix(".h5")
    if stem == session.source.name and session.recording and session.estimations:
        return stack.enter_context(session.recording.snapshot(session))
    path = find_file(session.source.folder, f"{stem}.h5") or find_file(Path(), f"{Path(stem).name}.h5")
    if not path:
        raise InputError("file-not-found", f"there is no {stem}.h5", place, help=f"first run `dsge run {stem}.mod`")
    return path
