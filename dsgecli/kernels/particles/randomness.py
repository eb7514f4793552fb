"""Random numbers by SplitMix64 (Steele, Lea and Flood 2014) and the ziggurat (Marsaglia and Tsang 2000)."""

import math
from functools import cache

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Indices, Vector

_GAMMA, _FIRST_MIX, _SECOND_MIX = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
_LAYERS = 256
# Where the normal's tail begins if the layers all have one area.
_TAIL = 3.6541528853610088


class Stream(Record):
    """`state` has one element. Layer i of the ziggurat reaches out to edges[i], and up from heights[i]."""

    state: Indices
    edges: Vector
    heights: Vector


def new_stream(seed: int) -> Stream:
    return Stream(np.random.SeedSequence(seed).generate_state(1, np.uint64).view(np.int64), *_ziggurat())


@cache
def _ziggurat() -> tuple[Floats, Floats]:
    height = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    edges = [area / height, _TAIL]
    while len(edges) < _LAYERS:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0]), np.exp(-np.square([*edges, 0.0]) / 2)


@inline
def _mixed(state: np.uint64) -> np.int64:
    bits = (state ^ (state >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return np.int64(bits ^ (bits >> np.uint64(31)))


@inline
def _next_bits(stream: Stream) -> np.int64:
    state = np.uint64(stream.state[0]) + _GAMMA
    stream.state[0] = np.int64(state)
    return _mixed(state)


@inline
def uniform(stream: Stream) -> float:
    """Strictly between 0 and 1."""
    return float(((_next_bits(stream) >> 12) + 0.5) * 2.0**-52 + 0.5)


@kernel
def fill_normal(stream: Stream, out: Vector) -> None:
    edges, state = stream.edges, np.uint64(stream.state[0])
    for index in range(len(out)):
        state += _GAMMA
        bits = _mixed(state)
        layer = bits & (_LAYERS - 1)
        value = (bits >> 11) * 2.0**-52 * edges[layer]
        if abs(value) >= edges[layer + 1]:
            stream.state[0] = np.int64(state)
            value = _beyond_the_core(stream, int(layer), value)
            state = np.uint64(stream.state[0])
        out[index] = value
    stream.state[0] = np.int64(state)


@kernel
def _beyond_the_core(stream: Stream, layer: int, value: float) -> float:
    """For the one draw in seventy that is not surely under the curve."""
    edges, heights = stream.edges, stream.heights
    while abs(value) >= edges[layer + 1]:
        if layer == 0:
            while True:
                excess = -math.log(uniform(stream)) / _TAIL
                if -2 * math.log(uniform(stream)) > excess * excess:
                    return _TAIL + excess if value > 0 else -_TAIL - excess
        if heights[layer] + uniform(stream) * (heights[layer + 1] - heights[layer]) < math.exp(-value * value / 2):
            break
        bits = _next_bits(stream)
        layer = int(bits & (_LAYERS - 1))
        value = (bits >> 11) * 2.0**-52 * edges[layer]
    return value
