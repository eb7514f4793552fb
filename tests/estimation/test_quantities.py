import math

import numpy as np
import pytest

from dsgecli.errors import InputError
from dsgecli.priors.estimated import Role
from dsgecli.priors.quantities import check_inside
from dsgecli.state.estimation_plan import EstimationPlan, quantities_and_calibration

MODEL = """
var y x; varexo e u v; parameters rho a b c;
rho = 0.6; a = 0.3; b = 5;
model(linear); y = rho*y(-1) + a*x + b*v + e; x = u; end;
varobs x y;
shocks; var e = 4; var u; stderr 0.25; var e, u = 0.1; end;
"""


@pytest.fixture
def quantities(run_of):
    def read(rows, more="", truncation=1e-10):
        run = run_of(f"{MODEL} estimated_params; {rows} end; {more}")
        return {each.name: each for each in quantities_and_calibration(run[EstimationPlan], run.values, truncation)[0]}

    return read


# Start and bounds as Dynare 5.3 sets them.
@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("rho, 0.4, beta_pdf, 0.5, 0.1;", (0.4, 0.0471452717477, 0.952854725663)),
        ("rho, 0.45, -1, 3, GAMMA_PDF, 0.5, 0.1;", (0.45, 0.0977111487588, 1.41843803359)),
        ("rho, normal_pdf, 2/2, 0.1;", (1, 0.36386591005, 1.63613408868)),
        ("rho, , 0.5, , normal_pdf, 1, 0.1, , , 0.3;", (1, 0.5, 1.63613408868)),
        ("rho, inv_gamma_pdf, 1, 0.5;", (1, 0.226092204752, 240.522962295)),
        ("rho, uniform_pdf, 0.5, 0.2;", (0.5, 0.153589838556, 0.846410161444)),
        ("stderr u, inv_gamma_pdf, 0.1, inf;", (0.1, 0.0117575604443, 5641.89583534)),
        ("corr e, u, normal_pdf, 0.1, 0.5;", (0.1, -1, 1)),
        ("corr e, u, 0.2, , , beta_pdf, 0.3, 0.1;", (0.2, 0.00395928818601, 0.897456217712)),
        ("rho, 0.2;", (0.2, -math.inf, math.inf)),
        ("rho, 0.2, -inf, 1;", (0.2, -math.inf, 1)),
    ],
)
def test_each_row_form(quantities, row, expected):
    (found,) = quantities(row).values()
    assert (found.start, found.lower, found.upper) == pytest.approx(expected, rel=1e-6)


def test_roles_and_positions(quantities):
    found = quantities("b; stderr u; stderr y, 1; corr v, e, 0; corr y, x, 0;")
    assert {name: (each.role, each.indices) for name, each in found.items()} == {
        "b": (Role.PARAMETER, (2, 2)),
        "stderr u": (Role.SHOCK_STDERR, (1, 1)),
        "stderr y": (Role.ERROR_STDERR, (1, 1)),
        "corr v, e": (Role.SHOCK_CORRELATION, (2, 0)),
        "corr y, x": (Role.ERROR_CORRELATION, (1, 0)),
    }
    assert (found["b"].start, found["stderr u"].start, found["stderr u"].lower) == (5, 0.25, 0)


def test_use_calibration_yields_to_given_starts_and_falls_back_on_the_prior_mean(quantities):
    names = ("rho, 0.1", "a", "b", "c", "stderr e", "stderr v", "corr e, u")
    rows = "".join(f"{name}, normal_pdf, 0.5, 3;" for name in names)
    found = quantities(rows, "estimated_params_init(use_calibration); b, 1; end; a = 0.35;")
    assert [each.start for each in found.values()] == pytest.approx([0.1, 0.35, 1, 0.5, 2, 0.5, 0.2])


def test_bounds_and_removal_amend_the_rows(quantities):
    more = "estimated_params_bounds; corr u, e, 0.1, 0.8; end; estimated_params_remove; a; end;"
    (found,) = quantities("corr e, u, 0.5; a, 1;", more).values()
    assert (found.name, found.lower, found.upper) == ("corr e, u", 0.1, 0.8)


@pytest.mark.parametrize(
    ("more", "names"),
    [
        ("estimated_params; b, 1; end;", ["rho", "a", "b"]),
        ("estimated_params; a, 2; end;", ["a"]),
        ("estimated_params(overwrite); b, 1; end;", ["b"]),
    ],
)
def test_a_second_block_adds_unless_it_repeats_a_row(quantities, more, names):
    assert list(quantities("rho, 0.5; a, 1;", more)) == names


def test_no_truncation_leaves_the_whole_support(quantities):
    found = quantities("rho, gamma_pdf, 2, 1, 1;", truncation=0)["rho"]
    assert (found.lower, found.upper) == (1, math.inf)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("rho, 1; rho, 2;", "estimated twice"),
        ("rho, 0.5, 0;", "wrong fields"),
        ("rho, 0.5, 1, 0;", "leave it no room"),
        ("e, 0.5;", "write `stderr e, ...`"),
        ("rhoo, 0.5;", "did you mean `rho`"),
        ("stderr rho, 1;", "neither a shock nor an observed variable"),
        ("corr e, y, 0;", "two different shocks"),
        ("c;", "no starting value"),
        ("rho, 1.5, beta_pdf, 0.5, 0.1;", "starts at 1.5, outside the support of its beta prior"),
        ("rho, 0.99, beta_pdf, 0.5, 0.1;", "prior_trunc = 0"),
        ("rho, 2, 0, 1;", "outside its bounds"),
    ],
)
def test_faulty_rows_are_refused(quantities, rows, words):
    with pytest.raises(InputError) as refusal:
        found = list(quantities(rows).values())
        check_inside(found, np.array([each.start for each in found]))
    assert words in str(refusal.value)
    assert refusal.value.problem.place.line == 7


def test_what_looks_like_a_bound_but_is_none_is_flagged(quantities, capsys):
    assert quantities("rho, gamma_pdf, 0.5, 0.1, 0, 0.9;")["rho"].upper > 1.1
    assert "is not cut at 0.9" in capsys.readouterr().err


def test_a_normal_prior_is_cut_at_its_ends_unless_they_leave_out_the_start(quantities, capsys):
    cut = quantities("rho, normal_pdf, 0.5, 0.1, 0.2, 0.9;", "estimated_params_bounds; rho, 0, 0.8; end;")["rho"]
    assert (cut.lower, cut.upper, capsys.readouterr().err) == (0.2, 0.8, "")
    assert quantities("rho, normal_pdf, 1.5, 0.1, 0, 1;")["rho"].upper > 2
    assert "is not cut at 0 or 1" in capsys.readouterr().err


@pytest.mark.parametrize("shape", ["beta", "gamma", "normal", "inv_gamma", "inv_gamma2", "weibull"])
@pytest.mark.parametrize("truncation", [1e-32, 1e-100, 1e-320])
def test_a_tiny_truncation_leaves_the_prior_whole(quantities, shape, truncation):
    found = quantities(f"rho, {shape}_pdf, 0.5, 0.2;", truncation=truncation)["rho"]
    assert found.lower < 0.1 and found.upper > 0.9999


def test_starts_stand_in_only_for_what_the_file_leaves_unset(run_of):
    rows = "estimated_params; a, 9; c, normal_pdf, 2, 1; stderr v, 3; end; estimated_params_init; c, 4; end;"
    run = run_of(MODEL + rows)
    assert (run.values.numbers.parameters.tolist(), run.values.numbers.shocks.variances[2]) == ([0.6, 0.3, 5, 4], 0)
    assert run_of(MODEL.split("shocks;")[0] + rows).values.numbers.shocks.variances.tolist() == [0, 0, 9]
