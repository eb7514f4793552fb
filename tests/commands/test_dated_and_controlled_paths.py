import numpy as np
import pytest

PRICE = "var p; varexo d; model; p = 0.5*p(+1) + 0.3*p(-1) + d; end;\n"
GROWTH = """var c k; varexo a g; parameters al be; al = 0.3; be = 0.95;
model; 1/c = be/c(+1)*al*exp(a(+1))*k^(al-1); k = exp(a)*k(-1)^al - c - g; end;
initval; k = 0.17; c = 0.4; end; steady;
"""
HELD = "perfect_foresight_controlled_paths; %s end; simul(periods = 30);"


@pytest.fixture
def run(dsge, write):
    return lambda text: dsge("run", write(text), "--format", "json")


@pytest.mark.parametrize(
    ("before", "options"),
    [
        ("set_time(2020Q2);", "periods = 6"),
        ("set_time(2020Q2);", "last_simulation_period = 2021Q4"),
        ("set_time(1990Q1);", "periods = 6, first_simulation_period = 2020Q3"),
        ("", "periods = 6, last_simulation_period = 2021Q4"),
        ("", "first_simulation_period = 2020Q3, last_simulation_period = 2021Q4"),
    ],
)
def test_dates_stand_for_periods(run, dsge, before, options):
    shocks = "shocks; var d; periods %s; values 1 2; end;"
    expected = run(PRICE + shocks % "2:3 5" + "simul(periods = 6);").json["path"]
    text = f"{before} {shocks % '2020Q4:2021Q1 2021Q3'} perfect_foresight_setup({options}); perfect_foresight_solver;"
    assert run(PRICE + text).json["path"] == expected
    for command in (("run", "model.mod"), ("simulate", "model.mod", "--format", "csv"), ("export", "model.h5", "path")):
        assert "2020Q3" in dsge(*command).out, command


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("shocks; var d; periods 2020Q1; values 1; end; simul(periods = 3);", "has no date"),
        ("set_time(2020M1); shocks; var d; periods 2020Q1; values 1; end;", "another frequency"),
        ("set_time(2020Q3); shocks; var d; periods 2020Q3; values 1; end;", "period 1 is 2020Q4"),
        ("simul(periods = 3, first_simulation_period = 2020Q1, last_simulation_period = 2020Q2);", "disagree"),
        (HELD % "exogenize p; periods 31; values 1; endogenize d;", "beyond"),
        (HELD % "exogenize p; periods 1:2 2; values 1 2; endogenize d;", "already taken"),
        (HELD % "exogenize p; periods 1; values 1;", "`endogenize ...;` must follow"),
        (HELD % "exogenize p; periods 1; values 1; endogenize p;", "a shock"),
    ],
)
def test_mistakes_are_explained(run, text, says):
    outcome = run(PRICE + text)
    assert (outcome.status, says in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("commands", "key", "last"),
    [
        ("stoch_simul(order = 1, periods = 5);", "simulation", "2021Q3"),
        ("extended_path(periods = 5);", "simulation", "2021Q4"),
        ("simul(periods = 5); rplot p;", "rplot", "2021Q4"),
    ],
)
def test_set_time_dates_simulations(run, dsge, commands, key, last):
    assert run(PRICE + "set_time(2020Q3); shocks; var d = 1; end;" + commands).status == 0
    assert last in dsge("export", "model.h5", key).out.splitlines()[-1]


def test_a_path_is_a_dseries_that_begins_with_the_initial_state_as_in_dynare_5_3(run):
    text = """set_time(2020Q3); shocks; var d; periods 2; values 7; end; simul(periods = 4);
    s = Simulated_time_series;
    fprintf('%s %g %d\\n', char(s.dates(1)), s(2021Q1).d.data, isequal(s.p.data, oo_.endo_simul'))"""
    assert "2020Q3 7 1" in run(PRICE + text).err


def test_the_endogenized_shocks_give_the_controlled_path_again(run):
    held = """exogenize c; periods 2 4:5; values 0.45 0.5; endogenize a;
    exogenize k; periods 1; values 0.1; endogenize g;"""
    found = run(GROWTH + HELD % held).json
    assert np.array(found["path"]["c"])[[1, 3, 4]] == pytest.approx([0.45, 0.5, 0.5], abs=1e-14)
    assert found["path"]["k"][0] == pytest.approx(0.1)
    lines = (
        f"var {name}; periods 1 2 3 4 5; values {' '.join(f'({each!r})' for each in values)};"
        for name, values in found["endogenized_shocks"].items()
    )
    again = run(GROWTH + f"shocks; {''.join(lines)} end; simul(periods = 30);").json["path"]
    assert again["c"] == pytest.approx(found["path"]["c"], abs=1e-10)
    assert found["endogenized_shocks"]["a"][2] == 0


def test_a_shock_that_cannot_move_its_variable_is_an_error(run):
    text = "var x y; varexo e u; model; x = 0.5*x(-1) + e; y = x + u; end;"
    outcome = run(text + HELD % "exogenize x; periods 1; values 1; endogenize u;")
    assert (outcome.status, "conditions-out-of-reach" in outcome.err) == (3, True)


def test_replacing_given_values_by_the_steady_state_is_noted(run):
    text = PRICE + "steady_state_model; p = 5*d; end; initval; p = 8; end; simul(periods = 2);"
    assert "takes the place of `initval`'s p" in run(text).err


def test_forecasts_use_known_shocks_and_simulations_do_not(run):
    outcome = run("""var p; varexo e; varexo_det d; model; p = 0.4*p(+1) + 0.3*p(-1) + d + e; end;
    shocks; var e = 1e-20; var d; periods 2; values 1; end; stoch_simul(order = 1, periods = 5); forecast(periods = 2);
    conditional_forecast_paths; var p; periods 1; values 0.2; end;
    conditional_forecast(parameter_set = calibration, controlled_varexo = (e), periods = 3);""")
    assert outcome.json["simulation"]["p"] == pytest.approx([0] * 5, abs=1e-8)
    assert outcome.json["forecast"]["mean"]["p"] == pytest.approx([0.5401353459, 1.3503383648])
    root = (1 - np.sqrt(1 - 4 * 0.4 * 0.3)) / 0.8
    second = 0.2 * root + 1 / (1 - 0.4 * root)
    assert outcome.json["conditional_forecast"]["mean"]["p"] == pytest.approx([0.2, second, root * second])
    assert outcome.err.count("unused-shock-path") == 1


def test_distributed_lags_and_combined_shocks(run):
    text = """var x y; varexo e u; %s model; x = 0.5*x(-1) + e; y = %s + u; end;
    p_lag_1 = 0.3; p_lag_2 = 0.2; q_lag_3 = -0.2; shocks; var e = 1; var u = 4; end; stoch_simul(order = 1);
    generate_irfs(stderr_multiples); both, e = 1, u = -2; end;"""
    found = run(text % ("", "adl(x, 'p', 2) + adl(y + x, 'q', [3])")).json
    spelt = "p_lag_1*x(-1) + p_lag_2*x(-2) + q_lag_3*(y(-3) + x(-3))"
    e, u = (each["y"] for each in run(text % ("parameters p_lag_1 p_lag_2 q_lag_3;", spelt)).json["irf"].values())
    assert found["irf"]["e"]["y"] == pytest.approx(e)
    assert found["generated_irf"]["both"]["y"] == pytest.approx(np.array(e) - 2 * np.array(u))
