"""One evaluation of the posterior beside Dynare's on Octave, for the files that DSGE_BENCH_FILES lists, one a line."""

import re
import shutil
import statistics
from contextlib import chdir
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.cases import EXAMPLES, Case, listed_files
from benchmarks.solving import dynare, has_dynare
from benchmarks.timing import seconds_each, show
from dsgecli.estimation.posterior import posterior_of

_LEVELS_ABOVE = 3
# Octave finds this before Dynare's own command.
_CLOCK = """function ignored = dynare_estimation(names)
global M_ options_ oo_ estim_params_ bayestopt_
options_.order = 1; options_.mode_file = ''; options_.load_mh_file = false;
[data, about, x, ~, model, options, results, rows, priors, bounds] = ...
  dynare_estimation_init(names, M_.dname, [], M_, options_, oo_, estim_params_, bayestopt_);
for turn = 1:9
  began = tic; dsge_likelihood(x, data, about, options, model, rows, priors, bounds, results); taken(turn) = toc(began);
end
fprintf('\\nclock %.12g\\n', median(taken));
exit(0);
"""


def _copied(folder: Path, into: Path) -> Path:
    """Dynare writes beside the model. Links stand for the folders above it, where its data and includes may be."""
    for inner in reversed([folder, *folder.parents][: min(_LEVELS_ABOVE, len(folder.parents))]):
        into.mkdir()
        for entry in set(inner.parent.iterdir()) - {inner}:
            (into / entry.name).symlink_to(entry)
        into /= inner.name
    shutil.copytree(folder, into)
    return into


def _dynares_seconds(path: Path, scratch: Path) -> float | None:
    copy = _copied(path.parent, scratch)
    # A driver that Dynare 4 left would hide the new one.
    (copy / path.name).with_suffix(".m").unlink(missing_ok=True)
    (copy / "dynare_estimation.m").write_text(_CLOCK)
    try:
        with chdir(copy):
            return float(re.findall(r"^clock (\S+)", dynare(path.name, "nostrict").output, re.MULTILINE)[0])
    except (SystemExit, IndexError):
        return None


def run() -> None:
    if not has_dynare():
        return print("Dynare is not installed")
    paths = listed_files([EXAMPLES / "new_keynesian.mod", EXAMPLES / "smets_wouters.mod"])
    ratios = []
    for number, path in enumerate(paths):
        if (theirs := _dynares_seconds(path, Path(f"file{number}"))) is None:
            print(f"{path.name}: Dynare does not run it")
            continue
        problem = Case(path.stem, path).problem
        # Beside the start, as a sampler's steps are.
        positions = problem.start * (1 - 1e-5 * np.random.default_rng(0).random((50, len(problem.start))))
        posterior = posterior_of(problem)
        # A start on a bound has neighbours outside it, which cost nothing.
        positions[~np.isfinite(posterior.at_each(positions))] = problem.start
        ours = seconds_each(partial(posterior.at_each, positions), 0.2) / len(positions)
        ratios.append(theirs / ours)
        show(f"{path.name}: times as fast", ratios[-1], f"{ours * 1e3:.3f} ms, {theirs * 1e3:.1f} ms", least=40)
    show(f"the median of {len(ratios)}", statistics.median(ratios), least=150)
