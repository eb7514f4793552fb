"""Whatever the text, the parsers return statements or raise the project's own error."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from dsgecli.errors import InputError
from dsgecli.language.decoding import decode_text
from dsgecli.language.expressions import Number
from dsgecli.language.lalr import load_parser
from dsgecli.language.parser import parse_text

seeded = settings(max_examples=200, derandomize=True, deadline=None, database=None)

MOD_WORDS = """var varexo parameters model end shocks stderr corr periods values initval verbatim resid steady
estimated_params matched_irfs stoch_simul beta_pdf EXPECTATION exp y e 1 2.5 1e999 1:3 ; ; ; , =
( ) [ ] { } + - * ^ # ' " $ % /* */ ... . \x01 \u00b2"""
MACRO_WORDS = """1 0 2.5 1e999 x f "a" true ( ) [ ] , : + - * / ^ ! == < && || | & in for when (real) (array)
(bool) length sum mod round log defined"""
DIRECTIVES = ["@{%s}", "@#define x = %s", "@#define f(x) = %s", "@#if %s\n@#endif", "@#for %s\n@#endfor"]


def soup(words, size):
    return st.lists(st.sampled_from([*words.split(), "\n"]), max_size=size).map(" ".join)


def reads_or_refuses(text):
    try:
        statements = parse_text(text).statements
    except InputError as error:
        places = [problem.place for problem in error.problems]
        assert "error[" in str(error)
    else:
        places = [statement.place for statement in statements]
    assert all(1 <= place.line <= text.count("\n") + 1 for place in places)


@seeded
@given(st.sampled_from(["", "var y; model;", "shocks;", "initval;", "estimated_params;"]), soup(MOD_WORDS, 25))
def test_any_run_of_model_words(start, text):
    reads_or_refuses(start + text)


@seeded
@given(st.lists(st.tuples(st.sampled_from(DIRECTIVES), soup(MACRO_WORDS, 8)), max_size=3))
def test_any_run_of_macro_words(lines):
    reads_or_refuses("@#define x = [1, 2]\n" + "\n".join(form % words for form, words in lines))


@seeded
@given(st.binary(max_size=60))
def test_any_bytes(raw):
    reads_or_refuses(decode_text(raw))


def joined(parts):
    (left, a), symbol, (right, b) = parts
    return f"({left} {symbol} {right})", {"+": a + b, "-": a - b, "*": a * b}[symbol]


@seeded
@given(
    st.recursive(
        st.integers(0, 9).map(lambda n: (str(n), n)),
        lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(joined),
        max_leaves=10,
    )
)
def test_macro_arithmetic_agrees_with_integers(case):
    text, value = case
    node = parse_text("parameters p; p = @{abs(" + text + ")};").statements[1].value
    assert isinstance(node, Number) and node.value == abs(value)


def test_the_table_cache_is_json_and_may_be_damaged_or_unwritable(tmp_path, monkeypatch):
    def tree():
        return load_parser("macro.lark", ["expression"]).parse("[i for i in 1:3] + f(2)")

    monkeypatch.setenv("DSGE_CACHE_DIR", str(tmp_path))
    built = tree()
    (cached,) = tmp_path.rglob("*.json")
    assert json.loads(cached.read_text().split("\n")[1])
    written = cached.stat().st_ino
    assert tree() == built and cached.stat().st_ino == written
    cached.write_text(cached.read_text().replace("comprehension", "filter"))
    assert tree() == built
    monkeypatch.setenv("DSGE_CACHE_DIR", str(cached))
    assert tree() == built
