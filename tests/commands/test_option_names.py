"""Each option that Dynare's manual of 2024 gives to a command that we run is honoured, harmless or refused by name."""

import re
from pathlib import Path

import pytest

from dsgecli.language.options import CommandOptions
from dsgecli.runner.dispatch import command_for

LISTED = re.findall(r"(\w+):(.*(?:\n .*)*)", (Path(__file__).parent / "option_names.txt").read_text())


@pytest.mark.parametrize(("command", "names"), LISTED, ids=[command for command, _ in LISTED])
def test_no_option_of_the_manual_is_unknown(command, names):
    kinds = [kind for name, kind in command_for(command).__annotations__.items() if name != "return"]
    (options,) = (kind for kind in kinds if issubclass(kind, CommandOptions))
    assert set(names.split()) - options.known_names() - set(options.REFUSED) == set()
