"""The examples in models/, with few draws."""

import io
import os
import shlex
import shutil
import subprocess

import numpy as np
import pytest


@pytest.fixture
def run(dsge, models):
    def run_model(name, *flags):
        return dsge("run", models / f"{name}.mod", "-o", "fit.h5", "--jobs", 1, "--format", "json", *flags).json

    return run_model


@pytest.fixture
def shell(posix_shell, dsge_process, tmp_path, monkeypatch):
    """Run a command with this checkout's `dsge` on the path."""
    script = tmp_path / "dsge"
    script.write_text(f'#!/bin/sh\nexec {shlex.join(dsge_process)} "$@"\n')
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def run_command(*command):
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run_command


def test_the_rbc_model_has_its_textbook_ratios(run):
    found = run("rbc")
    steady = found["steady_state"]
    assert steady["n"] == pytest.approx(0.33)
    assert steady["k"] / steady["y"] == pytest.approx(0.33 / (1 / 0.99 - 1 + 0.025))
    assert found["irf"]["e"]["z"] == pytest.approx(0.01 * 0.95 ** np.arange(40))


def test_us_policy_was_active_and_smooth(run):
    posterior = run("new_keynesian", "--draws", 3000)["posterior"]
    assert posterior["psi_pi"]["hpd_low"] > 1
    assert 0.7 < posterior["rho_r"]["mean"] < 0.9


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("ces_rbc", {"alpha": 0.45, "theta": 0.357, "tau": 2}),
        ("growth", {"gamma": 2, "rho": 0.9, "psi": 0.7, "stderr e_z": 0.01, "stderr e_u": 0.3}),
        ("smets_wouters", {"habit": 0.71, "xi_p": 0.66, "r_pi": 2.03, "rho_a": 0.96, "stderr e_r": 0.24}),
    ],
)
def test_simulated_data_give_back_the_values_they_were_drawn_at(run, name, truth):
    found = run(name, "--draws", 200)
    assert found["posterior"].keys() >= truth.keys()
    for key, value in truth.items():
        assert abs(found["mode"]["parameters"][key] - value) < 3 * found["mode"]["std_errors"][key], key


@pytest.mark.parametrize("name", ["ces_rbc", "growth", "smets_wouters"])
def test_the_simulated_data_come_from_their_models(dsge, models, name):
    path = models / "data" / f"{name}_simulated.csv"
    header, *rows = path.read_text().split()
    flags = ["--order", 1, "--vars", header.removeprefix("period,"), "--periods", len(rows), "--seed", 1]
    again = io.StringIO(dsge("simulate", models / f"{name}.mod", *flags, "--format", "csv").out)
    np.testing.assert_allclose(*(np.loadtxt(each, delimiter=",", skiprows=1) for each in (path, again)), atol=1e-7)


def test_the_mode_of_the_var_is_least_squares(run, models):
    data = np.loadtxt(models / "data/us_macro.csv", delimiter=",", skiprows=1, usecols=(1, 2))[95:195]
    data -= data.mean(axis=0)
    slopes = np.linalg.lstsq(data[:-1], data[1:])[0]
    residuals = data[1:] - data[:-1] @ slopes
    impact = np.linalg.cholesky(residuals.T @ residuals / len(residuals))
    mode = run("svar", "--draws", 200)["mode"]["parameters"]
    assert list(mode.values()) == pytest.approx([*slopes.T.ravel(), *impact[np.tril_indices(2)]], abs=1e-4)


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_makefile_builds_its_targets_once(shell, models, tmp_path):
    make = ["make", "-C", models, "MODEL=ces_rbc", f"OUT={tmp_path / 'out'}", "FLAGS=--jobs 1"]
    shell(*make)
    assert sorted(path.suffix for path in (tmp_path / "out").iterdir()) == [".h5", ".html", ".pdf", ".tex"]
    shell(*make, "--question")


def test_the_pipeline_recovers_the_value_that_it_set(shell, models):
    rows = [line.split(",") for line in shell(models / "pipeline.sh", "--draws", "3000", "--jobs", "1").split()]
    mean, deviation = (float(row[-1]) for row in rows if "alpha" in row)
    assert abs(mean - 0.4) < 3 * deviation < 0.1


@pytest.mark.skipif(not (shutil.which("make") and shutil.which("pdflatex")), reason="needs make and pdflatex")
@pytest.mark.slow
def test_the_paper_is_made_from_its_model_file(shell, models, tmp_path):
    shell("make", "-C", models / "paper", f"OUT={tmp_path / 'paper'}", "SAMPLING=--draws 2000")
    log = (tmp_path / "paper" / "paper.log").read_text(errors="replace")
    assert "Output written" in log and "undefined" not in log and "Overfull" not in log
    assert "Discount factor & $0.995$" in (tmp_path / "paper" / "calibration.tex").read_text()
