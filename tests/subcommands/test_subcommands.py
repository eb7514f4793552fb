"""Single-purpose subcommands and `dsge check`: how far they run the file, and what they take from it."""

import json
import subprocess

import pytest
from pytest import approx

MODEL = """var y c; varexo e; parameters rho b; rho = 0.5; b = 0.5;
model; y - 1 = rho*(y(-1) - 1) + e; c = b*c(+1) + y; end;
initval; y = 1; c = 2; end; shocks; var e = 1; end;
"""
FORESIGHT = "shocks; var e; periods 1; values 1; end; simul(periods = 3);"
LONG_FORESIGHT = FORESIGHT.replace("periods = 3", "periods = 20")


@pytest.fixture
def call(dsge, write):
    return lambda name, text, *flags: dsge(name, write(MODEL + text), "--format", "json", *flags)


def test_an_estimation_and_reports_on_the_way_are_passed_by(call):
    outcome = call("irf", "estimation(datafile = absent); rplot y; rho = 0.2; stoch_simul(irf = 2); rho = 0.9;")
    assert (outcome.json["irf"]["e"]["y"], "skipping the `estimation`" in outcome.err) == (approx([1, 0.2]), True)


def test_steady_stops_at_the_first_command_that_computes(call):
    assert call("steady", "b = 0.75; check; b = 0.9; steady;", "--vars", "c").json["steady_state"] == approx({"c": 4})


def test_simulate_gives_the_foresight_path_unless_shocks_are_given(call, write):
    assert call("simulate", FORESIGHT).json["path"]["y"] == approx([2, 1.5, 1.25])
    outcome = call("simulate", FORESIGHT, "--shocks", write("e\n0\n2\n", "shocks.csv"))
    assert (outcome.json["simulation"]["y"], "as surprises" in outcome.err) == (approx([1, 3]), True)


def test_forecast_without_data_starts_from_histval(call):
    found = call("forecast", "histval; y(0) = 5; end; forecast(periods = 2);", "--vars", "y").json
    assert found["forecast"]["mean"] == {"y": approx([3, 2])}


def test_flags_without_an_effect_are_noted(call):
    assert "--draws has no effect" in call("irf", "", "--draws", 5).err
    assert "no estimation" in call("run", "steady;", "--chains", 3).err


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["moments", "", "--periods", 50], "too few for moments"),
        (["steady", "steady_state_model; b = 0.5; y = 1; c = 2; end;", "--set", "b=0.1"], "cannot change `b`"),
        (["loglik", "varobs y;"], "no data file is named"),
        (["loglik", ""], "no variable is observed"),
    ],
)
def test_bad_requests(call, arguments, says):
    outcome = call(*arguments)
    assert (outcome.status, says in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("text", "status", "severities"),
    [
        (LONG_FORESIGHT, 0, []),
        (FORESIGHT, 0, ["warning"]),  # It ends before the shock has faded.
        ("b = 2; initval; c = -1; end;" + LONG_FORESIGHT, 0, ["warning"]),
        ("initval; y = 9; end;" + LONG_FORESIGHT, 0, []),
        ("stoch_simul; sbvar;", 0, ["warning"]),
        ("b = 2; stoch_simul;", 3, ["error"]),
    ],
)
def test_check_lists_its_problems_whatever_the_status(call, text, status, severities):
    outcome = call("check", text)
    found = json.loads(outcome.out)["check"]
    assert (outcome.status, found["ok"]) == (status, not status)
    assert [each["severity"] for each in found["problems"]] == severities


def test_responses_load_no_library_for_estimations_or_paths(dsge_process, models):
    script = "import sys; from dsgecli.cli.main import main; assert main(sys.argv[1:]) == 0"
    script += "; assert not {'h5py', 'numba', 'scipy.sparse'} & set(sys.modules)"
    command = [dsge_process[0], "-c", script, "irf", models / "demo.mod", "--order", "1"]
    assert subprocess.run(command, capture_output=True).returncode == 0
