from pathlib import Path

import pytest

from dsgecli.language.parser import parse_text
from dsgecli.report.formulas import Typesetter, tex_of
from dsgecli.report.latex import document

WRITERS = """
write_latex_original_model(write_equation_tags); write_latex_dynamic_model; write_latex_static_model;
write_latex_steady_state_model; write_latex_definitions; write_latex_parameter_table; collect_latex_files;
"""


@pytest.mark.parametrize(
    ("source", "tex"),
    [
        ("a - (b - c)", "a - (b - c)"),
        ("a - b*c", r"a - b \, c"),
        ("(a + b)*c", r"(a + b) \, c"),
        ("a*(-b)", r"a \, (-b)"),
        ("-a*b", r"-a \, b"),
        ("a - -b", "a - (-b)"),
        ("(-a)^2", "{(-a)}^{2}"),
        ("-a^2", "-{a}^{2}"),
        ("(a/b)^c", r"{\left(\frac{a}{b}\right)}^{c}"),
        ("2*3", r"2 \cdot 3"),
        ("2*(1/a)", r"2 \cdot \frac{1}{a}"),
        ("y(+1)/STEADY_STATE(y)", r"\frac{y_{t+1}}{\overline{y}}"),
        ("log(r_k(-2))", r"\log(r_{k,t-2})"),
        ("y_obs", r"y_{\mathrm{obs},t}"),
        ("1e-8", r"1 \times 10^{-8}"),
    ],
)
def test_an_expression_keeps_its_meaning(source, tex):
    statements = parse_text(f"var y r_k y_obs; parameters a b c; model; y = {source}; end;").statements
    (formula,) = Typesetter(statements).model()
    assert " ".join(formula.pieces) == f"y_{{t}} = {tex}"


@pytest.mark.parametrize(
    "given", [r"\input{x}", "a}{b", "a%", "a_b_c", "a^", r"\hat", r"\left(a}", r"\text{<i>}", "a&b", r"a\\"]
)
def test_a_tex_name_that_is_no_plain_symbol_gives_way_to_the_name(given):
    assert tex_of("rho_g", given) == r"\rho_{g}"


def test_a_plain_tex_name_is_kept():
    assert tex_of("w", given := r"{\log\left(\frac{W}{P^*}\right)}") == given


def test_each_form_of_the_model_has_its_own_timing(dsge, calibrated):
    calibrated.write_text(calibrated.read_text("utf-8") + WRITERS, "utf-8")
    assert dsge("run", calibrated).status == 0
    forms = {"original": r"k_{t+1} = \frac{k_{t}}", "dynamic": r"k_{t} = \frac{k_{t-1}}", "static": r"k = \frac{k}"}
    for name, tex in forms.items():
        assert tex in Path(f"model/latex/{name}_content.tex").read_text()
    assert r"$\rho_y$ & $0.5000$ & {[}persistence{]} \#1" in Path("model/latex/model_latex_parameters.tex").read_text()


def test_a_single_purpose_command_writes_no_files(dsge, calibrated):
    calibrated.write_text(calibrated.read_text("utf-8").replace("stoch_simul", WRITERS + "stoch_simul"), "utf-8")
    assert dsge("irf", calibrated).status == 0
    assert list(Path().iterdir()) == [Path("model.mod")]


def test_the_binder_compiles_whatever_the_labels(dsge, calibrated, compiles, tmp_path):
    calibrated.write_text(calibrated.read_text("utf-8") + WRITERS, "utf-8")
    assert dsge("run", calibrated).status == 0
    compiles(tmp_path / "model_TeX_binder.tex")


def test_priors_and_traces_are_written(dsge, autoregression):
    text = autoregression.model.read_text() + "write_latex_prior_table; generate_trace_plots(1);"
    autoregression.model.write_text(text)
    assert dsge("run", autoregression.model, "--draws", 100).status == 0
    table = Path("ar/latex/ar_priors_table.tex").read_text()
    assert r"$\mu$ & normal & $1.0000$ & $0.5000$ & $0.1776$ & $1.8224$" in table
    assert Path("ar/graphs/ar_traces.pdf").read_bytes().startswith(b"%PDF")


def test_a_table_of_several_pages_compiles(dsge, calibrated, compiles, write):
    tables = dsge("simulate", calibrated, "--format", "latex").out
    assert "longtable" in tables
    compiles(write(document(tables), "long.tex"))


def test_a_summary_compiles(dsge, fitted, compiles, write):
    tables = dsge("summary", fitted.results, "--format", "latex").out
    assert f"${fitted.draws['mu'].mean():.4f}$" in tables
    compiles(write(document(tables), "summary.tex"))
