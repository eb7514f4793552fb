"""Slips planted in sound models: the examples, or the files that DSGE_BENCH_FILES lists, one a line."""

import io
import shutil
import statistics
import time
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cases import EXAMPLES, listed_files
from benchmarks.slips import Planter, Slip
from benchmarks.timing import show
from dsgecli.diagnosis.repairs.patches import changed_lines
from dsgecli.errors import ModelError, Problem
from dsgecli.language.decoding import decode_text
from dsgecli.state.settings import Settings
from dsgecli.subcommands.check import Checkup, check_file
from dsgecli.subcommands.opening import open_run

STOPPING_A_MODEL = 6
_PLANTED_A_MODEL = 40


class Score(NamedTuple):
    """`rank` counts from 1, and is 0 if the line was not named."""

    slip: Slip
    problem: Problem
    rank: int
    restores: bool
    seconds: float


def checked(path: Path, text: bytes) -> Checkup:
    path.write_bytes(text)
    with redirect_stderr(io.StringIO()), redirect_stdout(io.StringIO()):
        return check_file(Settings(path))


def _fingerprint(checkup: Checkup) -> np.ndarray:
    kept = [result for result in checkup.results if result.key in ("steady_state", "eigenvalues")]
    values = np.concatenate([[], *(np.ravel(next(iter(result.arrays.values())).values) for result in kept)])
    return np.clip(values, -1e5, 1e5)


def scores(path: Path, sound: Checkup, seed: int = 0, most: int = STOPPING_A_MODEL) -> Iterator[Score]:
    """Of the first slips that stop the model. The file is changed, so it must be a copy."""
    raw, model, original = path.read_bytes(), open_run(Settings(path)).model, _fingerprint(sound)
    planter, stopping = Planter(decode_text(raw), set(model.declared), set(model.parameters)), Counter[str]()
    for slip in islice(planter.slips(seed + zlib.crc32(path.name.encode())), _PLANTED_A_MODEL):
        if stopping.total() >= most or stopping[slip.kind] >= 2:
            continue
        began, error = time.perf_counter(), checked(path, slip.text.encode()).error
        if not isinstance(error, ModelError):
            continue
        stopping[slip.kind] += 1
        problem, seconds = error.problem, time.perf_counter() - began
        places = [remedy.place for remedy in problem.remedies] or [problem.place]
        lines = [place.line if place and Path(place.file).name == path.name else 0 for place in places]
        rank, restores = lines.index(slip.line) + 1 if slip.line in lines else 0, False
        if rank == 1 and problem.remedies and (changes := problem.remedies[0].changes):
            mended = _fingerprint(checked(path, b"".join(changed_lines(slip.text.encode(), changes)[1])))
            restores = mended.shape == original.shape and np.allclose(mended, original, 1e-4, 1e-3)
        yield Score(slip, problem, rank, restores, seconds)
    path.write_bytes(raw)


def run() -> None:
    found: list[Score] = []
    warned = []
    for number, original in enumerate(listed_files(sorted(EXAMPLES.glob("*.mod")))):
        path = shutil.copytree(original.parent, Path(f"slips{number}")) / original.name
        if not (sound := checked(path, path.read_bytes())).error:
            warned.append([problem.code for problem in sound.problems])
            found += scores(path, sound)
        shutil.rmtree(path.parent)
    print(f"{len(found)} slips that stop one of {len(warned)} sound models; in percent:")
    show("the right line first", _percent(each.rank == 1 for each in found), least=75)
    show("the right line among three", _percent(each.rank > 0 for each in found), least=90)
    show("the first edit restores the steady state and the roots", _percent(each.restores for each in found))
    show("no edit is offered", _percent(not each.problem.remedies for each in found))
    for kind, count in Counter(each.slip.kind for each in found).most_common():
        own = [each for each in found if each.slip.kind == kind]
        show(
            f"  {kind}: first",
            _percent(each.rank == 1 for each in own),
            f"of {count}; among three {_percent(each.rank > 0 for each in own):.0f}",
        )
    show(
        "sound files with a warning",
        _percent(map(bool, warned)),
        str(dict(Counter(code for codes in warned for code in set(codes)))),
    )
    show("seconds for a check, at the median", statistics.median(each.seconds for each in found))


def _percent(marks: Iterator[bool]) -> float:
    return 100 * statistics.fmean(marks)
