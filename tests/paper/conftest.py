from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture
def ask(dsge, write):
    """ask("steady", "growth", ...) is the JSON. `edit` is a pair of texts to replace, and `then` is appended."""

    def outcome(command, name, *flags, edit=("", ""), then="", output="json"):
        text = (HERE / f"{name}.mod").read_text().replace(*edit) + then
        return dsge(command, write(text, f"{name}.mod"), *flags, "--format", output)

    def ask_for(*arguments, **changes):
        return outcome(*arguments, **changes).json

    ask_for.outcome = outcome
    return ask_for
