"""A small economy in the short form, and its twin by endogenous gridpoints in plain NumPy."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

SMALL = """heterogeneity_dimension households;
var(heterogeneity=households) c a;
varexo(heterogeneity=households) e;
var Y B T r pi g output;
varexo eg em;
parameters beta sigma r_ss B_ss kappa phi rho mean_output;
beta = 0.93; sigma = 2; r_ss = 0.01; B_ss = 1; kappa = 0.1; phi = 1.5; rho = 0.7; mean_output = 0;
heterogeneity_grids;
e = markov([0.5, 1.5], [0.9, 0.1; 0.1, 0.9]);
a = grid(0, 40, 150);
end;
model(heterogeneity=households);
c^(-sigma) = beta*(1 + r(+1))*c(+1)^(-sigma) ⟂ a >= 0;
c + a = (1 + r)*a(-1) + (Y - T)*e;
end;
model;
[name = 'bonds']
SUM(a) = B;
B = (1 + r)*B(-1) + g - T;
T = r_ss*B_ss + 0.3*(B(-1) - B_ss);
1 + r = (1 + r_ss + phi*pi(-1) + em(-1))/(1 + pi);
pi = kappa*(Y - 1) + 0.99*pi(+1);
g = rho*g(-1) + eg;
output = mean_output + 100*log(Y);
end;
initval; r = r_ss; end;
shocks; var eg; stderr 0.01; var em; stderr 0.0025; end;
heterogeneity_compute_steady_state(free_parameters = beta);
heterogeneity_solve(truncation_horizon = 100);
"""


@pytest.fixture(scope="session")
def small():
    """small(old, new, ..., then="...") is the model's text with those edits."""

    def text(*edits, then=""):
        found = SMALL
        for old, new in zip(edits[::2], edits[1::2], strict=True):
            assert old in found, old
            found = found.replace(old, new)
        return found + then

    return text


@pytest.fixture(scope="session")
def shapes():
    return Path(__file__).parent / "models"


@pytest.fixture
def run(dsge, write):
    return lambda text, *flags, command="run": dsge(command, write(text), "--format", "json", *flags)


class Twin:
    """The small model's households, by Carroll's method and a dense matrix of lotteries."""

    skills, moves = np.array([0.5, 1.5]), np.array([[0.9, 0.1], [0.1, 0.9]])
    grid = 0.04 * np.expm1(np.linspace(0, np.log(1001), 150))

    def __init__(self, beta, r=0.01, pay=0.99, sigma=2):
        self.beta, self.sigma, self.r, self.pay = beta, sigma, r, pay
        self.c = 0.1 * self.grid + self.skills[:, None]
        for _ in range(700):
            self.c, self.a = self.back(self.c, r, r, pay)
        self.mass = np.full(self.c.shape, 1 / self.c.size)
        for _ in range(700):
            self.mass = self.forward(self.mass, self.a)

    def back(self, later, r, next_r, pay, transfer=0.0):
        c = (self.beta * (1 + next_r) * self.moves @ later**-self.sigma) ** (-1 / self.sigma)
        cash = (1 + r) * self.grid + pay * self.skills[:, None] + transfer
        a = np.array([np.interp(have, need + self.grid, self.grid) for have, need in zip(cash, c, strict=True)])
        return cash - a, a

    def forward(self, mass, a):
        place = np.interp(a, self.grid, np.arange(len(self.grid)))
        low, moved = np.minimum(place.astype(int), len(self.grid) - 2), np.zeros_like(mass)
        np.add.at(moved, (np.arange(2)[:, None], low), mass * (1 - (place - low)))
        np.add.at(moved, (np.arange(2)[:, None], low + 1), mass * (place - low))
        return self.moves.T @ moved

    def along(self, r, pay, mass=None, transfer=0.0):
        """Mean consumption and assets along paths of the prices, which end at the steady ones."""
        r, later, choices = np.append(r, self.r), self.c, []
        for period in reversed(range(len(pay))):
            later, a = self.back(later, r[period], r[period + 1], pay[period], 0.0 if period else transfer)
            choices.insert(0, (later, a))
        mass, means = self.mass if mass is None else mass, []
        for c, a in choices:
            means.append([np.sum(mass * c), np.sum(mass * a)])
            mass = self.forward(mass, a)
        return SimpleNamespace(c=np.array(means)[:, 0], a=np.array(means)[:, 1])


@pytest.fixture(scope="session")
def twin():
    return Twin
