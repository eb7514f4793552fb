import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def dsge(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in a scratch folder: dsge("irf", path, "--format", "json").json"""
    from dsgecli.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        status = main(list(map(str, arguments)))
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def dsge_process(monkeypatch):
    """The start of a command line that runs this checkout's `dsge` as a process."""
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return [sys.executable, "-m", "dsgecli"]


@pytest.fixture
def posix_shell():
    if os.name != "posix":
        pytest.skip("needs a POSIX shell")


@pytest.fixture
def write(tmp_path):
    """Put text in a file of the scratch folder, model.mod by default, and return its path."""

    def write_file(text, name="model.mod"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write_file


@pytest.fixture
def run_of(tmp_path):
    """The records after all of a model's text, up to any estimation."""
    from dsgecli.language.keywords import ESTIMATING
    from dsgecli.language.parser import parse_text
    from dsgecli.runner.loop import run_until
    from dsgecli.state.settings import Settings
    from dsgecli.subcommands.opening import opened_run

    def records(text):
        run = opened_run(parse_text(text, folder=tmp_path), Settings())
        run_until(run, ESTIMATING, "estimation")
        return run

    return records


@pytest.fixture(scope="session")
def models():
    return ROOT / "models"


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("DSGE_SHARED", ROOT.parent / "shared"))
    if not (folder / "reference").is_dir():
        pytest.skip("needs the reference material in ../shared or $DSGE_SHARED")
    return folder


@pytest.fixture(scope="session")
def assert_holds():
    """assert_holds(found, expected): every number of the nested `expected` is in `found` too."""

    def compare(found, expected, rtol=1e-6, atol=1e-8, path=""):
        assert expected, path
        for key, value in expected.items():
            if isinstance(value, dict):
                compare(found[key], value, rtol, atol, f"{path}{key}.")
            else:
                ours, theirs = np.array(found[key], dtype=float), np.array(value, dtype=float)
                np.testing.assert_allclose(ours, theirs, rtol, atol, err_msg=path + key)

    return compare


AUTOREGRESSION = """var y; varexo e; parameters rho mu; rho = 0.6; mu = 1;
model(linear); y - mu = rho*(y(-1) - mu) + e; end;
shocks; var e; stderr 1; end;
varobs y;
estimated_params; rho, beta_pdf, 0.6, 0.15; mu, normal_pdf, 1, 0.5; stderr e, inv_gamma_pdf, 1, 0.5; end;
estimation(datafile = 'ar.csv', mh_replic = 4000);
"""


def write_autoregression(folder):
    from scipy.signal import lfilter

    series = 1 + lfilter([1], [1, -0.6], np.random.default_rng(5).normal(size=60))
    rows = (f"{2000 + period // 4}Q{period % 4 + 1},{value!r}\n" for period, value in enumerate(series.tolist()))
    (folder / "ar.csv").write_text("date,y\n" + "".join(rows))
    (folder / "ar.mod").write_text(AUTOREGRESSION)
    return SimpleNamespace(model=folder / "ar.mod", series=series)


@pytest.fixture
def autoregression(tmp_path):
    """A first-order autoregression to estimate, ar.mod in the scratch folder, and its 60 quarters of data."""
    return write_autoregression(tmp_path)


@pytest.fixture(scope="session")
def fitted(tmp_path_factory):
    """The same, with its `results` file and the kept `draws` by name. Tests must not change the files."""
    from dsgecli.cli.main import main
    from dsgecli.storage.results_file import read_run

    fit = write_autoregression(tmp_path_factory.mktemp("fitted"))
    fit.results = fit.model.with_suffix(".h5")
    assert main(["run", str(fit.model), "-o", str(fit.results), "--draws", "20000"]) == 0
    draws = read_run(fit.results).draws
    fit.draws = dict(zip(draws.names, draws.pooled().T, strict=True))
    return fit
