"""Particles a second in the compiled bootstrap filter, beside the same filter in plain NumPy."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.likelihood.particles.filter import particle_terms
from dsgecli.likelihood.particles.polynomial_space import polynomial_space
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.simulation import PerturbationDynamics, draw_shocks, simulate
from dsgecli.state.settings import Settings
from dsgecli.subcommands.solving import solve_file

MODEL = Path(__file__).parent.parent / "models" / "risky_rbc.mod"


def numpy_filter(solution: Perturbation, observed: Ints, errors: Floats, data: Floats, count: int) -> float:
    """Vectorised over particles, on the rows of the states and observables only, with systematic resampling."""
    generator, first, order = np.random.default_rng(0), solution.first, solution.order
    rows, k = np.concatenate([first.states, observed]), len(first.states)
    factor, whitening = shock_factor(solution.covariance), np.linalg.inv(np.linalg.cholesky(errors))
    linear, space = solution.linear[rows], polynomial_space(solution, observed)
    state = (space.mean[:, None] + space.factor @ generator.standard_normal((k, count))).reshape(order, k, count)
    total = len(data) * float(np.log(np.diag(whitening) / np.sqrt(2 * np.pi)).sum())

    def kronecker(a: Floats, b: Floats) -> Floats:
        return (a[:, None] * b).reshape(-1, count)

    for observation in data:
        w = np.vstack([state[0], factor @ generator.standard_normal((len(factor), count))])
        parts = [linear @ w]
        if solution.quadratic is not None and solution.risk is not None:
            quadratic, squares = solution.quadratic[rows], kronecker(w, w)
            parts.append(
                linear[:, :k] @ state[1] + (quadratic.reshape(len(rows), -1) @ squares + solution.risk[rows, None]) / 2
            )
        if solution.cubic is not None and solution.risk_slope is not None:
            parts.append(
                linear[:, :k] @ state[2]
                + quadratic[:, :k].reshape(len(rows), -1) @ kronecker(state[1], w)
                + solution.cubic[rows].reshape(len(rows), -1) @ kronecker(squares, w) / 6
                + solution.risk_slope[rows] @ w / 2
            )
        logs = -0.5 * np.sum((whitening @ (observation[:, None] - sum(part[k:] for part in parts))) ** 2, axis=0)
        cumulative = np.cumsum(np.exp(logs - logs.max()))
        total += logs.max() + np.log(cumulative[-1] / count)
        chosen = np.searchsorted(cumulative, (np.arange(count) + generator.random()) * cumulative[-1] / count)
        state = np.array([part[:k, chosen] for part in parts])
    return total


def compiled_filter(solution: Perturbation, observed: Ints, errors: Floats, data: Floats, count: int) -> float:
    return float(
        particle_terms(polynomial_space(solution, observed), errors, data, count, tempered=False, seed=0).sum()
    )


def best_seconds(filter_once: Callable[[], float]) -> tuple[float, float]:
    """The best of five after one to warm up, and the log likelihood."""
    value, times = filter_once(), []
    for _ in range(5):
        began = time.perf_counter()
        filter_once()
        times.append(time.perf_counter() - began)
    return min(times), value


def run(count: int = 20_000, periods: int = 100) -> None:
    print(f"{MODEL.name}: {count:,} particles, {periods} periods, one core; millions of particle steps a second")
    print("order  compiled  NumPy  ratio  log likelihoods")
    for order in (2, 3):
        solved = solve_file(Settings(model=MODEL, options={"order": float(order)}), ())
        solution, generator = solved.expansion, np.random.default_rng(1)
        observed = np.array([solved.model.declared.index(name) for name in solved.model.observed])
        path = simulate(
            PerturbationDynamics(solution, True), draw_shocks(solved.factor, periods, 1, generator)[:, :, 0]
        )
        data = (path - solved.steady.values)[:, observed]
        data += draw_shocks(shock_factor(solved.values.numbers.errors.matrix), periods, 1, generator)[:, :, 0]
        (ours, value), (plain, twin) = (
            best_seconds(partial(each, solution, observed, solved.values.numbers.errors.matrix, data, count))
            for each in (compiled_filter, numpy_filter)
        )
        steps = count * periods / 1e6
        print(f"{order:5}  {steps / ours:8.1f}  {steps / plain:5.1f}  {plain / ours:5.1f}  {value:.1f}, {twin:.1f}")


if __name__ == "__main__":
    run()
