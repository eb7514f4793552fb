"""One small model for each feature, with its law of motion worked out by hand."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from tests.combinations.gaussian import HORIZON, PERIODS, Law

RHO, DISCOUNT = 0.6, 0.9
SPAN = np.arange(1, PERIODS + HORIZON + 1)
DRIVER = "a = rho*a(-1) + e;"
FOLLOWER = "b = 0.5*b(-1) + 0.3*a(-1) + u;"
PRICE = "y - 2 = 0.9*(y(+1) - 2) + a + b;"


def forward_looking(rho, **changes):
    transition = np.array([[rho, 0], [0.3, 0.5]])
    price = np.linalg.solve(np.eye(2) - DISCOUNT * transition.T, np.ones(2))
    loadings = {"a": np.array([1.0, 0]), "b": np.array([0, 1.0]), "y": price}
    return Law(transition, np.eye(2), loadings, {"a": 0, "b": 0, "y": 2}, **changes)


def with_errors(rho):
    return forward_looking(rho, error_sd={"y": 1.5, "b": 0.4})


def with_random_walk(rho):
    loadings = {"a": np.array([1.0, 0]), "b": np.array([0, 1.0]), "y": np.array([1 / (1 - DISCOUNT * rho), 1])}
    return Law(np.diag([rho, 1]), np.eye(2), loadings, {"a": 0, "b": 0, "y": 2}, diffuse=(1,))


def with_long_lags(rho):
    """The states are a, a(-1), a(-2) and b."""
    transition = np.array([[rho, 0, -0.2, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0.3, 0, 0.5]])
    a, b = np.eye(4)[[0, 3]]
    price = np.linalg.solve(np.eye(4) - DISCOUNT * np.linalg.matrix_power(transition.T, 3), a + b)
    return Law(transition, np.transpose([a, b]), {"a": a, "b": b, "y": price}, {"a": 0, "b": 0, "y": 2})


def under_commitment(rho):
    """Clarida, Galí and Gertler (1999), with a slope and a weight of one. The states are a, b, x and x(-1)."""
    root = (2 + DISCOUNT - np.sqrt((2 + DISCOUNT) ** 2 - 4 * DISCOUNT)) / (2 * DISCOUNT)
    push = -root / (1 - root * DISCOUNT * rho)
    transition = np.array([[rho, 0, 0, 0], [0.3, 0.5, 0, 0], [push * rho, 0, root, 0], [0, 0, 1, 0]])
    a, b, x, lagged = np.eye(4)
    loadings = {"a": a, "b": b, "y": lagged - x}
    return Law(transition, np.transpose([a + push * x, b]), loadings, dict.fromkeys(loadings, 0))


def under_discretion(rho):
    law = forward_looking(rho)
    loadings = law.loadings | {"y": law.loadings["a"] / (2 - DISCOUNT * rho)}
    return replace(law, loadings=loadings, steady=dict.fromkeys(loadings, 0))


def demeaned(rho):
    """`prefilter` puts the data's means where the steady state was."""
    law = forward_looking(rho)
    drift = {name: np.full(len(SPAN), series.mean() - law.steady[name]) for name, series in observations().items()}
    return replace(law, drift=drift)


def observations():
    """Data near enough to every model here. The bounded copy of `a` is at its floor in some periods."""
    y, b = np.random.default_rng(3).normal(size=(2, PERIODS))
    return {"y": 2 + 2 * y, "b": 0.4 * b}


def with_gaps():
    data = observations()
    data["y"][[0, 4, 5]] = data["b"][[5, 8, PERIODS - 1]] = np.nan
    return data


@dataclass(frozen=True)
class Feature:
    law: Callable = forward_looking
    data: Callable = observations
    equations: str = DRIVER + FOLLOWER + PRICE
    declared: str = ""
    steady: str = "y = 2;"
    statements: str = ""
    # Options of `estimation`, and of `stoch_simul`.
    estimating: str = ""
    simulating: str = "order = 1"
    # The data file holds exp of the data.
    in_levels: bool = False
    # Further variables, as functions of the path of `a`.
    nonlinear: dict = field(default_factory=dict)

    def text(self, commands):
        return f"""var a b y; varexo e u; parameters rho; rho = {RHO}; {self.declared}
            model; {self.equations} end;
            initval; {self.steady} end;
            shocks; var e; stderr 0.5; var u; stderr 0.3; end;
            varobs y b;
            estimated_params; rho, {RHO}, , , beta_pdf, 0.5, 0.2; end;
            {self.statements}
            {commands}"""


PHILLIPS_CURVE = DRIVER + FOLLOWER + "y = 0.9*y(+1) + x + a;"
ERRORS = "shocks; var y; stderr 1.5; var b; stderr 0.4; end;"
LOSS = "planner_objective y^2 + x^2;"
ANNOUNCED = np.where(SPAN == PERIODS + 3, 1.0, 0) + np.where(SPAN == PERIODS + 2, 0.5, 0)

FEATURES = {
    "none": Feature(),
    "loglinear": Feature(
        equations="""log(a) = rho*log(a(-1)) + e; log(b) = 0.5*log(b(-1)) + 0.3*log(a(-1)) + u;
            log(y) - 2 = 0.9*(log(y(+1)) - 2) + log(a*b);""",
        steady="a = 1; b = 1; y = exp(2);",
        estimating="loglinear,",
        simulating="order = 1, loglinear",
        in_levels=True,
    ),
    "trends": Feature(
        lambda rho: forward_looking(rho, drift={"y": 0.1 * rho * SPAN}),
        statements="observation_trends; y (0.1*rho); end;",
    ),
    "prefilter": Feature(demeaned, estimating="prefilter = 1,"),
    "measurement errors": Feature(with_errors, statements=ERRORS),
    "missing data": Feature(data=with_gaps),
    "diffuse start": Feature(
        with_random_walk,
        equations=DRIVER + "b = b(-1) + u; y - b - 2 = 0.9*(y(+1) - b(+1) - 2) + a;",
        estimating="diffuse_filter,",
    ),
    "heteroskedastic shocks": Feature(
        lambda rho: forward_looking(rho, scales={"e": np.where(np.isin(SPAN, [4, 5, 12, 13, 14]), 3.0, 1)}),
        statements="heteroskedastic_shocks; var e; periods 4:5, 12:14; scales 3, 3; end;",
        estimating="heteroskedastic_filter,",
    ),
    "bounds": Feature(
        declared="var floored;",
        equations=DRIVER
        + FOLLOWER
        + PRICE
        + "[name = 'floored', relax = 'floor'] floored = a; [name = 'floored', bind = 'floor'] floored = -0.1;",
        statements="occbin_constraints; name 'floor'; bind a < -0.1; relax a >= -0.1; end; occbin_setup;",
        nonlinear={"floored": lambda a: np.maximum(a, -0.1)},
    ),
    "planner": Feature(
        under_commitment,
        declared="var x;",
        equations=PHILLIPS_CURVE,
        steady="y = 0;",
        statements=LOSS + "ramsey_model(planner_discount = 0.9);",
    ),
    "discretion": Feature(
        under_discretion,
        declared="var x;",
        equations=PHILLIPS_CURVE,
        steady="y = 0;",
        statements=LOSS + "discretionary_policy(planner_discount = 0.9, instruments = (x), irf = 0, noprint);",
    ),
    "varexo_det": Feature(
        lambda rho: forward_looking(rho, drift={"y": ANNOUNCED}),
        declared="varexo_det d; var w;",
        equations=DRIVER + FOLLOWER + "w = 0.9*w(+1) + a + b; y = 2 + w + d + 0.5*d(+1);",
        statements="shocks; var d; periods 3; values 1; end;",
    ),
    "predetermined variables": Feature(
        declared="predetermined_variables b;",
        equations=DRIVER + "b(+1) = 0.5*b + 0.3*a(-1) + u; y - 2 = 0.9*(y(+1) - 2) + a + b(+1);",
    ),
    "long leads and lags": Feature(
        with_long_lags,
        equations="""a = rho*a(-1) - 0.2*a(-3) + e; b = 0.5*b(-1) + 0.3*a(-2) + u;
            y - 2 = 0.9*(y(+3) - 2) + a + b;""",
    ),
    "correlated shocks": Feature(
        lambda rho: forward_looking(rho, covariance=np.array([[0.25, 0.06], [0.06, 0.09]])),
        statements="shocks; corr e, u = 0.4; end;",
    ),
    "order 2": Feature(
        with_errors,
        statements=ERRORS,
        declared="var square;",
        equations=DRIVER + FOLLOWER + PRICE + "square = a^2;",
        estimating="order = 2, number_of_particles = 2000,",
        simulating="order = 2",
        nonlinear={"square": np.square},
    ),
    "order 3": Feature(
        with_errors,
        statements=ERRORS,
        declared="var cube;",
        equations=DRIVER + FOLLOWER + PRICE + "cube = a^3;",
        estimating="order = 3, number_of_particles = 2000,",
        simulating="order = 3, pruning",
        nonlinear={"cube": lambda a: a**3},
    ),
}
