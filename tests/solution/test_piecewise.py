"""OccBin's paths against closed forms and perfect foresight, and its failures."""

import numpy as np
import pytest
from pytest import approx

CAP = """var y x; varexo e; parameters top; top = 1;
model; x = 0.5*x(-1) + e; [name = 'cap', relax = 'c'] y = x; [name = 'cap', bind = 'c'] y = top; end;
occbin_constraints; name 'c'; bind x > top; end;
shocks(surprise); var e; periods 1 5; values 6 2; end; occbin_setup; occbin_solver(simul_periods = 7);
"""
KEYNESIAN = """var y pi r s d; varexo e;
model; y = 0.7*y(+1) + 0.3*y(-2) - 0.5*(r - pi(+1)) + d; pi = 0.99*pi(+1) + 0.05*y;
s = 0.7*s(-1) + 0.3*(1.8*pi + 0.3*y); d = 0.7*d(-1) + e; {} end;
"""


@pytest.fixture
def run(dsge, write):
    return lambda text, *flags: dsge("run", write(text), "--format", "json", *flags)


def test_a_cap_has_its_closed_form(run):
    found = run(CAP).json
    x = np.array([6, 3, 1.5, 0.75, 2.375, 1.1875, 0.59375])
    assert found["path"]["y"] == approx(np.minimum(x, 1))
    assert found["occbin"]["linear"]["y"] == approx(x)
    assert found["occbin"]["binding"]["c"] == (x > 1).tolist()


@pytest.mark.parametrize("options", ["", ", simul_curb_retrench", ", simul_check_ahead_periods = 2"])
def test_a_model_that_is_linear_but_for_the_bound_follows_perfect_foresight(run, options):
    shock = "var e; periods 1; values -1; end;"
    tags = "[name = 'r', relax = 'z'] r = s; [name = 'r', bind = 'z'] r = -0.5;"
    commands = f"shocks(surprise); {shock} occbin_setup; occbin_solver(simul_periods = 30{options});"
    ours = run(KEYNESIAN.format(tags) + "occbin_constraints; name 'z'; bind s < -0.5; end;" + commands).json
    exact = run(KEYNESIAN.format("r = max(s, -0.5);") + f"shocks; {shock} simul(periods = 300);").json["path"]
    assert sum(ours["occbin"]["binding"]["z"]) > 3
    for name, series in ours["path"].items():
        assert series == approx(exact[name][:30], abs=1e-9)


def test_any_number_of_constraints(run):
    levels = [1, 2, 3, 4, 5]
    versions = "[name = 'y{0}', relax = 'c{0}'] y{0} = x; [name = 'y{0}', bind = 'c{0}'] y{0} = {0};"
    text = f"""var x {" ".join(f"y{at}" for at in levels)}; varexo e;
    model; x = 0.7*x(-1) + e; {" ".join(map(versions.format, levels))} end;
    occbin_constraints; {" ".join(f"name 'c{at}'; bind x > {at};" for at in levels)} end;
    shocks(surprise); var e; periods 1; values 6; end; occbin_setup; occbin_solver(simul_periods = 8);"""
    path = run(text).json["path"]
    for level in levels:
        assert path[f"y{level}"] == approx(np.minimum(6 * 0.7 ** np.arange(8), level))


def test_a_lag_may_stand_in_the_binding_regime_alone(run):
    path = run(CAP.replace("y = top;", "y = top + 0.1*y(-2);")).json["path"]
    assert path["y"][:4] == approx([1, 1, 1.1, 0.75])


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ("bind x > top", "bind y > top", 3, "in period 1 cycle between binding and slack: `c` in period"),
        ("0.5*x(-1)", "0.99999*x(-1)", 3, "`c` never stops binding: as seen from period 1, it binds in periods 1-"),
        ("y = top;", "x = top;", 3, "do not determine every variable while `c` binds"),
        ("bind x > top", "bind log(x - 1) > 0", 3, "condition of `c` is undefined"),
        ("[name = 'cap', bind = 'c'] y = top;", "", 2, "`cap` has no version for when `c` binds"),
        ("[name = 'cap', relax = 'c']", "", 2, "`cap` has no version for when `c` is slack"),
        ("y = top;", "y = top; [name = 'cap', bind = 'c'] y = 2;", 2, "two versions for when `c` binds"),
        ("name = 'cap', bind", "bind", 2, "needs a `name` tag"),
        ("bind = 'c'", "bind = 'd'", 2, "`d` is not a constraint"),
        ("bind x > top;", "bind x > top; name 'd'; bind x > 9;", 2, "no equation changes when `d` binds"),
        ("bind x > top;", "relax x < top;", 2, "has no `bind` condition"),
        ("bind x > top", "bind x - top", 2, "needs an inequality"),
        ("bind x > top", "bind x(-1) > top", 2, "this period's variables only"),
        ("bind x > top", "bnid x > top", 2, "did you mean `bind`"),
        ("top = 1;", "", 2, "`top`"),
        ("occbin_setup;", "", 2, "has no shocks to simulate"),
    ],
)
def test_failures_have_place_and_cause(run, old, new, status, words):
    outcome = run(CAP.replace(old, new))
    assert (outcome.status, words in outcome.err, "model.mod:" in outcome.err) == (status, True, True), outcome.err


def test_a_cycle_may_be_accepted_with_a_warning(run):
    outcome = run(CAP.replace("bind x > top", "bind y > top").replace("setup;", "setup(simul_periodic_solution);"))
    assert (outcome.json["path"]["y"][0], "path-approximate" in outcome.err) == (approx(1), True)


def test_myopic_agents_need_no_end(run):
    text = CAP.replace("0.5*x(-1)", "x(-1)").replace("setup;", "setup(simul_max_check_ahead_periods = 4);")
    assert run(text).json["path"]["y"] == approx([1] * 7)


def test_matlab_sees_the_results_and_may_set_the_shocks(run):
    outcome = run(
        CAP
        + """
        h = oo_.occbin.simul.regime_history;
        fprintf('%g ', h(1).regime, h(1).regimestart, oo_.occbin.simul.piecewise(4), options_.occbin.simul.SHOCKS(5));
        options_.occbin.simul.SHOCKS = [0.5; 0.5];
        options_.occbin.simul.periods = 3;
        options_.occbin.simul.endo_init = [0; 1];
        [oo_, out] = occbin.solver(M_, oo_, options_);
        oo_ = occbin.unpack_simulations(M_, oo_, options_);
        fprintf('%g ', out.error_flag, out.linear(:, 2), oo_.occbin.endo_piecewise.y(3));
        """
    )
    assert "1 0 1 4 0.75 2 " in outcome.err
    assert "0 1 1 0.5 0.5 " in outcome.err


def test_regimes_are_written_and_shaded(run, dsge, tmp_path):
    assert run(CAP + "occbin_graph(noconstant) y e; occbin_write_regimes(periods = 2);").status == 0
    written = (tmp_path / "model/Output/model_occbin_regimes.csv").read_text()
    assert written == "time,regime,regimestart\n1,1 0,1 4\n2,1 0,1 3\n"
    assert dsge("report", "model.h5", "-o", "page.html").status == 0
    assert (tmp_path / "page.html").read_text().count("c binds") >= 2


def test_simulate_gives_the_path_and_other_solutions_say_what_they_ignore(dsge, write):
    assert dsge("simulate", write(CAP), "--vars", "y", "--format", "json").json["path"]["y"][:2] == approx([1, 1])
    assert "never to bind" in dsge("irf", write(CAP + "shocks; var e = 1; end;")).err


def test_a_path_starts_from_histval(run):
    found = run(CAP.replace("shocks(surprise)", "histval; x(0) = 4; end; shocks(surprise)")).json
    assert found["occbin"]["linear"]["x"][:4] == approx([8, 4, 2, 1])
    assert found["path"]["x"][:4] == approx([8, 4, 2, 1])
