"""Product moments, such as E[y c(-1)^2]: in a sample, and in closed form up to the second."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dsgecli.analysis.moments import model_process
from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.estimation.matching.economy import Economy
from dsgecli.solution.sylvester import solve_lyapunov

# Factors (lag, observed series), ascending from a lag of 0. A power repeats its factor.
Product = tuple[tuple[int, int], ...]


def label(product: Product, names: Sequence[str]) -> str:
    return "*".join(
        names[series] + (f"(-{lag})" if lag else "") + (f"^{power}" if power > 1 else "")
        for (lag, series), power in Counter(product).items()
    )


def contributions(products: Sequence[Product], sample: Floats) -> Floats:
    """(periods, products), NaN where a factor is missing or comes before the sample."""
    values = np.ones((len(sample), len(products)))
    for column, product in zip(values.T, products, strict=True):
        for lag, series in product:
            column[:lag] = np.nan
            column[lag:] *= sample[: max(len(sample) - lag, 0), series]
    return values


def exact_products(economy: Economy, products: Sequence[Product], position: Floats, *, centred: bool) -> Floats:
    """From the pruned solution, with the measurement errors."""
    solution, errors = economy.solve(position)
    process, mean, exists = model_process(solution, economy.observed, pruning=True)
    if solution.order == 1:
        process, exists = process.stationary_part()
    for series in {series for product in products for _, series in product if not exists[series]}:
        name = economy.model.variables[economy.observed[series]]
        message = f"the model gives `{name}` a unit root, so it has no moments to match"
        raise ModelError("unit-root", message, help="match the moments of its growth rate")
    state = solve_lyapunov(process.transition, process.impact @ process.impact.T)
    covariances = [process.loading @ state @ process.loading.T + process.direct @ process.direct.T + errors]
    cross = process.transition @ state @ process.loading.T + process.impact @ process.direct.T
    for _ in range(max(product[-1][0] for product in products)):
        covariances.append(process.loading @ cross)
        cross = process.transition @ cross
    mean = np.zeros_like(mean) if centred else mean

    def expectation(product: Product) -> float:
        (_, first), (lag, last) = product[0], product[-1]
        return float(mean[first] if len(product) == 1 else covariances[lag][first, last] + mean[first] * mean[last])

    return np.array([expectation(product) for product in products])
