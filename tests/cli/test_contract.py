"""What scripts rely on: streams, statuses and flags."""

import json
import subprocess

import pytest

from dsgecli.cli.main import dsge as group

MODEL = """@#ifndef scale
@#define scale = 1
@#endif
var lambda if; varexo e; parameters pi; pi = 0.5;
model(linear); lambda = pi*lambda(-1) + @{scale}*e; if = 2*lambda; end;
shocks; var e = 1; end;
stoch_simul(irf = 2);
"""


def test_flags_change_the_file(dsge, write):
    found = dsge(
        "irf", write(MODEL), "-Dscale=3", "--set", "pi=0.1", "--option", "irf=3", "--vars", "if", "--format", "json"
    )
    assert found.json["irf"] == {"e": {"if": pytest.approx([6, 0.6, 0.06])}}


def test_csv_is_tidy(dsge, write):
    lines = dsge("irf", write(MODEL), "--vars", "lambda", "--format", "csv").out.splitlines()
    assert lines == ["shock,variable,period,value", "e,lambda,1,1.0", "e,lambda,2,0.5"]


def test_nothing_after_its_own_command_fails_a_subcommand(dsge, write, tmp_path):
    model = write(MODEL + "estimation(datafile = absent); model; broken")
    assert (dsge("irf", model).status, dsge("run", model).status) == (0, 2)
    assert [path.name for path in tmp_path.iterdir()] == ["model.mod"]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["irf", "absent.mod"], "absent.mod"),
        (["model.mod"], "dsge run model.mod"),
        (["irf", "model.mod", "--set", "pii=1"], "`pi`"),
        (["irf", "model.mod", "--option", "oder=1"], "`order`"),
        (["irf", "model.mod", "--impulses", "u"], "not a shock"),
        (["summary", "model.mod"], "not a results file"),
        (["run", "model.mod", "-o", "model.mod"], "will not be replaced"),
    ],
)
def test_bad_input_has_status_two_and_an_empty_output(dsge, write, arguments, says):
    write(MODEL)
    outcome = dsge(*arguments)
    assert (outcome.status, outcome.out, says in outcome.err) == (2, "", True)


def test_a_bug_is_one_line_unless_debugging(dsge, write, monkeypatch):
    monkeypatch.setattr("dsgecli.subcommands.solving.solve", lambda *_: 1 / 0)
    outcome = dsge("irf", write(MODEL))
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
    assert "Traceback" in dsge("irf", "model.mod", "--debug").err


def test_the_model_may_come_from_a_pipe(dsge_process):
    done = subprocess.run(
        [*dsge_process, "steady", "-", "--format", "json"], input=MODEL, capture_output=True, text=True
    )
    assert json.loads(done.stdout) == {"steady_state": {"lambda": 0, "if": 0}}


def test_a_closed_pipe_ends_the_run_quietly(dsge_process, write):
    command = [*dsge_process, "simulate", write(MODEL), "--periods", "100000", "--format", "csv"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert process.stdout.readline() == b"period,lambda,if\n"
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize("name", group.list_commands(None))
def test_each_command_has_an_example(dsge, name):
    assert f"dsge {name} " in dsge(name, "--help").out.partition("Example:")[2]


def test_the_shell_completes_commands(dsge, monkeypatch):
    for name, value in {"_DSGE_COMPLETE": "bash_complete", "COMP_WORDS": "dsge sm", "COMP_CWORD": "1"}.items():
        monkeypatch.setenv(name, value)
    assert dsge().out.split() == ["plain,smooth"]


@pytest.mark.parametrize("closed", [">&-", "2>&-", "<&-"])
def test_a_closed_stream_is_no_bug(posix_shell, dsge_process, models, closed):
    command = ["sh", "-c", f'"$@" {closed}', "sh", *dsge_process, "loglik", models / "new_keynesian.mod"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "note:" in done.stdout) == (0, False)


def test_a_legacy_code_page_can_print_any_tag(dsge_process, write, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    model = write("var y; model; [name = 'slope \u03ba'] y = 1; end; resid;")
    done = subprocess.run([*dsge_process, "run", model], capture_output=True, cwd=model.parent, check=False)
    assert (done.returncode, rb"slope \u03ba" in done.stdout) == (0, True)
