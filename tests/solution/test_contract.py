"""Every kind of solution answers the same questions, and on a linear model with the same numbers."""

import re

import numpy as np
import pytest
from pytest import approx

from dsgecli.commands.extended_path import Options as PathOptions
from dsgecli.commands.extended_path import solution_for
from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.commands.stoch_simul.solved import solve
from dsgecli.errors import Place
from dsgecli.solution.backward import BackwardSolution
from dsgecli.solution.piecewise.search import RegimeSearch
from dsgecli.solution.piecewise.simulation import PiecewiseSolution
from dsgecli.solution.protocol import Anticipates, Linear, Perturbed, Recursive
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario
from dsgecli.state.solving import first_order

# With z = x - 1, the solution is y = 2 + z/(1 - 0.5*0.8) + u. The cap never binds, and the square moves `s` alone.
MODEL = """var x y s; varexo e u;
model; x = 1 + 0.8*(x(-1) - 1) + e; s = (x - 1)^2;
[name = 'y', relax = 'cap'] y - 2 = 0.5*(y(+1) - 2) + x - 1 + u; [name = 'y', bind = 'cap'] y = 50; end;
occbin_constraints; name 'cap'; bind y > 50; relax y < 50; end;
initval; x = 1; y = 2; end; shocks; var e; stderr 0.1; var u; stderr 0.1; end;"""
PLAIN = re.sub(r"\[name = 'y', relax = 'cap'\]|\[name = 'y', bind.*?;|occbin_constraints.*?end;", "", MODEL)
SHOCKS = 0.05 * np.random.default_rng(0).normal(size=(8, 2))


# They read x, and nothing reads them.
HOUSEHOLDS = """heterogeneity_dimension h; var(heterogeneity=h) c a; heterogeneity_grids; a = grid(0, 5, 12); end;
model(heterogeneity=h); 1/c = 0.8/c(+1) ⟂ a >= 0; c + a = a(-1) + x; end; heterogeneity_compute_steady_state;"""


def by_stoch_simul(run_of, added="", **options):
    run = run_of(PLAIN + added)
    given = StochasticOptions(drop=5, replic=3, **options)
    return solve(run.values, run[Scenario], given, Place(""), run.model.select(), Randomness(), 1).solution


def piecewise(run_of):
    values = run_of(MODEL).values
    return PiecewiseSolution(values.model, first_order(values), RegimeSearch(20, 20))


def backward(run_of):
    values = run_of(PLAIN.replace("0.5*(y(+1) - 2) + x - 1", "(x - 1)/0.6")).values
    steady = first_order(values).steady
    return BackwardSolution(values.model, steady, steady.values)


KINDS = {
    "first order": (lambda run_of: by_stoch_simul(run_of, order=1), {Anticipates, Linear, Perturbed, Recursive}),
    "second order": (lambda run_of: by_stoch_simul(run_of, order=2), {Anticipates, Perturbed, Recursive}),
    "third order": (lambda run_of: by_stoch_simul(run_of, order=3, pruning=True), {Anticipates, Perturbed, Recursive}),
    "projection": (lambda run_of: by_stoch_simul(run_of, method="projection"), {Recursive}),
    "extended path": (lambda run_of: solution_for(PathOptions(ep_periods=120), run_of(PLAIN).values), {Anticipates}),
    "households": (
        lambda run_of: by_stoch_simul(run_of, HOUSEHOLDS, order=1),
        {Anticipates, Linear, Perturbed, Recursive},
    ),
    "piecewise": (piecewise, set()),
    "backward": (backward, {Anticipates}),
}


def exact(shocks, start=0.0, *, announced=False):
    z = np.array([0.8 ** (t + 1) * start + sum(0.8 ** (t - s) * shocks[s, 0] for s in range(t + 1)) for t in range(8)])
    y = z / 0.6 + shocks[:, 1]
    if announced:
        y += [sum(0.5 ** (s - t) * (shocks[s, 0] / 0.6 + shocks[s, 1]) for s in range(t + 1, 8)) for t in range(8)]
    return np.column_stack([1 + z, 2 + y, z**2])


@pytest.mark.parametrize("kind", KINDS)
def test_the_solution_gives_what_it_must_and_declares_the_rest(run_of, kind):
    make, parts = KINDS[kind]
    solution = make(run_of)
    start = np.append([1.1, 2.0, 0.0], solution.steady.values[3:])
    assert {part for part in (Anticipates, Linear, Perturbed, Recursive) if isinstance(solution, part)} == parts
    # A solution of first order has no square.
    shown = slice(2 if kind in ("first order", "piecewise", "households") else 3)
    assert solution.steady.values[:3] == approx([1, 2, 0], abs=1e-9)
    assert solution.path(SHOCKS)[:, shown] == approx(exact(SHOCKS)[:, shown], abs=1e-6)
    assert solution.path(SHOCKS, start)[:, shown] == approx(exact(SHOCKS, 0.1)[:, shown], abs=1e-6)
    impulses = np.diag([0.1, 0.05])
    expected = [(exact(np.eye(8, 1) * impulse)[:, :2] - [1, 2]).T for impulse in impulses]
    assert solution.responses(impulses, 8)[:, :2] == approx(np.array(expected), abs=1e-6)
    if Anticipates in parts:
        expected = exact(SHOCKS, 0.1, announced=kind != "backward")
        assert solution.announced_path(SHOCKS, start)[:, shown] == approx(expected[:, shown], abs=1e-6)
