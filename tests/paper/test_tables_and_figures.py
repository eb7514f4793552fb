"""What goes into a paper. Where LaTeX is installed, the files are compiled."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from pytest import approx

import dsgecli

NAMED = "var y c k n z;", r"var y $Y$ (long_name = 'Output & 100% \input{x}') c k n z;"


def compiled(folder, *names):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    body = "".join(rf"\input{{{name}}}" for name in names)
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    (folder / "paper.tex").write_text(preamble + body + r"\end{document}")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-1500:]


def test_each_table_has_a_file_a_label_and_the_authors_names(ask, tmp_path):
    ask("run", "growth", "--tables", "tables", "--digits", 2, "--option", "irf=60", edit=NAMED)
    text = (tmp_path / "tables" / "steady_state.tex").read_text()
    assert r"\label{tab:steady_state}" in text and r"$Y$ & Output \& 100\% \textbackslash{}input\{x\} & $0.94$" in text
    compiled(tmp_path / "tables", *(path.stem for path in (tmp_path / "tables").iterdir()))


def test_the_calibration_has_what_targets_chose(dsge, ask):
    ask("steady", "growth")
    flags = "--target", "k/y = 10", "--free", "beta", "--only", "beta,stderr e", "--digits", 4, "--caption", "Mine"
    text = dsge("table", "growth.mod", *flags).out
    assert re.findall(r"^(.*) & \$(.*)\$", text, re.MULTILINE) == [(r"$\beta$", "0.9921"), ("stderr e", "0.0100")]
    assert r"\caption{Mine}\label{tab:growth}" in text


def test_priors_stand_beside_the_estimates_of_several_runs(dsge, fitted, tmp_path):
    assert dsge("estimate", fitted.model, "--draws", 0, "-o", "mode.h5").status == 0
    assert dsge("table", fitted.results, "mode.h5", "--title", "Draws", "--title", "R&D", "-o", "both.tex").status == 0
    text = (tmp_path / "both.tex").read_text()
    assert r"\multicolumn{3}{c}{Prior} & \multicolumn{3}{c}{Draws} & \multicolumn{2}{c}{R\&D}" in text
    assert rf"rho & beta & $0.600$ & $0.150$ & ${fitted.draws['rho'].mean():.3f}$" in text
    compiled(tmp_path, "both")


def test_a_distribution_is_not_taken_for_the_parameter_of_its_name(dsge, autoregression):
    text = autoregression.model.read_text().replace("rho mu;", r"rho mu beta $\beta$;")
    autoregression.model.write_text(text.replace("varexo e;", r"varexo e $\epsilon$;"))
    shown = dsge("estimate", autoregression.model, "--draws", 200, "--format", "latex").out
    assert "rho & beta & " in shown and r"$\sigma(\epsilon)$" in shown


def test_units_scale_the_responses(ask):
    plain = ask("irf", "growth")
    found = ask("irf", "growth", "--units", "percent", "--units", "n=annualised", "--units", "k=level")["irf"]["e"]
    factors = {"y": 100 / plain["steady_state"]["y"], "z": 100, "n": 400, "k": 1}
    for name, factor in factors.items():
        assert found[name] == approx(factor * np.array(plain["irf"]["e"][name]))


def test_a_figure_has_its_size_its_long_names_and_lines_that_differ_in_grey(ask, tmp_path):
    flags = (
        "--sweep",
        "rho=0.5,0.7,0.9",
        "--vars",
        "y,c",
        "--units",
        "percent",
        "--long-name",
        "c=Spending",
        "--paper",
        "--size",
        "6x4in",
    )
    ask(
        "irf",
        "growth",
        *flags,
        "--columns",
        1,
        "--plot",
        "figure.svg",
        edit=(NAMED[0], "var y (long_name = 'Output') c k n z;"),
    )
    text = (tmp_path / "figure.svg").read_text()
    assert (
        'width="432pt" height="288pt"' in text
        and ">Output (%)<" in text
        and ">Spending (%)<" in text
        and "Responses to" not in text
    )
    ask("irf", "growth", "--plot", "figure.pdf")
    assert b"/Type3" not in (tmp_path / "figure.pdf").read_bytes()
    assert len(set(re.findall(r"stroke-dasharray: ([^;]*)", text))) == 2


def test_python_can_call_any_command(ask):
    ask("steady", "growth")
    model = dsgecli.load("growth.mod", parameters={"stderr e": 0.02}, targets={"psi": "n = 0.3"})
    found = dsgecli.call("irf", model, sweep={"rho": [0.5, 0.8]}, vars=["z", "n"], periods=2)
    assert found["sweep"]["rho=0.8"]["irf"]["e"]["z"] == approx([0.02, 0.016])
    assert found["sweep"]["rho=0.5"]["steady_state"]["n"] == approx(0.3)
    assert found.to_xarray("sweep")["irf"].sel(rho="0.5", shock="e", variable="z").values == approx([0.02, 0.01])
    assert "stochastic_steady_state" in dsgecli.solve(model, order=2)
    with pytest.raises(dsgecli.DsgeError, match="did you mean `periods`"):
        dsgecli.call("irf", model, period=2)


def test_python_has_every_one_of_a_repeated_result(ask):
    ask("steady", "growth", then="rho = 0.5; stoch_simul(order = 1, irf = 2);")
    assert [each["irf"]["e"]["z"][1] for each in dsgecli.run("growth.mod").each("irf")] == approx([0.009, 0.005])


def test_the_calibration_keeps_small_values_and_correlations(dsge, write):
    text = """var y; varexo e u; parameters psi; psi = 0.000042; model; y = psi*y(-1) + e + u; end;
    shocks; var e = 1; var u = 4; var e, u = 0.6; end;"""
    found = dict(re.findall(r"^(.*) & \$(.*)\$", dsge("table", write(text)).out, re.MULTILINE))
    assert found["psi"] == "0.000042" and found["corr e, u"] == "0.300000"
