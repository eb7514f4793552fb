"""Whose fault a failure is: the user's, a gap in dsge, or a bug in dsge."""

import random
from contextlib import suppress

import pytest

from dsgecli.errors import InputError, Place
from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.library.lookup import built_in
from dsgecli.matlab.library.registry import HARMLESS, TABLE, adapted
from dsgecli.matlab.programs import program_of_text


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


@pytest.mark.parametrize(
    "code",
    [
        "x = zeros(2, 'int8');",
        "x = sort([1 2], 'ComparisonMethod', 'abs');",
        "x = sum([1 2], 'native');",
        "[x, y] = log2(8);",
        "x = detrend([1 2 4 9], 1, 2);",
        "m = containers.Map('a', 1); x = m.values({'a'});",
        "x = table(1); x(:, 'new') = {2};",
        "x = datenum('March 1990');",
        "x = cellfun(@(v) round(v, [1 2]), {1});",
        "x = sprintf('%2$s %1$s', 'a', 'b');",
    ],
)
def test_try_does_not_catch_a_form_that_we_lack(variables, code):
    found = variables(f"try, {code} catch, x = 0; end")["x"]
    assert isinstance(found, Unknown)
    assert "bug" not in found.cause


@pytest.mark.parametrize(
    "code",
    ["chol(-1)", "reshape(1:3, 2, 2)", "[1 2] * [3 4]", "cellfun(@(v) v(2), {1})", "load('absent')", "normcdf(1i)"],
)
def test_try_catches_what_stops_matlab_too(variables, code):
    assert variables(f"try, x = {code}; catch, x = 0; end")["x"] == 0


ODD_ARGUMENTS = """
    1 2 0 -1 0.5 NaN Inf 1i true [1,2,4] [2;1] [1,2;3,5] ones(2,3,2) [NaN,1] [] zeros(0,3) 'ab' '' 'all' "s" ["a","b"]
    ['ab';'cd'] {'a','b'} {} {1,'a'} struct('a',1) struct('a',{1,2}) @sin table([1;2]) datetime(2000,1,1)
"""
ENDING_THE_RUN = {"error", "rethrow", "throw", "assert", "eval", "evalin", "cd", "clear", "clearvars"}


def test_no_function_meets_a_bug_on_odd_arguments(interpret):
    built_in("the last family")
    generator, pool = random.Random(1), ODD_ARGUMENTS.split()
    names = sorted(TABLE.keys() - HARMLESS - ENDING_THE_RUN)
    calls = [f"{name}({', '.join(generator.choices(pool, k=k))})" for name in names for k in (0, 1, 1, 2, 2, 2, 3, 4)]
    interpreter = interpret("")
    for call in calls:
        with suppress(InputError):  # A limit.
            interpreter.run(program_of_text(f"x = {call};", Place("odd.m", text=call)))
    failures = interpreter.failures.values()
    assert [(why.place.text, why.cause) for why in failures if "a bug in dsge" in why.cause] == []


def test_a_deficient_rank_is_warned_of(variables, capsys):
    assert variables("x = [1 2; 2 4; 3 6] \\ [2; 4; 6];")["x"].ravel() == pytest.approx([0, 1])
    assert "deficient rank (1 of 2)" in capsys.readouterr().err


MODEL = """var y; varexo e; parameters rho;
{}
rho = zeta/2;
model(linear); y = rho*y(-1) + e; end;
shocks; var e = 1; end;
stoch_simul(order = 1);"""


@pytest.mark.parametrize(
    ("code", "cause", "help"),
    [
        ("load calibration;", "there is no file calibration.mat", "supply the file"),
        ("p = load('calibration.mat'); zeta = p.z;", "there is no file calibration.mat", "supply the file"),
        ("zeta = fscanf(fopen('values.txt'), '%f');", "there is no file values.txt", "supply the file"),
        ("calibrate;", "no file calibrate.m", "supply it"),
        ("load pointer; save pointer rho -append;", "pointer.mat is only a Git LFS pointer", "git lfs pull"),
    ],
)
def test_a_file_that_was_not_published_is_named_as_the_cause(dsge, write, code, cause, help):
    write("version https://git-lfs.github.com/spec/v1\n", "pointer.mat")
    outcome = dsge("run", write(MODEL.format(code)))
    assert outcome.status == 2
    assert cause in outcome.err
    assert help in outcome.err
    assert "a part of MATLAB" not in outcome.err


def test_names_that_a_missing_file_would_have_set_do_not_hide_it(dsge, write):
    err = dsge("run", write("load results.mat\nx = beta0 * 2;", "main.m")).err
    assert "there is no file results.mat" in err
    assert "beta0" not in err
