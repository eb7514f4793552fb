"""A small state space with the same fake news as the households, by the eigensystem realisation algorithm (Juang
and Pappa 1985).

With x the prices, q what households know of coming prices, d their distribution and y the sums:

    q = news_transition q(+1) + news_loading x
    d = transition d(-1) + loading [x, q(+1)]
    y = observation d(-1) + direct [x, q(+1)]
"""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats, Ints

# A direction is kept if its singular value is above this share of the largest.
TOLERANCE = 1e-6
# Fake news is smooth far from the start, so the Hankel matrix takes dates that lie ever further apart.
_SPACING = 1.13


@dataclass(frozen=True, eq=False)
class Reduced:
    news_transition: Floats
    news_loading: Floats
    transition: Floats
    loading: Floats
    observation: Floats
    direct: Floats

    def fake_news(self, horizon: int) -> Floats:
        """Its own, in the shape of the households'."""
        prices = self.news_loading.shape[1]
        known, effects = np.zeros((horizon, self.direct.shape[1], prices)), np.empty((horizon, *self.direct.shape))
        known[0, :prices], effects[0] = np.eye(prices), self.direct
        news, mass = self.news_loading, self.loading
        for period in range(1, horizon):
            known[period, prices:], effects[period] = news, self.observation @ mass
            news, mass = self.news_transition @ news, self.transition @ mass
        return np.tensordot(effects.transpose(1, 0, 2), known.transpose(1, 2, 0), axes=1)


def reduced(fake: Floats, most_states: int, tolerance: float = TOLERANCE) -> Reduced:
    """`fake` is (sums, t, prices, s). Each sum and each price counts alike, whatever its units."""
    sums, horizon, prices, _ = fake.shape
    sizes = np.sqrt(np.einsum("otps,otps->op", fake, fake))
    sum_units = _unless_rounding(sizes.max(axis=1, initial=0.0))
    price_units = _unless_rounding((sizes / sum_units[:, None]).max(axis=0, initial=0.0))
    scaled = fake / (sum_units[:, None, None, None] * price_units[:, None])

    dates, weights = _dates(horizon)
    sampled = (scaled[:, dates, :, 1:] * weights[:, None, None]).reshape(sums * len(dates), prices, horizon - 1)
    news_transition, news_loading, _, fit = _realised(np.moveaxis(sampled, 2, 0), 2 * most_states, tolerance)
    columns = 1 + _dates((horizon - 1) // 2)[0]
    on_news = np.tensordot(scaled[..., columns], fit, axes=((3, 2), (0, 1)))
    effects = np.moveaxis(np.concatenate([scaled[..., 0], on_news], axis=2), 1, 0)
    transition, loading, observation, _ = _realised(effects[1:], most_states, tolerance)
    units = np.append(price_units, np.ones(len(news_transition)))
    return Reduced(
        news_transition,
        news_loading * price_units,
        transition,
        loading * units,
        sum_units[:, None] * observation,
        sum_units[:, None] * effects[0] * units,
    )


def _unless_rounding(sizes: Floats) -> Floats:
    return np.where(sizes > 1e-12 * sizes.max(initial=0.0), sizes, sizes.max(initial=0.0) or 1.0)


def _dates(count: int) -> tuple[Ints, Floats]:
    """Some of the first so many, with the roots of the numbers of dates that each stands for."""
    dates = np.unique(np.minimum(_SPACING ** np.arange(200), max(count, 1)).astype(np.int64)) - 1
    return dates, np.sqrt(np.gradient(dates)) if len(dates) > 1 else np.ones(1)


def _realised(sequence: Floats, most: int, tolerance: float) -> tuple[Floats, Floats, Floats, Floats]:
    """A stable A, B and C with sequence[k] = C A^k B. The last array gives C from other rows of the sequence."""
    dates, weights = _dates(len(sequence) // 2)
    count, (outputs, inputs) = len(dates), sequence.shape[1:]
    both = (weights[:, None] * weights)[:, None, :, None]
    hankel, later = (
        (sequence[dates[:, None] + dates + shift].transpose(0, 2, 1, 3) * both).reshape(count * outputs, count * inputs)
        for shift in (0, 1)
    )
    left, values, right = np.linalg.svd(hankel, full_matrices=False)
    order = min(most, int((values > tolerance * values.max(initial=0.0)).sum()))
    transition = left[:, :order].T @ later @ right[:order].T / values[:order, None]
    while order and np.abs(np.linalg.eigvals(transition[:order, :order])).max() >= 1:
        order -= 1
    loading = right[:order, :inputs] / weights[0]
    fit = right[:order].T.reshape(count, inputs, order) * weights[:, None, None]
    return transition[:order, :order], loading, left[:outputs, :order] * values[:order] / weights[0], fit
