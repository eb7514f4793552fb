"""`dsge report`, `dsge plot` and `--plot`, on each kind of results file."""

import re
from pathlib import Path

import pytest

SIGNATURES = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}


def report(dsge, results):
    outcome = dsge("report", results, "--draws", 10, "-o", "-")
    assert outcome.status == 0, outcome.err
    assert "could not be computed" not in outcome.out
    return outcome.out, re.findall(r'<section id="(\w+)"', outcome.out)


def test_a_posterior_has_every_section_and_the_stored_numbers(dsge, fitted):
    page, sections = report(dsge, fitted.results)
    assert " ".join(sections) == (
        "equations estimates densities traces running_means autocorrelations data "
        "mode_check predictive irf moments smoothed shock_decomposition forecast"
    )
    assert page.index('id="verdict" class="good"') < page.index("<section")
    assert f"<td>{fitted.draws['rho'].mean():.4f}</td>" in page


def test_short_chains_are_not_passed_off_as_estimates(dsge, autoregression):
    dsge("run", autoregression.model, "--draws", 60)
    assert 'class="bad"><strong>Not converged' in report(dsge, "ar.h5")[0]


@pytest.mark.parametrize("sampler", ["smc", "importance"])
def test_particles_have_no_traces(dsge, autoregression, sampler):
    size = ["--particles", 200] if sampler == "smc" else ["--draws", 500]
    assert dsge("run", autoregression.model, "--sampler", sampler, *size).status == 0
    sections = report(dsge, "ar.h5")[1]
    assert "densities" in sections and "traces" not in sections


def test_maximum_likelihood_has_no_densities(dsge, autoregression):
    text = re.sub(r"\w+_pdf, ([\d.]+), [\d.]+", r"\1", autoregression.model.read_text())
    autoregression.model.write_text(text + "shock_decomposition y;")
    assert dsge("run", autoregression.model).status == 0
    page, sections = report(dsge, "ar.h5")
    assert "Maximum likelihood: point estimates" in page
    assert "densities" not in sections and sections.count("shock_decomposition") == 1


def test_a_calibrated_model_keeps_its_labels_as_text(dsge, calibrated):
    dsge("run", calibrated)
    page, sections = report(dsge, "model.h5")
    assert {"irf", "moments", "simulation", "rplot", "decision_rules"} <= set(sections)
    assert "<script" not in page and "<b>" not in page and "&lt;b&gt;Output" in page
    assert page == report(dsge, "model.h5")[0]


def test_matched_moments_are_drawn_against_the_data(dsge, models):
    dsge("run", models / "matching.mod", "-o", "gmm.h5")
    page = report(dsge, "gmm.h5")[0]
    assert "J test" in page[: page.index("<nav")] and "two standard errors" in page


def test_global_decision_rules_are_drawn(dsge, models):
    dsge("run", models / "rbc.mod", "--option", "method=smolyak", "-o", "global.h5")
    assert len(dsge("plot", "global.h5", "policy", "--vars", "c").out.split()) == 2


def test_a_foresight_path_is_drawn(dsge, write):
    text = """var y; varexo e; model; y = 0.5*y(-1) + e; end; shocks; var e; periods 2; values 1; end;
    perfect_foresight_setup(periods = 20); perfect_foresight_solver;"""
    dsge("run", write(text))
    assert dsge("plot", "model.h5").out.split() == [str(Path("model_figures/path.png"))]


@pytest.mark.parametrize("kind", SIGNATURES)
def test_an_image_has_the_format_of_its_extension(dsge, calibrated, kind):
    assert dsge("irf", calibrated, "--plot", f"irf.{kind}").out == dsge("irf", calibrated).out
    assert Path(f"irf.{kind}").read_bytes().startswith(SIGNATURES[kind])


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("irf", "90% interval"),
        ("moments", "Autocorrelations"),
        ("smooth", "Smoothed shocks"),
        ("decompose", "initial state"),
        ("forecast", ">2016<"),
    ],
)
def test_each_finding_can_be_drawn(dsge, fitted, command, words):
    assert dsge(command, fitted.results, "--draws", 10, "--plot", "figure.svg").status == 0
    assert words in Path("figure.svg").read_text()


def test_figures_are_chosen_by_name(dsge, fitted):
    assert "running_means" in dsge("plot", fitted.results, "--list").out.split()
    outcome = dsge("plot", fitted.results, "traces", "irf", "--draws", 10, "--format", "pdf", "-o", "out")
    assert [Path(line).name for line in outcome.out.split()] == ["traces.pdf", "irf_e.pdf"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plot", "trace"], "did you mean `traces`"),
        (["plot", "-o", "x.jpg"], "png, svg or pdf"),
        (["report", "--vars", "z"], "`z`"),
        (["report", "-o", "other.h5"], ".html"),
        (["irf", "--plot", "x.jpg"], ".png, .svg or .pdf"),
    ],
)
def test_a_bad_request_is_explained(dsge, fitted, arguments, words):
    outcome = dsge(arguments[0], fitted.results, *arguments[1:])
    assert outcome.status == 2 and words in outcome.err
