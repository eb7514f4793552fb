"""The charts of a posterior sample: densities, traces, running means and autocorrelations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import gaussian_filter1d

from dsgecli.arrays import Floats, Ints
from dsgecli.priors.densities import log_density, quantile
from dsgecli.priors.estimated import Estimated, Shape
from dsgecli.report.charts import GREY, Band, Chart, Layer, Line, LongNames, Mark, Panel, colours, described
from dsgecli.results.record import Draws

_BINS, _POINTS = 256, 300


def has_chains(draws: Draws) -> bool:
    """Particles and resampled draws have no order in time."""
    return draws.sampler not in ("smc", "importance") and draws.kept.shape[1] > 1


def density_chart(
    estimated: Sequence[Estimated], draws: Draws | None, mode: Floats | None, long_names: LongNames
) -> Chart:
    """With no draws, the priors alone."""
    panels = []
    for index, quantity in enumerate(estimated):
        layers: list[Layer] = []
        ends, ceiling = [] if mode is None else [float(mode[index])], np.inf
        if draws and np.ptp(values := draws.kept[:, :, index].ravel()) > 0:
            x, height = kernel_density(values, quantity.lower, quantity.upper)
            layers += [Line(x, height, "posterior"), Band(x, 0 * x, height, opacity=0.15)]
            ends, ceiling = [*ends, x[0], x[-1]], 3 * height.max()
        if quantity.prior.shape != Shape.FLAT:
            low, high = np.clip(quantile(quantity.prior, np.array([0.01, 0.97])), quantity.lower, quantity.upper)
            if layers:
                # A diffuse prior must not squeeze the posterior into a spike.
                reach = 2 * (max(ends) - min(ends))
                low, high = max(low, min(ends) - reach), min(high, max(ends) + reach)
            x = np.linspace(min([low, *ends]), max([high, *ends]), _POINTS)
            height = np.exp(log_density(quantity.prior, x))
            layers.insert(0, Line(x, np.where((height > 0) & (height < ceiling), height, np.nan), "prior", GREY))
        if layers:
            layers += [] if mode is None else [Mark(float(mode[index]), "mode")]
            panels.append(Panel(described(quantity.name, long_names), layers, is_density=True))
    return Chart("", "Prior and posterior densities" if draws else "Prior densities", panels)


def kernel_density(values: Floats, lower: float, upper: float) -> tuple[Floats, Floats]:
    """A binned Gaussian kernel estimate, reflected at the ends so that no mass leaks over a bound."""
    first, low_quartile, high_quartile, last = np.quantile(values, [0.0005, 0.25, 0.75, 0.9995])
    spread = min(values.std(), (high_quartile - low_quartile) / 1.34) or values.std()
    # A chain's draws are worth fewer independent ones, and Silverman's rule would leave bumps.
    width = 1.06 * spread * min(len(values), 2000) ** -0.2
    counts, edges = np.histogram(values, _BINS, (max(first - 3 * width, lower), min(last + 3 * width, upper)))
    step = edges[1] - edges[0]
    return edges[:-1] + step / 2, gaussian_filter1d(counts / (len(values) * step), width / step, mode="reflect")


def trace_chart(draws: Draws, long_names: LongNames) -> Chart:
    at = _thinned(draws)
    panels = _by_chain(draws, long_names, at + 1, lambda chains: chains[:, at], width=0.5)
    return Chart("", "The path of each chain, thinned", list(panels), "draw after the warm-up")


def running_mean_chart(draws: Draws, long_names: LongNames) -> Chart:
    # The first few means are so noisy that they would set the scale.
    at = _thinned(draws)
    at = at[len(at) // 50 :]
    panels = _by_chain(draws, long_names, at + 1, lambda chains: chains.cumsum(axis=1)[:, at] / (at + 1))
    return Chart("", "The mean of the draws so far", list(panels), "draw after the warm-up")


def autocorrelation_chart(draws: Draws, long_names: LongNames) -> Chart:
    """Up to twice the lag by which most quantities have forgotten their past."""
    longest = min(max(draws.kept.shape[1] // 4, 1), 2000)
    faded = [autocorrelations(chains, longest).mean(axis=0) < 0.1 for chains in draws.kept.transpose(2, 0, 1)]
    memory = np.quantile([each.argmax() if each.any() else longest for each in faded], 0.8)
    last = int(min(max(2 * memory, 20), longest))
    lags = np.arange(0, last + 1, -(-last // _POINTS))
    panels = _by_chain(draws, long_names, lags, lambda chains: autocorrelations(chains, last)[:, lags])
    return Chart("", "Autocorrelations of the draws", [replace(panel, zero_line=True) for panel in panels], "lag")


def autocorrelations(chains: Floats, last: int) -> Floats:
    """(chains, lags 0 to `last`); NaN for a chain that never moved."""
    size = next_fast_len(chains.shape[1] + last, real=True)
    sums = irfft(np.abs(rfft(chains - chains.mean(axis=1, keepdims=True), size)) ** 2, size)[:, : last + 1]
    return np.asarray(sums / np.where(np.ptp(chains, axis=1, keepdims=True) > 0, sums[:, :1], np.nan))


def _thinned(draws: Draws) -> Ints:
    length = draws.kept.shape[1]
    return np.linspace(0, length - 1, min(length, _POINTS)).astype(np.int64)


def _by_chain(
    draws: Draws, long_names: LongNames, x: Ints, measure: Callable[[Floats], Floats], width: float = 1.1
) -> Iterator[Panel]:
    shades = colours(len(draws.kept))
    for index, name in enumerate(draws.names):
        lines = [
            Line(x.astype(np.float64), y, f"chain {chain + 1}" if 1 < len(shades) <= 10 else "", shades[chain], width)
            for chain, y in enumerate(measure(draws.kept[:, :, index]))
        ]
        yield Panel(described(name, long_names), lines)
