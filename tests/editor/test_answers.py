"""What the server answers, with the worker's job done in this process."""

import json
from pathlib import Path

import pytest
from lsprotocol import types as lsp
from pygls.workspace import PositionCodec

from dsgecli.editor.cursor import entries_at, words_after
from dsgecli.editor.including import model_holding
from dsgecli.editor.project import Project
from dsgecli.editor.protocol import Wording, hover_of
from dsgecli.editor.worker import examine

COUNTRIES = """@#define countries = ["us", "ea"]
parameters rho (long_name='persistence'); rho = 0.5;
@#for c in countries
var y_@{c}; varexo e_@{c};
@#endfor
model;
# half = rho;
@#for c in countries
y_@{c} = 1 + half*y_@{c}(-1) + e_@{c};
@#endfor
end;
shocks; var e_us = 4; end;
stoch_simul(order=1);
"""


def checked(project, requests):
    for request in requests:
        examine(request, lambda report, asked=request: project.keep(asked, json.loads(json.dumps(report))))
    return project


def opened(path, text, **defines):
    project = Project(defines, [], {path: text})
    return checked(project, project.reconsider())


def typed(project, path, text):
    project.texts[path] = text
    return checked(project, project.requests_for(path))


def codes(project):
    return [(finding["code"], Path(span["file"]).name, span["line"]) for finding, span in project.placed_findings()]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "unsaved.mod"


@pytest.mark.parametrize(
    ("line", "column", "hover", "lines"),
    [
        (6, 10, "rho: parameter\npersistence\nvalue 0.5", [1]),
        (8, 0, "y_us: variable\nsteady state 2\n\ny_ea: variable\nsteady state 2", [3, 3]),
        (8, 14, "half: local expression\n# half = rho;", [6]),
        (8, 4, "c: macro\n@#for c in countries", [7]),
        (7, 13, 'countries: macro\n@#define countries = ["us", "ea"]', [0]),
        (11, 13, "e_us: shock\nstandard deviation 2", [3]),
    ],
)
def test_hover_and_definition(path, line, column, hover, lines):
    entries = entries_at(opened(path, COUNTRIES).outline(path), path, line, COUNTRIES.split("\n")[line], column)
    assert hover_of(entries).contents == lsp.MarkupContent(lsp.MarkupKind.PlainText, hover)
    assert [each["span"]["line"] for each in entries] == lines


@pytest.mark.parametrize(
    ("before", "offered", "withheld"),
    [
        ("stoch_simul(", "irf", "rho"),
        ("disp(1)\nestimation(datafile=x, // why;\n  mh_", "mh_replic", "rho"),
        ("ramsey_policy(order=1, ", "planner_discount", "rho"),
        ("ramsey_policy(", "irf", "rho"),
        ("stoch_simul(irf_shocks=(", "e_us", "irf"),
        ("stoch_simul(order=1) ", "y_ea", "steady"),
        ("model; y_us = exp(", "rho", "steady"),
        ("end;\nsto", "stoch_simul", "irf"),
        ("y_@{", "countries", "rho"),
    ],
)
def test_completion_goes_on_while_the_text_does_not_parse(path, before, offered, withheld):
    project = typed(opened(path, COUNTRIES), path, COUNTRIES + "stoch_simul(")
    assert codes(project)
    words = [word for word, _, _ in words_after(project.outline(path), before)]
    assert offered in words and withheld not in words


def test_a_failing_model_shows_no_steady_state(path):
    outline = opened(path, "var y; varexo e; model; y = y(-1) + y(+1)^2 + 1 + e; end; steady;").outline(path)
    assert outline["names"][0]["facts"] == []


def test_a_fix_is_withdrawn_once_the_text_changes(path):
    project = opened(path, text := COUNTRIES.replace("= rho;", "= rhoo;"))
    ((fix, is_first),) = project.fixes(path, range(6, 7))
    edit = Wording(PositionCodec(), {}).action(fix, is_preferred=is_first).edit
    assert edit.changes == {path.as_uri(): [lsp.TextEdit(lsp.Range(lsp.Position(6, 9), lsp.Position(6, 13)), "rho")]}
    assert not list(project.fixes(path, range(6)))
    project.texts[path] = "\n" + text
    assert not list(project.fixes(path, range(20)))


def test_a_fault_in_an_unsaved_include_shows_there_and_where_it_is_included(write):
    write('var y; varexo e;\nmodel;\n@#include "parts/law.mod"\nend;')
    part = write("y = e;", "parts/law.mod")
    assert codes(opened(part, "\ny = u;")) == [("unknown-name", "law.mod", 1), ("unknown-name", "model.mod", 2)]


def test_a_namesake_in_another_folder_is_not_taken_for_the_included_file(write):
    write('@#include "law.mod"')
    own, other = write("", "law.mod"), write("", "old/law.mod")
    assert [model_holding(each, {}).name for each in (own, other)] == ["model.mod", "law.mod"]


def test_macro_variables_come_from_the_command_line(path):
    text = "var y; varexo e; model; y = @{rho}*y(-1) + e; end;"
    assert codes(opened(path, text)) == [("macro-undefined", "unsaved.mod", 0)]
    assert codes(opened(path, text, rho="0.5")) == []


def test_other_files_are_left_alone(tmp_path):
    assert codes(typed(opened(notes := tmp_path / "notes.txt", "var"), notes, "var (")) == []


def test_nothing_is_estimated_or_written(autoregression, monkeypatch):
    def refuse(*arguments, **named):
        raise AssertionError("a search began")

    for name in ("estimation.quasi_newton._bfgs", "sampling.density.LogDensity.random_walk"):
        monkeypatch.setattr(f"dsgecli.{name}", refuse)
    model = autoregression.model
    before = sorted(model.parent.iterdir())
    text = "x = 1; save out.mat x\n" + model.read_text().replace("mu = 1;", "mu = 100;")
    project = opened(model, text.replace("estimation(", "dynare_estimation({});\nestimation("))
    assert project.checked == [model]
    assert sorted(model.parent.iterdir()) == before
