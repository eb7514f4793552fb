"""MATLAB's own answers, as Octave gives them."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from dsgecli.errors import InputError
from dsgecli.matlab.datafile import run_data_file
from dsgecli.matlab.failures import Unknown

PROGRAMS = {
    "x = -2^2 + 2^-1 + 2^3^2;": 60.5,
    "x = [1 -2, 3 - 1, 4 -1]';": [1, -2, 2, 4, -1],
    "a = [1 2; 3 4]; x = a\\[5; 6];": [-4, 4.5],
    "a = [1 2; 3 4]; x = [a(:)' a(end, 1) a(2, :)];": [1, 3, 2, 4, 3, 3, 4],
    "x = 1:5; x(x > 3) = []; x(6) = 9;": [1, 2, 3, 0, 0, 9],
    "f = inline('a*b', 'a', 'b'); x = f(2, str2num('3 4'));": [6, 8],
    "x = [demean([1 3]) conv([1 2], [1 3]) trapz([1 3 2])];": [-1, 1, 1, 5, 6, 4.5],
    "try, error('four'); catch failure, x = numel(failure.message); end": 4,
    "x = 10:-4:1;": [10, 6, 2],
    "s.a.b = 2; s.('c') = {3, 'four'}; x = s.a.b*s.c{1} + numel(s.c{2});": 10,
    "x = 0; for i = 1:10, if mod(i, 2), continue; end; if i > 6, break; end; x = x + i; end": 12,
    "x = 1; while x < 100\n x = x*3;\nend": 243,
    "switch 'b'\n case {'a', 'b'}\n x = 1;\n otherwise\n x = 2;\nend": 1,
    "k = 2; f = @(a, b) a.^k + b; k = 5; x = f([1 2], 1);": [2, 5],
    "for i = 1:2, eval(['v' num2str(i) ' = ' int2str(3*i) ';']); end; x = v1 + v2;": 9,
    "x = fzero(@(k) k^2 - 2, [0 2]);": 2**0.5,
    "x = fsolve(@(v) [v(1)*v(2) - 6; v(1) - v(2) - 1], [2; 1], optimset('Display', 'off'));": [3, 2],
    "x = csolve(@(v) exp(v) - 2, 0, [], 1e-10, 50);": np.log(2),
    "x = fminsearch(@(v) (v - 3)^2, 0) > 2.99;": 1,
    "try\n error('no %d', 3);\ncatch failure\n x = numel(failure.message);\nend": 4,
    "[m, i] = max([3 9 4]); x = [m i mean([1 2; 3 6]) std([1 2 3])];": [9, 2, 2, 4, 1],
    "x = [strcmp('a', 'a') strmatch('bc', char('a', 'bc'), 'exact') length(deblank('ab  '))];": [1, 2, 2],
    "x = double(sprintf('%.1f|%s', 2.26, 'a'));": list(b"2.3|a"),
    "x = [cumsum(1:3) diff([1 4 9]) kron([1 2], [1 1])];": [1, 3, 6, 3, 5, 1, 1, 2, 2],
    "x = reshape(1:6, 2, 3)*ones(3, 1) + diag(inv(2*eye(2)));": [9.5, 12.5],
    "x = [normcdf(0) norminv(0.975) gamma(5)];": [0.5, 1.959963984540054, 24],
    "x = 1 + ... comment\n 2; % more\n%{\nx = 0;\n%}": 3,
    "a = 1:3; b = a; b(2) = 7; x = a;": [1, 2, 3],
    "a = 3; save kept a; clear a; load kept; x = a;": 3,
    "x = cellfun(@numel, {'ab', [], 1:3});": [2, 0, 3],
}


@pytest.mark.parametrize("code", PROGRAMS)
def test_values(write, code):
    assert_allclose(np.ravel(run_data_file(write(code, "script.m"))["x"]).astype(float), PROGRAMS[code], rtol=1e-8)


def test_functions_are_found_whatever_their_case(write):
    write("function [a, b] = Helper(x, y)\nglobal g\nif nargin < 2, y = g; end\na = twice(x); b = y;\n"
          "function t = twice(x)\nt = 2*x;", "Helper.m")  # fmt: skip
    variables = run_data_file(write("global g; g = 7; [p, q] = helper(3);", "script.m"))
    assert (variables["p"], variables["q"]) == (6, 7)


def test_an_arguments_block_is_passed_over(write):
    write("function y = twice(x)\narguments\n x (1,1) double {mustBePositive}\nend\ny = 2*x;\nend", "twice.m")
    assert run_data_file(write("x = twice(3);", "script.m"))["x"] == 6


def test_what_cannot_run_makes_only_its_targets_unknown(write):
    variables = run_data_file(write("a = mystery(1); b = a + 1; c = 2; if a, d = 1; end", "script.m"))
    assert [isinstance(variables[name], Unknown) for name in "abcd"] == [True, True, False, True]


PIECES = [
    *[
        "x",
        "y",
        "1",
        "2.5",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ";",
        ",",
        ":",
        "'",
        '"',
        "=",
        "==",
        "+",
        "-",
        "*",
        "/",
        "^",
        ".*",
        "@",
        "~",
        "&",
        ".",
        "%",
        "...",
        "end",
        "if",
        "else",
        "for",
        "while",
        "\n",
    ],
    " ",
]


@settings(max_examples=300, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.sampled_from([piece for piece in PIECES if piece != "while"]), max_size=14))
def test_any_text_runs_or_is_refused(write, pieces):
    try:
        variables = run_data_file(write("x = [1 2 3]; y = {1}; kept = 4;\n" + "".join(pieces), "script.m"))
    except InputError as error:
        assert error.problem.place
    else:
        assert variables["kept"] == 4
