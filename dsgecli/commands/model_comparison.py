"""`model_comparison`: the odds between models, each of which has been run and has left its results file."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError, Place
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.paths import find_file
from dsgecli.language.statements import Command, ModelFile
from dsgecli.results.record import RunRecord
from dsgecli.results.result import Result
from dsgecli.state.findings import Reported
from dsgecli.state.randomness import Randomness
from dsgecli.storage.recording import Recording
from dsgecli.storage.results_file import read_run
from dsgecli.studies.comparison import compare

TRAITS = Traits(only_reports=True, is_costly=True)
_METHODS = {"laplace": "laplace", "modifiedharmonicmean": "geweke"}


@dataclass(frozen=True)
class Options(CommandOptions):
    marginal_density: str | None = limited(None, choices=_METHODS)


def run(
    statement: Command, options: Options, recording: Recording, reported: Reported, randomness: Randomness
) -> Iterator[Result]:
    entries = [each if isinstance(each, tuple) else (each, 1.0) for each in statement.arguments]
    entries += [(name.name, 1.0) for name in statement.names]
    weights = [weight if isinstance(weight, float) else 0.0 for _, weight in entries]
    own = recording.output if recording.estimations else None
    paths = [_results_of(str(name), recording.source, own, statement.place) for name, _ in entries]

    def read(path: Path) -> RunRecord:
        return recording.record(randomness.seed, reported) if path is own else read_run(path)

    yield compare(paths, weights, _METHODS.get(options.marginal_density or ""), statement.place, read=read)


def _results_of(name: str, source: ModelFile, own: Path | None, place: Place) -> Path:
    stem = name.removesuffix(".mod").removesuffix(".h5")
    if stem == source.name and own:
        return own
    path = find_file(source.folder, f"{stem}.h5") or find_file(Path(), f"{Path(stem).name}.h5")
    if not path:
        raise InputError("file-not-found", f"there is no {stem}.h5", place, help=f"first run `dsge run {stem}.mod`")
    return path
