import numpy as np
import pytest
from numpy.testing import assert_allclose

from dsgecli.language.parser import parse_text
from dsgecli.model.build import build_model

TERMS = [
    "x^a*y(+1)^x/(1 + x(-1)*y)^2",
    "exp(x*y)*log(x + y(-1)) - sqrt(x)*cbrt(y(+1))",
    "sin(x)*cos(y)*tan(x*y) + asin(x/3)*acos(y/3)*atan(x(-1))",
    "normcdf(x, y, a)*normpdf(y(+1)) + erf(x*e) + logncdf(x, y, a)*lognpdf(y, 0, x)",
    "max(x^2, y - 5)*min(x*y, 9) + abs(x - 4)*y",
]


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("term", TERMS)
def test_each_order_is_the_slope_of_the_one_before(term, order):
    model = build_model(parse_text(f"var x y; varexo e; parameters a; model; {term} = 0; y = x; end;"))
    point = np.random.default_rng(0).uniform(0.5, 1.2, 11)

    def values(order, at):
        entries = [entry for entry in model.derivative_entries(order) if entry[0] == 0]
        return dict(
            zip((entry[1] for entry in entries), model.dynamic_tape([entry[2] for entry in entries])(at), strict=True)
        )

    found = values(order, point)
    for column, step in enumerate(1e-6 * np.eye(11)[4:]):
        above, below = values(order - 1, point + step), values(order - 1, point - step)
        for columns in above:
            slope = (above[columns] - below[columns]) / 2e-6
            assert_allclose(found.get(tuple(sorted((*columns, column))), 0), slope, rtol=1e-6, atol=1e-7)
