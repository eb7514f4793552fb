"""A run that is stopped, killed or short of disk ends, once resumed, with the draws of an unbroken one."""

import errno
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dsgecli.sampling import workers
from dsgecli.storage import checkpoints
from dsgecli.storage.results_file import read_run

STORED = Path(__file__).parent / "stored"
# Runs dsge with a checkpoint after every task, and a pause after each, so that a signal finds it sampling.
# On Windows, where Ctrl-C would reach the whole console, the process raises the signal itself once a file appears.
SLOWED = """
import os, signal, sys, threading, time
def stop():
    while not os.path.exists("stop"):
        time.sleep(0.01)
    signal.raise_signal(getattr(signal, os.environ["STOP"]))
threading.Thread(target=stop, daemon=True).start()
from dsgecli.sampling import workers
from dsgecli.storage import checkpoints
checkpoints.SECONDS_BETWEEN_PIECES, workers.Workers.task_seconds = 0, 0.002
write = checkpoints.write_piece
checkpoints.write_piece = lambda *arguments: (write(*arguments), time.sleep(0.1))
from dsgecli.cli.main import main
sys.exit(main())
"""


def draws_of(name):
    return read_run(Path(name)).draws.positions


def started(dsge_process, *arguments):
    process = subprocess.Popen(
        [dsge_process[0], "-c", SLOWED, "run", "ar.mod", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    while not list(Path().glob("ar.h5.partial/*/piece-0000000[3-9].npz")):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)
    return process


@pytest.mark.parametrize(
    ("stop", "arguments"),
    [
        ("SIGINT", ["--draws", "30000"]),
        (
            "SIGBREAK" if sys.platform == "win32" else "SIGTERM",
            ["--sampler", "smc", "--particles", "1000", "--option", "mh_replic=1"],
        ),
        ("kill", ["--draws", "30000"]),
        ("kill", ["--sampler", "nuts"]),
    ],
)
def test_a_signal_loses_nothing(dsge, dsge_process, autoregression, monkeypatch, stop, arguments):
    monkeypatch.setenv("STOP", stop)
    assert dsge("run", "ar.mod", "-o", "whole.h5", *arguments).status == 0
    process = started(dsge_process, *arguments)
    assert "another run is writing" in dsge("run", "ar.mod").err
    if stop == "kill":
        process.kill()
    elif sys.platform == "win32":
        Path("stop").touch()
    else:
        process.send_signal(getattr(signal, stop))
    said = process.communicate()[1]
    assert process.returncode != 0
    assert stop == "kill" or (process.returncode, "dsge resume ar.h5" in said) == (130, True)
    assert not Path("ar.h5").exists()
    assert dsge("resume", "ar.h5", "--jobs", 1).status == 0
    assert_array_equal(draws_of("ar.h5"), draws_of("whole.h5"))
    assert not Path("ar.h5.partial").exists()


@pytest.fixture
def broken_run(dsge, autoregression, monkeypatch):
    """The disk fills at the fourth checkpoint."""
    with monkeypatch.context() as patch:
        write = checkpoints.write_piece

        def fill_up(path, piece):
            if path.name >= "piece-00000004":
                raise OSError(errno.ENOSPC, "No space left on device", str(path))
            write(path, piece)

        patch.setattr(checkpoints, "write_piece", fill_up)
        patch.setattr(checkpoints, "SECONDS_BETWEEN_PIECES", 0)
        patch.setattr(workers.Workers, "task_seconds", 0.0005)
        return dsge("run", "ar.mod")


def test_a_full_disk_loses_nothing(dsge, broken_run):
    assert (broken_run.status, "dsge resume ar.h5" in broken_run.err) == (2, True)
    next(Path().glob("ar.h5.partial/*/piece-00000003.npz")).write_bytes(b"torn")
    assert "damaged" in dsge("resume", "ar.h5").err
    dsge("run", "ar.mod", "-o", "whole.h5")
    assert_array_equal(draws_of("ar.h5"), draws_of("whole.h5"))


@pytest.mark.parametrize(
    ("file", "old", "new"), [("ar.mod", "0.6, 0.15", "0.5, 0.15"), ("ar.csv", "2000Q1,", "2000Q1,1")]
)
def test_resume_refuses_after_a_change(dsge, broken_run, file, old, new):
    Path(file).write_text(Path(file).read_text().replace(old, new))
    outcome = dsge("resume", "ar.h5")
    assert (outcome.status, "changed since the run began" in outcome.err) == (2, True)
    assert dsge("resume", "ar.h5", "--as-stored").status == 0


def test_a_failed_run_leaves_the_last_good_file(dsge, autoregression):
    dsge("run", "ar.mod")
    before = Path("ar.h5").read_bytes()
    Path("ar.csv").write_text("y\n1\nx\n2\n")
    assert dsge("run", "ar.mod").status == 2
    assert Path("ar.h5").read_bytes() == before


@pytest.mark.parametrize(
    "command", [("resume", "ar.h5", "--draws", 4000), ("run", "ar.mod", "--option", "load_mh_file")]
)
def test_added_draws_carry_on_the_chains(dsge, autoregression, command):
    dsge("run", "ar.mod", "--draws", 8000, "--option", "mh_drop=0.25", "-o", "whole.h5")
    dsge("run", "ar.mod")
    assert dsge(*command).status == 0
    assert_array_equal(draws_of("ar.h5"), draws_of("whole.h5"))


def test_draws_can_be_added_with_the_results_file_alone(dsge, autoregression):
    dsge("run", "ar.mod")
    Path("ar.mod").unlink()
    Path("ar.csv").unlink()
    assert dsge("resume", "ar.h5", "--draws", 100).status == 0
    assert draws_of("ar.h5").shape == (2, 4100, 3)


def test_chains_are_extended_although_a_later_estimation_starts_from_them(dsge, autoregression):
    with autoregression.model.open("a") as model:
        model.write("estimation(datafile = 'ar.csv', mh_replic = 0, nobs = 30);")
    assert dsge("run", "ar.mod").status == 0
    assert dsge("resume", "ar.h5", "--draws", 10).status == 0
    assert draws_of("ar.h5").shape == (2, 4010, 3)


def test_bands_go_with_their_own_result(dsge, autoregression):
    text = autoregression.model.read_text().replace("4000", "400, bayesian_irf, irf = 3, sub_draws = 7")
    autoregression.model.write_text(text + "stoch_simul(order = 1, irf = 5);")
    assert "irf_bands" not in dsge("run", "ar.mod", "--format", "json").json
    assert {"irf", "irf_1", "irf_1_bands"} <= set(dsge("export", "ar.h5", "--format", "json").json)
    assert dsge("irf", "ar.h5", "--format", "json").json["irf_bands"]["draws"] == 7


def test_strict_fails_a_short_run_and_says_how_much_more(dsge, autoregression):
    outcome = dsge("run", "ar.mod", "--draws", 600, "--strict", "--format", "json")
    assert (outcome.status, dsge("summary", "ar.h5", "--strict").status) == (4, 4)
    more = dsge("summary", "ar.h5", "--format", "json").json["convergence"]["more_draws"]
    assert dsge("resume", "ar.h5", "--draws", 2 * more, "--strict").status == 0


def test_export_gives_the_draws(dsge, fitted):
    header, *rows = dsge("export", fitted.results, "posterior/rho").out.splitlines()
    assert header == "chain,draw,rho"
    assert_array_equal(np.loadtxt(rows, delimiter=",")[:, 2], fitted.draws["rho"])


@pytest.mark.parametrize("folder", sorted(STORED.glob("format_?")), ids=lambda path: path.name)
def test_files_of_every_released_format_open_and_resume(dsge, tmp_path, folder):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    stored = draws_of("finished.h5")
    found = dsge("summary", "finished.h5", "--format", "json").json
    assert found["posterior"]["rho"]["mean"] == pytest.approx(stored[:, 100:, 0].mean())
    for command in (("irf", "--draws", 5), ("smooth", "--draws", 5), ("export", "mode"), ("resume", "--draws", 10)):
        assert dsge(command[0], "finished.h5", *command[1:]).status == 0
    assert_array_equal(draws_of("finished.h5")[:, :200], stored)
    assert dsge("resume", "stopped.h5").status == 0
    np.testing.assert_allclose(draws_of("stopped.h5"), stored, rtol=1e-6)
