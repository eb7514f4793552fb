import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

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
def write(tmp_path):
    """Put text in a file of the scratch folder, model.mod by default, and return its path."""

    def write_file(text, name="model.mod"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write_file


@pytest.fixture
def session_of(tmp_path):
    """A session that has run all of a model's text, up to any estimation."""
    from dsgecli.language.parser import parse_text
    from dsgecli.tasks.runner import ESTIMATING, run_until
    from dsgecli.tasks.session import Session
    from dsgecli.tasks.settings import Settings

    def run(text):
        session = Session(parse_text(text, folder=tmp_path), Settings())
        run_until(session, ESTIMATING, "estimation")
        return session

    return run


@pytest.fixture(scope="session")
def models():
    return ROOT / "models"


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("DSGE_SHARED", ROOT.parent / "shared"))
    if not (folder / "reference").is_dir():
        pytest.skip("needs the reference material in ../shared or $DSGE_SHARED")
    return folder
