import numpy as np
import pytest

MODEL = """var a b y; varexo e u; parameters r; r = 0.8;
model(linear); a = r*a(-1) + e; b = 0.3*b(-1) + 0.2*a(-1) + u; y = a + b; end;
shocks; var e = 1; var u = 0.5; end; varobs y; epilogue; g = 2*y - a(-1); h = y^2; end;
set_time(2000Q1); calib_smoother(datafile = y);
"""
BOTH = """realtime_shock_decomposition(presample = 2, forecast = 2, save_realtime = [3]);
initial_condition_decomposition;"""


@pytest.fixture
def run(dsge, write):
    write("y\n1\n-0.5\n2\n0.3\n1.2\n", "y.csv")
    return lambda text: dsge("run", write(MODEL + text), "--format", "json")


def printing(formula):
    return f"\nfprintf('<<%s>>\\n', sprintf('%g ', {formula}));"


def printed(outcome):
    return [float(each) for each in outcome.err.split("<<")[1].split(">>")[0].split()]


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("realtime_shock_decomposition.pool(3, 1, :)", [0, -0.7739, 0.9374, 0.03745, 0.6625, 0.6253, 0.5288]),
        ("realtime_shock_decomposition.pool(3, 4, :)", [1, -0.5, 2, 0.3, 1.2, 0.962, 0.7702]),
        ("realtime_shock_decomposition.time_3(3, 2, :)", [0, -0.7462, 0.4908, 0.1472, 0.04417]),
        ("realtime_conditional_shock_decomposition.time_3(3, 1, :)", [0, -0.9688, -0.2195]),
        ("realtime_conditional_shock_decomposition.time_3(3, 3, :)", [2, 1.593, 1.278]),
        ("realtime_forecast_shock_decomposition.time_3(3, 3, :)", [0.5718, 0.4518, 0.3598]),
        ("realtime_forecast_shock_decomposition.pool(3, 4, :)", [0, 0, -0.403, 1.605, 0.2382, 0.962]),
        ("initval_decomposition(3, :, 1:2)", [0, 0, 1, 0, 1, 0.6118, 0.1165, 0, -1.228, -0.5]),
    ],
)
def test_the_fields_are_those_of_dynare_5_3(run, field, expected):
    outcome = run(BOTH + printing(f"oo_.{field}"))
    assert printed(outcome) == pytest.approx(expected, abs=6e-4)


def test_the_epilogue_is_decomposed(run):
    outcome = run("shock_decomposition(with_epilogue);" + printing("oo_.shock_decomposition(5, 4, :)"))
    parts = {
        name: np.array([*each.values()], dtype=float) for name, each in outcome.json["shock_decomposition"].items()
    }
    assert parts["g"][:, 1:] == pytest.approx(2 * parts["y"][:, 1:] - parts["a"][:, :-1])
    assert parts["h"][:2] == pytest.approx(parts["y"][:2] ** 2)
    assert printed(outcome) == pytest.approx([1, 0.25, 4, 0.09, 1.44])


def test_the_data_are_a_dseries(run):
    text = "estimated_params; r, 0.5; end; estimation(datafile = y, mode_compute = 0, mh_replic = 0);"
    assert printed(run(text + printing("dataset_(2000Q3).y.data, dataset_.nobs"))) == [2, 5]


def test_the_report_draws_them_and_the_map_of_the_prior(run, dsge, tmp_path):
    prior = """estimated_params; r, uniform_pdf, , , 0, 2; stderr e, uniform_pdf, , , 0.1, 1; end;
    dynare_sensitivity(Nsam = 40);"""
    assert run(BOTH + "generate_irfs; mix, e = 1, u = 1; end;" + prior).status == 0
    assert dsge("report", "model.h5", "--vars", "y").status == 0
    page = (tmp_path / "model.html").read_text()
    for title in ("Real-time decomposition of y", "Initial conditions of y", "Prior draws, with and without", "to mix"):
        assert title in page
