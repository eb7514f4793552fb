import json

import pytest


@pytest.fixture
def problems(dsge, write):
    """What `dsge check` finds in a model's text, by code, with all of a problem's words in `text`."""

    def check(text, *arguments):
        outcome = dsge("check", write(text), "--format", "json", *arguments)
        verdict = json.loads(outcome.out)["check"]
        assert verdict["ok"] == (outcome.status == 0)
        return {
            each["code"]: each
            | {"status": outcome.status, "text": " | ".join([each["message"], *each["details"], each["help"] or ""])}
            for each in verdict["problems"]
        }

    return check
