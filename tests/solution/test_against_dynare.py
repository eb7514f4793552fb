"""Each .json file is Dynare 5.3's output for the model beside it."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "dynare"


@pytest.mark.parametrize("model", sorted(FOLDER.glob("*.mod")), ids=lambda path: path.stem)
def test_results_equal_dynare(dsge, assert_holds, model):
    expected = json.loads(model.with_suffix(".json").read_text())
    found = dsge("run", model, "--format", "json").json
    if "simulation" in expected:
        found |= dsge("simulate", model, "--shocks", FOLDER / "shocks.csv", "--format", "json").json
    assert_holds(found, expected)
