"""Families of functions on the cube [-1, 1]^d, each with the nodes that it is fitted at."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from math import comb

import numpy as np

from dsgecli.arrays import Floats, Ints

# A polynomial is followed beyond the cube until its highest term has grown by cosh of this, about 100.
_GROWTH = 5.3
_TANGENT_STEP = 1e-4


class Family(ABC):
    """`nodes` is (d, nodes). Beyond `reach` a function goes on in a straight line."""

    nodes: Floats
    size: int
    reach: float

    @abstractmethod
    def fit(self, values: Floats) -> Floats:
        """Coefficients, from (functions, nodes)."""

    @abstractmethod
    def _within(self, coefficients: Floats, points: Floats) -> Floats: ...

    def __call__(self, coefficients: Floats, points: Floats) -> Floats:
        """(d, points) give (functions, points)."""
        nearest = points.clip(-self.reach, self.reach)
        values = self._within(coefficients, nearest)
        if (outside := (points != nearest).any(axis=0)).any():
            inwards = nearest[:, outside] - _TANGENT_STEP * (points - nearest)[:, outside]
            values[:, outside] += (values[:, outside] - self._within(coefficients, inwards)) / _TANGENT_STEP
        return values


class Chebyshev(Family):
    """Products of Chebyshev polynomials, a row of `degrees` for each. `orthogonal` nodes need no solving."""

    def __init__(self, degrees: Ints, nodes: Floats, *, orthogonal: bool = False) -> None:
        self.nodes, self.size, self._orthogonal = nodes, len(degrees), orthogonal
        self._highest = int(degrees.max(initial=1))
        self.reach = float(np.cosh(_GROWTH / self._highest))
        # Products that agree in their first factors share the work of multiplying those.
        self._steps: list[tuple[Ints, Ints]] = []
        parents = np.zeros(len(degrees), dtype=np.int64)
        for column in degrees.T:
            pairs, parents = np.unique(np.column_stack([parents, column]), axis=0, return_inverse=True)
            self._steps.append((pairs[:, 0], pairs[:, 1]))

    def fit(self, values: Floats) -> Floats:
        return values @ self._inverse

    def _within(self, coefficients: Floats, points: Floats) -> Floats:
        return coefficients @ self._terms(points)

    def _terms(self, points: Floats) -> Floats:
        single = np.polynomial.chebyshev.chebvander(points, self._highest).transpose(0, 2, 1)
        terms = np.ones((1, points.shape[1]))
        for (parents, degrees), factors in zip(self._steps, single, strict=True):
            terms = terms[parents]
            terms *= factors[degrees]
        return terms

    @cached_property
    def _inverse(self) -> Floats:
        terms = self._terms(self.nodes)
        if self._orthogonal:
            return np.asarray(terms.T / np.sum(terms**2, axis=1))
        return np.asarray(np.linalg.inv(terms) if len(terms) == terms.shape[1] else np.linalg.pinv(terms, 1e-8))


class Splines(Family):
    """Tensor products of cubic B-splines, through evenly spaced nodes."""

    reach = 1.0

    def __init__(self, dimension: int, count: int) -> None:
        from scipy.interpolate import make_interp_spline

        line = np.linspace(-1, 1, count)
        self.nodes, self.size, self._dimension = _tensor(line, dimension), count**dimension, dimension
        self._cardinal = make_interp_spline(line, np.eye(count), k=3)

    def fit(self, values: Floats) -> Floats:
        coefficients = values.reshape(len(values), *[len(self._cardinal.c)] * self._dimension)
        for _ in range(self._dimension):
            coefficients = np.tensordot(coefficients, self._cardinal.c, axes=(1, 1))
        return np.ascontiguousarray(np.moveaxis(coefficients, 0, -1))

    def _within(self, coefficients: Floats, points: Floats) -> Floats:
        from scipy.interpolate import NdBSpline

        return np.asarray(NdBSpline((self._cardinal.t,) * self._dimension, coefficients, 3)(points.T).T)


def tensor_chebyshev(dimension: int, degree: int, count: int, *, complete: bool) -> Chebyshev:
    """On `count` Chebyshev roots in each direction. A `complete` family bounds the sum of the degrees."""
    degrees = complete_degrees(dimension, degree) if complete else _tensor(np.arange(degree + 1.0), dimension).T
    nodes = _tensor(np.polynomial.chebyshev.chebpts1(count), dimension)
    return Chebyshev(degrees.astype(np.int64), nodes, orthogonal=True)


def complete_degrees(dimension: int, degree: int) -> Ints:
    return np.array(list(_sums_up_to(dimension, degree)), dtype=np.int64)


def smolyak(dimension: int, level: int) -> Chebyshev:
    """Nested Chebyshev extrema, as in Judd, Maliar, Maliar and Valero (2014): each node brings one polynomial."""
    added = [range(1), range(1, 3), *(range(2 ** (k - 1) + 1, 2**k + 1) for k in range(2, level + 1))]
    extrema = [np.cos(np.pi * np.arange(1, 2**k, 2) / 2**k) for k in range(2, level + 1)]
    rows = [row for levels in _sums_up_to(dimension, level) for row in product(*(added[k] for k in levels))]
    degrees = np.array(rows, dtype=np.int64)
    return Chebyshev(degrees, np.concatenate([[0.0, -1.0, 1.0], *extrema])[degrees].T)


def smolyak_size(dimension: int, level: int) -> int:
    by_level = [1] + [0] * level
    for _ in range(dimension):
        by_level = [
            sum(by_level[total - k] * (max(2, 2 ** (k - 1)) if k else 1) for k in range(total + 1))
            for total in range(level + 1)
        ]
    return sum(by_level)


def complete_size(dimension: int, degree: int) -> int:
    return comb(dimension + degree, degree)


def _sums_up_to(length: int, total: int) -> Iterator[tuple[int, ...]]:
    if not length:
        yield ()
        return
    for first in range(total + 1):
        for rest in _sums_up_to(length - 1, total - first):
            yield (first, *rest)


def _tensor(line: Floats, dimension: int) -> Floats:
    return np.array(list(product(line, repeat=dimension)), dtype=np.float64).T
