import numpy as np
import pytest

from dsgecli.solution.global_rules import bases
from dsgecli.solution.global_rules.quadrature import quadrature

METHODS = ("projection", "smolyak", "pea", "pea-grid")
# Log utility and full depreciation: k = alpha beta exp(z) k(-1)^alpha.
GROWTH = """var c k z; varexo e; parameters alpha beta rho; alpha = 0.36; beta = 0.95; rho = 0.7;
model;
  1/c = beta*alpha*exp(z(+1))*k^(alpha - 1)/c(+1);
  c + k = exp(z)*k(-1)^alpha;
  z = rho*z(-1) + e;
end;
steady_state_model; k = (alpha*beta)^(1/(1 - alpha)); c = k^alpha - k; z = 0; end;
shocks; var e; stderr 0.1; end;
"""
# Burnside's (1998) price-dividend ratio, in which risk matters and which is a known series.
TREE = """var v x; varexo e; parameters beta theta rho mu; beta = 0.95; theta = -4; rho = 0.5; mu = 0.018;
model; v = beta*exp(theta*x(+1))*(1 + v(+1)); x = (1 - rho)*mu + rho*x(-1) + e; end;
steady_state_model; x = mu; v = beta*exp(theta*mu)/(1 - beta*exp(theta*mu)); end;
shocks; var e; stderr 0.02; end;
"""


@pytest.fixture
def shocks(write):
    draws = np.random.default_rng(0).normal(size=30)

    def scaled(size):
        write("e\n" + "\n".join(map(repr, (size * draws).tolist())), "shocks.csv")
        return "--shocks", "shocks.csv", "--format", "json"

    return scaled


@pytest.mark.parametrize("method", METHODS)
def test_the_growth_model_has_its_closed_form(dsge, write, shocks, method):
    path = dsge("simulate", write(GROWTH), "--method", method, *shocks(0.1)).json["simulation"]
    k, z = np.array(path["k"]), np.array(path["z"])
    np.testing.assert_allclose(k[1:], 0.36 * 0.95 * np.exp(z[1:]) * k[:-1] ** 0.36, rtol=1e-8)


@pytest.mark.parametrize(
    "choice", [*(["--method", name] for name in METHODS), ["--method", "projection", "--option", "basis=spline"]]
)
def test_an_asset_price_has_its_closed_form(dsge, write, shocks, choice):
    path = dsge("simulate", write(TREE), *choice, *shocks(0.02)).json["simulation"]
    i, theta, rho = np.arange(1, 1000)[:, None], -4, 0.5
    risk = i - 2 * rho * (1 - rho**i) / (1 - rho) + rho**2 * (1 - rho ** (2 * i)) / (1 - rho**2)
    levels = theta * 0.018 * i + (theta * 0.02 / (1 - rho)) ** 2 / 2 * risk
    slopes = theta * rho * (1 - rho**i) / (1 - rho)
    exact = np.sum(0.95**i * np.exp(levels + slopes * (np.array(path["x"]) - 0.018)), axis=0)
    np.testing.assert_allclose(path["v"], exact, rtol=1e-6)


def test_euler_errors_rank_the_methods_and_match_their_formula(dsge, write):
    def errors(*choice):
        return dsge("solve", write(TREE), *choice, "--format", "json").json["euler_errors"]["mean"]["equation 1"]

    assert errors("--order", 1) > errors("--order", 2) > 1e4 * errors("--method", "projection")
    # The first-order rule, y = 1 + x/2, misses E exp(x(+1)) = exp(x/2 + s^2/2) by s^2/2 + x^2/8, where E x^2 = 4 s^2/3.
    model = write("var y x; varexo e; model; y = exp(x(+1)); x = x(-1)/2 + e; end; shocks; var e; stderr 0.01; end;")
    found = dsge("solve", model, "--order", 1, "--format", "json").json["euler_errors"]["mean"]["equation 1"]
    assert found == pytest.approx(1e-4 * (1 / 2 + 1 / 6), rel=0.05)


def test_a_linear_model_with_long_leads_and_lags_has_its_perturbation_solution(dsge, write, shocks):
    model = write("""var y x; varexo e;
    model; y = 0.4*y(+2) + 0.3*y(-1) + x + e; x = 0.9*x(-1) - 0.2*x(-2) + e; end;
    shocks; var e; stderr 1; end;""")
    local, found = (dsge("simulate", model, "--method", each, *shocks(1)).json for each in ("perturbation", "smolyak"))
    np.testing.assert_allclose(found["simulation"]["y"], local["simulation"]["y"], atol=1e-7)


def test_the_irreversible_investment_example_keeps_its_constraint(dsge, models):
    outcome = dsge("run", models / "irreversible_investment.mod", "--format", "json", "--option", "irf=3")
    found = outcome.json
    assert "warning" not in dsge("check", models / "irreversible_investment.mod").err
    mu, slack = (
        np.array(found["simulation"]["mu"]),
        np.array(found["simulation"]["i"]) / found["steady_state"]["i"] - 0.95,
    )
    np.testing.assert_allclose(np.minimum(mu, slack), 0, atol=1e-10)
    assert 0.15 < np.mean(mu > 1e-9) < 0.45 and "warning" not in outcome.err
    assert found["euler_errors"]["max"]["Euler equation"] < 1e-5
    assert found["irf"]["e"]["z"] == pytest.approx(0.013 * 0.9 ** np.arange(3))


def test_a_complementarity_tag_is_the_same_as_min(dsge, write, shocks):
    text = "var y x; varexo e; model; {} x = 0.5*x(-1) + e; end; shocks; var e; stderr 1; end;"
    forms = ("[mcp = 'y > -1'] y = 0.5*y(+1) + x;", "y = max(-1, 0.5*w + x); w = y(+1);")
    tagged, written = (
        dsge(
            "simulate",
            write(text.format(form).replace("y x", "y x w" if "w" in form else "y x")),
            "--method",
            "projection",
            *shocks(1),
        ).json
        for form in forms
    )
    np.testing.assert_allclose(tagged["simulation"]["y"], written["simulation"]["y"], atol=1e-8)
    assert min(tagged["simulation"]["y"]) == pytest.approx(-1)


def test_the_multi_country_example_is_accurate_and_threads_change_nothing(dsge, models):
    arguments = (
        "simulate",
        models / "multi_country.mod",
        "--periods",
        5,
        "--option",
        "smolyak_level=2",
        "--format",
        "json",
    )
    one, two = (dsge(*arguments, "--jobs", jobs).json for jobs in (1, 2))
    assert one == two and max(one["euler_errors"]["max"].values()) < 1e-4


def test_moments_come_from_a_long_simulation(dsge, write):
    found = dsge("moments", write(TREE), "--method", "projection", "--format", "json").json["moments"]
    assert found["std"]["x"] == pytest.approx(0.02 / np.sqrt(0.75), rel=0.03)


def test_the_domain_takes_in_histval(dsge, write):
    model = write(GROWTH + "histval; k(0) = 0.005; z(0) = 0; end;")
    outcome = dsge("simulate", model, "--method", "projection", "--periods", 3, "--format", "json")
    path = outcome.json["simulation"]
    assert (
        path["k"][0] == pytest.approx(0.36 * 0.95 * np.exp(path["z"][0]) * 0.005**0.36) and "warning" not in outcome.err
    )


@pytest.mark.parametrize(
    ("size", "options", "status", "words"),
    [
        (0.25, [], 0, "warning[outside-domain]"),
        (1.0, [], 3, "error[outside-domain]"),
        (0.1, ["nodes=100"], 2, "needs 10,000 nodes for 2 states"),
        (0.1, ["degree=6", "nodes=4"], 2, "at least 7"),
        (0.1, ["smolyak_level=2"], 2, "does not apply"),
    ],
)
def test_limits_are_explained(dsge, write, shocks, size, options, status, words):
    outcome = dsge(
        "simulate", write(GROWTH), "--method", "projection", *shocks(size), *(f"--option={x}" for x in options)
    )
    assert outcome.status == status and words in outcome.err


def test_failures_are_explained(dsge, write):
    outcome = dsge("solve", write(TREE), "--method", "pea", "--option", "global_maxit=2")
    assert outcome.status == 3 and "after 2 iterations" in outcome.err
    outcome = dsge("solve", write(GROWTH), "--method", "pea", "--set", "rho=1")
    assert outcome.status == 3 and "unit root" in outcome.err


@pytest.mark.parametrize(
    "family",
    [bases.smolyak(3, 2), bases.Splines(3, 5), *(bases.tensor_chebyshev(3, 2, 4, complete=x) for x in (True, False))],
)
def test_every_family_fits_a_quadratic(family):
    def function(x):
        return (1 + x[0] - 2 * x[1] * x[2] + x[2] ** 2)[None]

    points = np.random.default_rng(0).uniform(-1, 1, (3, 20))
    np.testing.assert_allclose(family(family.fit(function(family.nodes)), points), function(points), atol=1e-12)


def test_smolyak_grids_have_their_published_sizes():
    assert [bases.smolyak_size(10, level) for level in (1, 2, 3)] == [21, 221, 1581]
    assert bases.smolyak(2, 3).size == bases.smolyak_size(2, 3) == 29


@pytest.mark.parametrize("nodes", [None, 3])
def test_quadrature_gives_the_covariance(nodes):
    factor = np.array([[1.0, 0, 0], [0, 0, 0], [0.5, 0, 2]])
    rule = quadrature(factor, nodes)
    np.testing.assert_allclose(rule.shocks * rule.weights @ rule.shocks.T, factor @ factor.T, atol=1e-12)
