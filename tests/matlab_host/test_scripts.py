"""`dsge run main.m`."""

import re

import numpy as np
import pytest

from dsgecli.storage.results_file import read_run

SWEPT = """var y; varexo e; parameters rho;
@#ifndef size
@#define size = 1
@#endif
set_param_value('rho', persistence);
model(linear); y = rho*y(-1) + @{size}*e; end;
shocks; var e; stderr 1; end;
stoch_simul(order = 1, irf = 3, noprint);
"""
PAIR = """var a b; varexo u; parameters g; g = 0.25;
model(linear); a = g*a(-1) + u; b = 2*a; end;
shocks; var u; stderr 1; end;
stoch_simul(order = 1, irf = 3, noprint);
"""


@pytest.fixture
def script(dsge, write):
    write(SWEPT, "swept.mod")
    write(PAIR, "pair.mod")

    def run(text, *flags):
        outcome = dsge("run", write(text, "main.m"), *flags)
        outcome.shown = [float(word) for line in re.findall(r"^=(.*)", outcome.err, re.M) for word in line.split()]
        return outcome

    return run


def show(expression):
    return f"fprintf('=%s\\n', sprintf('%.12g ', {expression}));\n"


@pytest.mark.parametrize(
    "call",
    [
        "dynare swept -Dsize=3 noclearall",
        "dynare swept.mod -Dsize=3;",
        "dynare('swept', '-Dsize=3', 'nolog');",
        "eval(sprintf('dynare %s -Dsize=%d', 'swept', 3));",
    ],
)
def test_each_form_of_call_shares_the_workspace(script, call):
    outcome = script(f"for persistence = [0.2 0.8]\n{call}\n{show('oo_.irfs.y_e(2), y_e(1), M_.params')}end")
    assert outcome.shown == pytest.approx([0.6, 3, 0.2, 2.4, 3, 0.8])


def test_a_model_that_is_run_again_is_built_once(script, monkeypatch):
    from dsgecli.runner import opening

    built, build = [], opening.build_model
    monkeypatch.setattr(opening, "build_model", lambda source: built.append(source) or build(source))
    script("for persistence = [0.2 0.4 0.8]\ndynare swept\ndynare swept -Dsize=2\nend")
    assert len(built) == 2


def test_json_has_the_last_of_each_result_and_each_model_has_its_file(script, tmp_path):
    found = script("persistence = 0.5; dynare swept\ndynare pair", "--format", "json").json
    assert found["irf"]["u"]["b"] == pytest.approx([2, 0.5, 0.125])
    names = {path.name: read_run(path).model_name for path in tmp_path.glob("*.h5")}
    assert names == {"main.h5": "pair", "pair.h5": "pair", "swept.h5": "swept"}


def test_flags_reach_the_models(script):
    outcome = script(
        "persistence = 0.5; dynare swept -Dsize=2\n" + show("y_e"),
        "-Dsize=4",
        "--set",
        "persistence=0.25",
        "--option",
        "irf=2",
    )
    assert outcome.shown == pytest.approx([4, 1])
    assert "`nothing` is not a parameter" in script("dynare pair", "--set", "nothing=1").err


def test_results_of_an_earlier_call_can_be_loaded_and_copied(script):
    outcome = script(
        "persistence = 0.5; dynare swept\ncopyfile('swept_results.mat', 'first.mat');\n"
        "persistence = 0.1; dynare swept\ndynare pair\nfirst = load('first');\nload swept/Output/swept_results.mat\n"
        + show("first.oo_.irfs.y_e(2), oo_.irfs.y_e(2), M_.endo_nbr")
        + "set_param_value('rho', 0.7); [~, oo_] = stoch_simul(M_, options_, oo_, []);\n"
        + show("oo_.irfs.y_e(2)")
    )
    assert outcome.shown == pytest.approx([0.5, 0.1, 1, 0.7])


def test_results_of_an_earlier_run_can_be_loaded(script, dsge):
    assert dsge("run", "pair.mod").status == 0
    outcome = script("load pair_results\n" + show("oo_.irfs.b_u, M_.endo_nbr") + show("M_.params"))
    assert outcome.shown == pytest.approx([2, 0.5, 0.125, 2])
    assert "there is no field `params`" in outcome.err


def test_the_structures_of_two_models_can_be_used_in_turn(script):
    outcome = script(
        "persistence = 0.5; dynare swept\nA = M_; a = options_; R = oo_;\ndynare pair\nA.params = 0.9;\n"
        "[~, out] = stoch_simul(A, a, R, []);\n"
        + show("out.irfs.y_e(2), oo_.irfs.a_u(2), simult_(A, a, 0, R.dr, [1; 0], 1)")
    )
    assert outcome.shown == pytest.approx([0.9, 0.25, 0, 1, 0.5])


def test_a_whole_saved_workspace_comes_back(script):
    outcome = script(
        "dynare pair\nsave all\nset_param_value('g', 0.9); clear; load all\nstoch_simul([]);\n"
        + show("oo_.irfs.a_u(2), g")
    )
    assert outcome.shown == pytest.approx([0.25, 0.25])


def test_a_mode_is_passed_from_call_to_call_and_from_run_to_run(script, autoregression, write):
    text = autoregression.model.read_text()
    write(text.replace("mh_replic = 4000", "mh_replic = 0"), "ar.mod")
    write(text.replace("mh_replic = 4000", "mh_replic = 0, mode_compute = 0, mode_file = ar_mode"), "again.mod")
    first = script(
        "dynare ar\nload ar_mode\ndynare again\n" + show("xparam1, oo_.posterior_mode.shocks_std.e, M_.params")
    )
    stderr, rho, mu = first.shown[:3]
    assert first.shown[3:] == pytest.approx([stderr, rho, mu])
    later = script("load ar/Output/ar_mode.mat; load ar_results;\n" + show("xparam1, oo_.SmoothedVariables.y(1)"))
    assert later.shown == pytest.approx([stderr, rho, mu, autoregression.series[0]])


def test_a_source_file_that_the_script_writes_is_the_one_read(script, write):
    write(PAIR.replace("g = 0.25;", '\n@#include "value.mod"'), "pair.mod")
    stale = write("g = 0.1;", "value.mod")
    outcome = script(
        "for x = [0.3 0.6]\nf = fopen('value.mod', 'w'); fprintf(f, 'g = %g;', x); fclose(f);\ndynare pair\n"
        + show("a_u(2)")
        + "end"
    )
    assert outcome.shown == pytest.approx([0.3, 0.6])
    assert stale.read_text() == "g = 0.1;"


def test_one_model_does_not_lend_its_parameters_to_the_next(script, write):
    write(PAIR.replace("g = 0.25;", ""), "unset.mod")
    assert "`g` has no value" in script("dynare pair\ndynare unset").err


def test_folders_of_the_project_and_of_its_author(script, write):
    write("function x = half(), x = 0.5; end", "tools/half.m")
    write(SWEPT, "models/inner.mod")
    write("", "dynare/matlab/dynare_config.m")
    write("function x = half(), x = 0.9; end", "dynare/matlab/half.m")
    outcome = script(
        "cd('C:\\Users\\me\\paper');"
        "addpath('C:\\Users\\me\\paper\\tools'); addpath dynare/matlab\ncd models\npersistence = half(); dynare inner\n"
        + show("y_e(2)")
    )
    assert outcome.shown == [0.5]


def test_cd_does_not_widen_where_it_may_write(dsge, write, tmp_path):
    path = write("cd ..; x = 1; save outside x\nmkdir elsewhere; cd elsewhere; save outside x\n", "project/main.m")
    assert "not-written" in dsge("run", path, "-o", "project/out.h5").err
    assert not list(tmp_path.rglob("outside*"))


def test_try_catches_a_model_with_no_solution(script):
    outcome = script(
        "for persistence = [2 0.5]\ntry\ndynare swept\n" + show("y_e(2)") + "catch\n" + show("-1") + "end\nend"
    )
    assert outcome.shown == [-1, 0.5]
    assert script("persistence = 2; dynare swept").status == 3


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("dynare piar", "pair.mod"),
        ("dynare pair nologg", "nolog"),
        ("dynare(unheard_of(1))", "cannot tell what `dynare` is to run"),
        ("eval(['dynare ' unheard_of(1)])", "cannot tell whether `dynare` runs"),
        ("if unheard_of(1)\ndynare pair\nend", "cannot tell whether `dynare` runs"),
        ("missing_settings\ndynare pair", "might change the model"),
    ],
)
def test_a_call_in_doubt_stops_the_script(script, text, said):
    outcome = script(text)
    assert (outcome.status, said in outcome.err) == (2, True)


def test_the_limit_of_steps_holds_and_can_be_moved(script, monkeypatch):
    monkeypatch.setenv("DSGE_MATLAB_STEPS", "1000")
    assert "DSGE_MATLAB_STEPS" in script("while true\ndynare pair\nend").err


def test_a_function_file_runs_and_other_commands_say_what_takes_a_script(script, dsge):
    assert script("function main\ndynare pair\nglobal oo_\n" + show("oo_.irfs.a_u(2)")).shown == [0.25]
    assert "dsge run" in dsge("irf", "main.m").err
    assert np.isclose(dsge("irf", "pair.mod", "--format", "json").json["irf"]["u"]["a"][1], 0.25)


def test_a_helper_off_the_path_is_pointed_to(dsge, write):
    write("function x = half(), x = 0.5; end", "tools/half.m")
    write(SWEPT, "code/swept.mod")
    path = write("persistence = half(); dynare swept", "code/main.m")
    assert "-I tools" in dsge("run", path).err
    assert dsge("run", path, "-I", "tools", "--format", "json").json["irf"]["e"]["y"][1] == 0.5
