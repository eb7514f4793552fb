import tomllib
from pathlib import Path

import numba
import pytest

from dsgecli.errors import InputError
from dsgecli.kernels.versions import require_usable_compiler, requirements


def test_the_bounds_are_those_that_pip_is_given():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert set(requirements()) <= set(project["dependencies"])


@pytest.mark.parametrize("version", ["0.61.2", "0.99.0rc1"])
def test_a_version_that_cannot_be_used_is_named_with_its_remedy(monkeypatch, version):
    monkeypatch.setattr(numba, "__version__", version)
    with pytest.raises(InputError, match=f"numba {version}") as caught:
        require_usable_compiler()
    assert 'pip install "numba>=' in caught.value.problem.help
