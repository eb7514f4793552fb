"""A round on results files. The AR(1)'s mean has a normal posterior, so the answers have closed forms."""

import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from scipy.stats import multivariate_normal, norm

import dsgecli
from dsgecli.storage.results_file import read_run

ONE_CORE = ("--jobs", 1)


def posterior(values):
    """The mean and the standard deviation of mu, and the log marginal density."""
    lags = np.abs(np.subtract.outer(range(len(values)), range(len(values))))
    covariance = 0.6**lags / 0.64 + 0.25
    weights = 0.25 * np.linalg.solve(covariance, np.ones(len(values)))
    evidence = multivariate_normal(np.ones(len(values)), covariance).logpdf(values)
    return 1 + weights @ (values - 1), np.sqrt(0.25 - 0.25 * weights.sum()), evidence


@pytest.fixture
def old(dsge, history):
    """On the first 32 quarters."""
    flags = ("--option", "nobs=32", "--sampler", "importance", *ONE_CORE)
    assert dsge("estimate", "model.mod", *flags, "-o", "old.h5").status == 0
    return "old.h5"


@pytest.mark.parametrize("revision", [0, 4])
def test_an_update_has_the_new_posterior_and_evidence(dsge, write, history, old, tmp_path, revision):
    values, stored = history + revision, (tmp_path / old).read_bytes()
    write("y\n" + "\n".join(map(str, values)), "new.csv")
    found = dsge("update", old, "--data", "new.csv", "-o", "new.h5", *ONE_CORE, "--format", "json").json
    mean, size, evidence = posterior(values)
    assert (found["posterior"]["mu"]["mean"], found["posterior"]["mu"]["sd"]) == pytest.approx((mean, size), abs=0.03)
    density = found["log_marginal_density"]
    assert density["smc"] == pytest.approx(evidence, abs=4 * density["std_errors"]["smc"])
    assert (found["update"]["stages"] > 3) == bool(revision) and found["convergence"]["converged"]
    assert (tmp_path / old).read_bytes() == stored
    assert read_run(tmp_path / "new.h5").estimation.data.axes[0].labels[-1] == "2009Q4"


def test_an_updated_file_serves_like_any_other(dsge, old):
    assert dsge("update", old, "--data", "ar.csv", "-o", "new.h5", *ONE_CORE).status == 0
    for arguments in (
        ["summary"],
        ["evidence", "--draws", 500],
        ["report", "--draws", 10],
        ["export", "-o", "new.mat"],
    ):
        outcome = dsge(arguments[0], "new.h5", *arguments[1:])
        assert outcome.status == 0, outcome.err
    assert "never replaces" in dsge("update", "new.h5", "--data", "ar.csv", "-o", "./new.h5").err
    assert "more --particles" in dsge("resume", "new.h5", "--draws", 10).err


def test_stored_draws_on_new_data_whatever_the_number_of_processes(dsge, history, old):
    flags = ("forecast", old, "--data", "ar.csv", "--given", "y[2] = 3", "--using", "e", "--format", "json")
    found, (mean, size, _) = dsge(*flags, *ONE_CORE).json, posterior(history[:32])
    shared = dsge(*flags, "--jobs", 2).json["forecast"]
    assert shared["high"] == found["forecast"]["high"]
    assert shared["mean"]["y"][2] == pytest.approx(1.8 + 0.4 * mean, abs=0.02)
    assert shared["high"]["y"][2] - shared["mean"]["y"][2] == pytest.approx(
        norm.ppf(0.95) * np.hypot(1, 0.4 * size), abs=0.01
    )


def test_draws_that_a_change_leaves_without_a_solution_are_left_out(dsge, write, history, tmp_path):
    text = (tmp_path / "model.mod").read_text().replace("0.5*p(+1)", "(half_life + 0.1*mu)*p(+1)")
    write(text.replace("mu = 1;", "mu = 1; half_life = 0.5;"))
    assert dsge("estimate", "model.mod", "--sampler", "importance", *ONE_CORE).status == 0
    limit = posterior(history)[0] + posterior(history)[1]
    for flag in ("--change", "--set"):
        outcome = dsge("forecast", "model.h5", flag, f"half_life={1 - 0.1 * limit}", "--draws", 100)
        assert (
            outcome.status == 0
            and 5 < int(re.search(r"at (\d+) of 100 draws, which are left out", outcome.err)[1]) < 30
        )


@pytest.mark.parametrize("source", ["model.mod", "old.h5"])
def test_a_refit_sees_no_later_data(dsge, history, old, source):
    flags = ("--from", "2001Q1", "--to", "2001Q3", "--periods", 1, "--refit", *ONE_CORE, "--format", "json")
    found = dsge("evaluate", source, *flags).json["evaluation"]["by_origin"]["log_score"]["model"]["y"][0]
    assert found == pytest.approx(np.diff([posterior(history[:count])[2] for count in range(4, 8)]), abs=0.03)


def test_the_briefing_accounts_for_the_whole_change(dsge, write, old, tmp_path):
    assert dsge("update", old, "--data", "ar.csv", "-o", "new.h5", *ONE_CORE).status == 0
    write(dsge("forecast", old, "--given", "y[10] = 0", "--format", "csv", "--draws", 50).out, "published.csv")
    scenario = write("// <script>alert(1)</script>\ny[2] = 3\nusing e", "high.txt")
    flags = (
        "--previous",
        old,
        "--published",
        "published.csv",
        "--given",
        "y[1] = 1 +- 1",
        "--periods",
        4,
        "--draws",
        50,
    )
    found = dsge(
        "briefing", "new.h5", scenario, *flags, "--risk", "y[4] > 2", "--record", "2007Q1", "--format", "json"
    ).json
    parts, change = (
        found["forecast_change"]["y"],
        np.subtract(found["forecast"]["mean"]["y"], found["published_forecast"]["y"]),
    )
    assert np.sum(list(parts.values()), axis=0) == pytest.approx(change) and found["published_forecast"]["y"][
        1
    ] == pytest.approx(0)
    assert list(parts) == ["last round's judgement", "new estimates", "revisions", "y", "judgement"]
    page = (tmp_path / "briefing.html").read_text()
    assert page.count("<svg") == 9 and "<script>" not in page
    assert {"forecast", "scenarios", "news", "evaluation"} < set(
        openpyxl.load_workbook(tmp_path / "briefing.xlsx").sheetnames
    )


def test_from_python(history, old, tmp_path):
    import pandas

    frame = pandas.DataFrame({"y": history}, pandas.period_range("2000Q1", periods=40, freq="Q"))
    last = dsgecli.open_results(old)
    now = dsgecli.update(last, frame, jobs=1)
    found = dsgecli.forecast(
        now, given="y[1] = 3", scenarios={"low": "y[2] = 0"}, end=pandas.Period("2010Q3"), draws=20
    )
    assert found.to_pandas("forecast")["mean"].loc["2010Q1", "y"] == pytest.approx(3)
    assert found.to_pandas("scenarios")["low.mean"]["y"].tolist()[:2] == pytest.approx([3, 0])
    assert list(found.figures("difference")) == ["difference_low"]
    news = dsgecli.news(now, previous=last, draws=20, periods=1)["news"]
    assert news["after"]["y"] == pytest.approx(dsgecli.forecast(now, periods=1, draws=20)["forecast"]["mean"]["y"])
    assert dsgecli.counterfactual("model.mod", start="2009Q4", change={"rho": 0})["counterfactual"]["y"][
        -1
    ] == pytest.approx(2.6 - 0.6 * history[-2])
    assert dsgecli.evaluate("model.mod", start="2009Q4", periods=1)["evaluation"]["rmse"]["model"][
        "y"
    ] == pytest.approx([abs(1.6 - 0.6 * history[-2])])


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_a_new_vintage_makes_only_its_own_round(models, tmp_path):
    folder = shutil.copytree(models / "round", tmp_path / "round", ignore=shutil.ignore_patterns("output"))
    (folder / "output").mkdir()
    subprocess.run(["make", "--touch"], cwd=folder, check=True, capture_output=True)
    shutil.copy(folder / "vintages" / "2019Q4.csv", folder / "vintages" / "2020Q1.csv")
    planned = subprocess.run(["make", "--dry-run"], cwd=folder, check=True, capture_output=True, text=True).stdout
    assert re.findall(r"^dsge (\w+) (\S+)", planned, re.M) == [
        ("update", "output/2019Q4.h5"),
        ("briefing", "output/2020Q1.h5"),
    ]
