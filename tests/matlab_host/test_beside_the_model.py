"""MATLAB's own data beside the model's names, and the functions that Dynare generates."""

import numpy as np
import pytest

GDP = np.array([100, 101, 103, 102, 105, 107.0])
GROWTH = 100 * np.diff(np.log(GDP))
MODEL = """var dy y; varexo e; parameters m;
{}
model(linear); dy = m + e; y = 2*dy; end;
initval; dy = 1; y = dy; end;
steady;"""


@pytest.fixture(autouse=True)
def sales(write):
    write("date,GDP\n" + "".join(f"{2018 + at // 4}Q{at % 4 + 1},{each}\n" for at, each in enumerate(GDP)), "sales.csv")


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("raw = dseries('sales.csv');\ndy = 100*diff(log(raw.GDP));\nm = mean(dy.data(2:end));", GROWTH.mean()),
        ("y = csvread('sales.csv', 1, 1);\ndy = 100*diff(log(y));\nm = mean(dy);", GROWTH.mean()),
        ("y = csvread('sales.csv', 1, 1);\ny = y/2;\ny(1) = [];\nm = y(2);", 51.5),
        ("[y, k] = sort([3 1 2]);\ndy = 2*y;\nm = dy(3) + max(dy);", 12),
        ("y = [1 2 3];\ny = 4;\nm = y;", 4),
    ],
)
def test_an_array_may_share_its_name_with_a_variable(dsge, write, code, expected):
    steady = dsge("steady", write(MODEL.format(code)), "--format", "json").json["steady_state"]
    assert steady == pytest.approx({"dy": expected, "y": 2 * expected})


def test_a_script_has_series_before_any_model(dsge, write):
    code = """raw = dseries('sales.csv'); later = raw(dates('2018Q2'):dates('2018Q3'));
    c = hpcycle(raw, 10) + hptrend(raw, 10);
    fprintf('%g of %d, %g, %.6f, %.6f', raw.GDP.data(end), raw.nobs, mean(later), c.data(2), std(center(raw)));"""
    assert f"107 of 6, 102, 101.000000, {GDP.std(ddof=1):.6f}" in dsge("run", write(code, "main.m")).err


GENERATED = """var k c; varexo e; parameters a b; a = 2;
model; k = a^2 + 0.5*(k(-2) - k) + e; c = b*k; end;
steady_state_model; b = {}; k = a^2 + e; c = b*k; end;
steady;
p = M_.params; p(1) = 3;
[ys, p, check] = eval([M_.fname '.steadystate(oo_.steady_state, 1, p)']);
r = [model.static_resid([], ys, 1, p, true), model.sparse.static_resid(ys, 0, p)];
fprintf('%g ', ys, p, check, M_.params, r(1, :));"""


@pytest.mark.parametrize("formula", ["a + 1", "polyval(ones(1, 2), a)"])
def test_the_steady_state_block_can_be_called_at_other_parameters(dsge, write, formula):
    assert "10 40 10 3 4 0 2 3 0 1 " in dsge("run", write(GENERATED.format(formula))).err
