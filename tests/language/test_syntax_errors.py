import re

import pytest

from dsgecli.errors import InputError
from dsgecli.language.keywords import BLOCKS
from dsgecli.language.parser import parse_text

SOUND = """\
var c k
    z;
varexo e u;
parameters alpha beta rho;
alpha = 0.3; // share
beta = 0.98;
rho = 0.9;
model;
  # r = alpha*k^(alpha - 1);
  [name = 'Euler']
  1/c = beta/c(+1)
      *(r + 1);
  (k + c) = exp(z)*k(-1)^alpha;
  -z = -rho*z(-1) + e + u;
  [name = 'extra']
  c = k;
  log(z) = 2;
end;
initval;
  c = 1.4;
  k = 8;
end;
steady;
check;
shocks;
  var e;
  stderr 0.01;
  var u = 1;
  corr e, u = 0.2;
end;
varobs c;
estimated_params;
  rho, beta_pdf, 0.5, 0.1;
  stderr e, 0.1;
  alpha, 0.3;
end;
estimation(datafile = x) c;
stoch_simul(order = 1);
disp(alpha)
"""


def problems_of(text):
    with pytest.raises(InputError) as raised:
        parse_text(text)
    return raised.value.problems


def line_at(position):
    return SOUND.count("\n", 0, position) + 1


@pytest.mark.parametrize("at", [match.start() for match in re.finditer(";", SOUND)], ids=line_at)
def test_any_missing_semicolon_is_one_error_on_its_own_line(at):
    problems = problems_of(SOUND[:at] + SOUND[at + 1 :])
    assert [(problem.code, problem.place.line) for problem in problems] == [("missing-semicolon", line_at(at))]


@pytest.mark.parametrize("at", [match.start() for match in re.finditer(r"[()]", SOUND[:-12])], ids=line_at)
def test_any_missing_parenthesis_is_one_error_on_its_own_line(at):
    problems = problems_of(SOUND[:at] + " " + SOUND[at + 1 :])
    assert [(problem.code, problem.place.line) for problem in problems] == [("unpaired-bracket", line_at(at))]


@pytest.mark.parametrize("at", [match.start() for match in re.finditer("end;", SOUND)], ids=line_at)
def test_any_missing_end_is_one_error(at):
    (problem,) = problems_of(SOUND[:at] + SOUND[at + 4 :])
    assert problem.code == "missing-end" and f"line {line_at(at) + 1}" in problem.help


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("parameters", "paramters"),
        ("varexo", "varexog"),
        ("var", "vars"),
        ("model", "modle"),
        ("initval", "intival"),
        ("shocks", "shock"),
        ("steady", "stedy"),
        ("stoch_simul", "stoch_simull"),
        ("stoch_simul", "stochsimul"),
        ("estimated_params", "estimated_param"),
        ("estimation", "estimaton"),
    ],
)
def test_a_misspelt_keyword_does_not_pass_as_matlab(right, wrong):
    (problem,) = problems_of(re.sub(rf"\b{right}\b", wrong, SOUND, count=1))
    assert (problem.code, problem.help) == ("unknown-command", f"did you mean `{right}`?")


def test_the_users_own_names_are_not_misspellings(write, tmp_path):
    write("", "checks.m")
    text = "shock = 1;\nshock\nchecks;\nplot(x);\nforecasts(2) = 1;\nforecasts\n[a, models] = f();\nmodels"
    assert {statement.keyword for statement in parse_text(text, folder=tmp_path).statements} == {"matlab"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("model; y = a^b^c; end;", "(a^b)^c"),
        ("model; y = a ...\n + b; end;", "remove the dots"),
        ("model; y = a**2; end;", "`^`"),
        ("model; y = 2a; end;", "`*`"),
        ("model; y = [a + b]*c; end;", "round parentheses"),
        ("model; y = a \u2013 b; end;", "dash"),
        ("model; y = 0,5*a; end;", "point"),
        ("model; y = a +; end;", "ends too soon"),
        ("var y; model; y = y(t-1); end;", "y(-1)"),
        ("var y; model; y = y(0.5); end;", "whole number"),
        ("parameters b; model; y = b(1 - y); end;", "b*(...)"),
        ("model; y = max(a); end;", "takes 2"),
        ("model; y = a b = c; end;", "semicolon"),
        ("parameters a b; a = 1 b = 2;", "semicolon"),
        ("shocks; var e stderr 1; end;", "semicolon"),
        ("shocks; var e; stderr = 1; end;", "without `=`"),
        ("shocks; var e; end;", "needs `stderr`"),
        ("shocks; var e; periods 1 2 3; values 1 2; end;", "3 period(s)"),
        ("stoch_simul(order=1 irf=20);", "commas"),
        ("estimated_params; a, betta_pdf, .5, .1; end;", "`beta_pdf`"),
        ("var y (long_name='output);\nvarexo e;", "closing twin"),
        ("var y; /* unfinished", "never closed"),
        ("verbatim;\nx = 1\nsteady;", "never closed"),
        ("model; y = " + "-" * 900 + "1; end;", "nested"),
        ("var y; model; y = y(-99999); end;", "beyond"),
    ],
    ids=lambda text: text[:30],
)
def test_common_slips_get_their_own_advice(text, words):
    assert words in problems_of(text)[0].render("error")


def test_one_pass_finds_several_errors():
    text = SOUND.replace("varexo e u;", "varexo e u").replace("exp(z)", "exp(z").replace("check", "chek")
    assert [problem.place.line for problem in problems_of(text)] == [3, 13, 24]


@pytest.mark.parametrize("keyword", sorted(BLOCKS))
def test_a_bad_line_in_any_block_is_a_syntax_error(dsge, write, keyword):
    outcome = dsge("steady", write(f"var y; model; y = 1; end;\n{keyword}; = ; end;"))
    assert outcome.status == 2 and "model.mod:2" in outcome.err, outcome.err
