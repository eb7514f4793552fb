"""Sweeps, against closed forms and against the same command at each point."""

import io

import numpy as np
import pandas
import pytest
from pytest import approx

from dsgecli.subcommands.sweeps import running


def test_responses_at_each_value(ask):
    found = ask("irf", "sticky", "--sweep", "phi=0.8,1.20,2:3")["sweep"]
    assert list(found) == ["phi=0.8", "phi=1.20", "phi=2", "phi=3"]
    assert found["phi=0.8"]["solved"] == 0 and "many stable solutions" in found["phi=0.8"]["why"]
    for label, phi in (("phi=1.20", 1.2), ("phi=3", 3)):
        assert found[label]["irf"]["e"]["pi"] == approx(0.5 ** np.arange(3) / (0.52 + 0.2 * (phi - 0.5)))


@pytest.mark.parametrize("step", [0.4, 0.04], ids=["plain", "compiled"])
def test_the_map_is_the_taylor_principle(ask, step):
    flags = "--sweep", f"phi=0.013:{step}:1.3", "--sweep", "phi_x=0:0.2:2", "--sweep", "rho=0.5,1.1"
    found = ask("check", "sticky", *flags)["sweep"]
    for label, point in found.items():
        phi, phi_x, rho = (float(part.partition("=")[2]) for part in label.split(","))
        is_active = 0.1 * (phi - 1) + 0.04 * phi_x > 0
        if rho < 1:
            assert point["solved"] == is_active and (is_active or "many stable" in point["why"]), label
        else:
            assert not point["solved"] and (not is_active or "no stable" in point["why"]), label


def test_a_large_map_follows_what_the_file_computes_from_a_swept_name(ask):
    edit = "phi_x = 0;", "phi_x = 2*phi;"
    outcome = ask.outcome("check", "sticky", "--sweep", "phi=0:0.002:0.8", "--jobs", 1, edit=edit, output="csv")
    table = pandas.read_csv(io.StringIO(outcome.out))
    assert (table["value"] == (table["phi"] > 1 / 1.8)).all() and "computes `phi_x`" in outcome.err


def test_points_agree_with_set_whatever_the_number_of_processes(ask, monkeypatch):
    monkeypatch.setattr(running, "_REPAYS_PROCESSES", 0.0)
    flags = "--sweep", "delta=0.02,0.03,0.04", "--sweep", "stderr e=0.01,0.02", "--target", "n = 0.3", "--free", "psi"
    alone, together = (ask("moments", "growth", *flags, "--jobs", jobs) for jobs in (1, 2))
    single = ask("moments", "growth", "--set", "delta=0.04", "--set", "stderr e=0.02", *flags[4:])
    point = alone["sweep"]["delta=0.04,stderr e=0.02"]
    assert alone == together and point["calibrated"] == approx(single["calibrated"])
    assert point["moments"]["std"] == approx(single["moments"]["std"])


def test_a_unit_root_keeps_the_files_own_guess(dsge, write):
    text = (
        "var a y; varexo e; parameters level; level = 1; model; a = a(-1) + e; y = a^2; end; initval; a = level; end;"
    )
    found = dsge("steady", write(text), "--sweep", "level=2,3", "--format", "json").json["sweep"]
    assert [point["steady_state"]["y"] for point in found.values()] == approx([4, 9])


def test_files_and_macro_variables_are_laid_over_each_other(dsge, write, tmp_path):
    text = "var y {}; varexo e; model; y = @{{rho}}*y(-1) + e; {} end; shocks; var e = 1; end;"
    paths = write(text.format("", ""), "a.mod"), write(text.format("x", "x = 2*y;"), "b.mod")
    flags = (
        "--versus",
        paths[1].name,
        "--sweep",
        "-Drho=0.5,0.9",
        "--periods",
        2,
        "--plot",
        "both.svg",
        "--format",
        "csv",
    )
    table = pandas.read_csv(io.StringIO(dsge("irf", paths[0].name, *flags).out)).query("period == 2")
    found = table.set_index(["model", "macro rho", "variable"])["value"]
    assert found["b.mod", 0.9, "x"] == approx(1.8) and np.isnan(found["a.mod", 0.5, "x"])
    assert "a, rho = 0.5" in (tmp_path / "both.svg").read_text()


def test_policies_are_compared_at_each_point(ask):
    flags = "--weights", "pi=1,x=0.25", "--instrument", "i"
    swept, single = (
        ask("policy", "sticky", *flags, *more) for more in (["--sweep", "rho=0,0.8"], ["--set", "rho=0.8"])
    )
    assert swept["sweep"]["rho=0.8"]["policies"]["loss"] == approx(single["policies"]["loss"])


def test_a_whole_run_writes_no_file(ask, tmp_path):
    found = ask("run", "growth", "--sweep", "rho=0.5,0.8")["sweep"]
    assert found["rho=0.8"]["irf"]["e"]["z"][1] == approx(0.008) and not list(tmp_path.glob("*.h5"))


def test_the_table_and_the_figure_of_two_names_are_a_map(ask, tmp_path):
    flags = "--sweep", "phi=0.5,1.1", "--sweep", "phi_x=0,0.5,2", "--plot", "map.svg"
    lines = ask.outcome("solve", "sticky", *flags, output="table").out.splitlines()
    assert [line.split() for line in lines[2:4]] == [["0.5", "..#"], ["1.1", "###"]]
    assert "many stable solutions" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ("phi", "cannot be read"),
        ("phi=a", "neither a number nor a range"),
        ("phi=3:1", "has no values"),
        ("phi=0:1e-9:1", "too many"),
        ("kapa=1,2", "did you mean `kappa`"),
    ],
)
def test_a_bad_sweep_is_bad_input(ask, sweep, words):
    outcome = ask.outcome("irf", "sticky", "--sweep", sweep)
    assert outcome.status == 2 and words in outcome.err


def test_a_large_map_sees_a_computed_value_that_is_the_same_at_both_ends(ask):
    edit = "rho = 0.5;", "rho = 0.5; kappa = 0.1 + (phi - phi_x)^2;"
    flags = "--sweep", "phi=0.013:0.05:0.97", "--sweep", "phi_x=0.013:0.05:0.97", "--jobs", 1
    table = pandas.read_csv(io.StringIO(ask.outcome("check", "sticky", *flags, edit=edit, output="csv").out))
    phi, phi_x = table["phi"], table["phi_x"]
    assert (table["value"] == ((0.1 + (phi - phi_x) ** 2) * (phi - 1) + 0.04 * phi_x > 0)).all()


def test_a_map_of_numbers_may_have_unsolved_points_but_only_two_names(ask, tmp_path):
    flags = "--sweep", "phi=3,0.5,2", "--sweep", "rho=0.9,0.1", "--vars", "x", "--plot", "map.svg"
    assert ask.outcome("moments", "sticky", *flags).status == 0
    assert "many stable solutions" in (tmp_path / "map.svg").read_text()
    outcome = ask.outcome("moments", "sticky", *flags, "--sweep", "kappa=0.1")
    assert outcome.status == 2 and "two swept names" in outcome.err
