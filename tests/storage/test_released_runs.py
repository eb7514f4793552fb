"""Each release's results files open and grow, and its checkpoints resume, for every sampler and kind of likelihood."""

import tarfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from pytest import approx

from dsgecli.estimation.posterior import posterior_of
from dsgecli.likelihood.protocol import Noisy
from dsgecli.plain_values import agree, from_plain, stored_as, to_plain
from dsgecli.storage.checkpoints import CheckpointFolder
from dsgecli.storage.results_file import read_run
from dsgecli.storage.stored_problem import problem_as_numbers, without_trace
from dsgecli.subcommands.restoring import restore

ARCHIVES = sorted((Path(__file__).parent / "stored").glob("format_*.tar.xz"))


def runs_in(archive):
    with tarfile.open(archive) as opened:
        return [name.removesuffix(".h5") for name in opened.getnames() if name.endswith(".h5")]


@pytest.mark.parametrize(
    ("archive", "run"),
    [pytest.param(each, run, id=f"{each.name[9:16]}-{run}") for each in ARCHIVES for run in runs_in(each)],
)
def test_a_released_run_opens_and_resumes(dsge, tmp_path, archive, run):
    with tarfile.open(archive) as opened:
        wanted = [each for each in opened if each.name.startswith(run) or "-" not in each.name]
        opened.extractall(tmp_path, wanted, filter="data")
    finished, stopped = Path(f"{run}.h5"), Path(f"{run}-stopped.h5")
    stored, rebuilt = read_run(finished), restore(finished).problem
    assert agree(without_trace(stored.estimation.problem), problem_as_numbers(rebuilt))
    if not isinstance(rebuilt.likelihood, Noisy):
        density = posterior_of(rebuilt, compiled=False)
        assert density(stored.draws.kept[0, -1]) == approx(stored.draws.kept_stat("lp")[0, -1], rel=1e-8)
    assert dsge("smooth", finished, "--draws", 2).status == 0

    (piece, *_) = CheckpointFolder(Path(f"{stopped}.partial/estimation-1")).load()
    outcome = dsge("resume", stopped, "--jobs", 1)
    assert outcome.status == 0, outcome.err
    resumed = read_run(stopped).draws
    assert resumed.positions.shape == stored.draws.positions.shape
    if run.endswith("smc"):
        assert resumed.facts["log_evidence"] == approx(stored.draws.facts["log_evidence"], abs=0.5)
        return
    if not run.endswith("importance"):
        saved = piece["segments"][0]["positions"]
        assert len(saved) and (resumed.positions[0, : len(saved)] == saved).all()
    assert dsge("resume", finished, "--draws", 10, "--jobs", 1).status == 0
    assert read_run(finished).draws.positions.shape[1] == stored.draws.positions.shape[1] + 10


def test_a_renamed_field_keeps_its_stored_name_and_an_unlisted_one_is_refused():
    @stored_as("old", old="new")
    @dataclass
    class Renamed:
        new: int

    assert to_plain(Renamed(1)) == {"old": 1} and from_plain(Renamed, {"old": 2}) == Renamed(2)
    with pytest.raises(TypeError, match="new"):
        stored_as("old")(Renamed)
