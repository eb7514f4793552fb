"""Whose fault a failure is: the user's, a gap in dsge, or a bug in dsge."""

import pytest

from dsgecli.matlab.library.lookup import built_in
from dsgecli.matlab.library.registry import TABLE, adapted


@pytest.fixture
def faulty(monkeypatch):
    monkeypatch.setitem(TABLE, "faulty", adapted(lambda value: len(value)))
    yield
    built_in.cache_clear()


def test_our_own_bug_is_reported_as_ours_and_no_try_hides_it(faulty, variables, capsys):
    found = variables("try, x = faulty(1); catch, x = 0; end; y = x + 1;")["y"]
    assert "a bug in dsge stopped `faulty` (TypeError" in found.cause
    assert "the fault is dsge's" in found.error("y has no value").problem.help
    assert "warning[matlab-bug]" in capsys.readouterr().err


def test_a_surplus_argument_is_a_gap_and_no_bug(faulty, variables, capsys):
    assert variables("x = faulty(1, 2);")["x"].cause == "dsge's `faulty` does not support this number of arguments"
    assert "bug" not in capsys.readouterr().err
