"""The Kalman filter over a whole sample, as a sequence of single periods and associative scans."""

import math
from functools import cache, partial
from itertools import groupby, pairwise

import numpy as np

from dsgecli.arrays import Bools, Ints
from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.period import Filter, Period, choose_noise, filter_period, new_period
from dsgecli.kernels.records import Record
from dsgecli.kernels.scan import Scan, filter_scan, hides_shocks, new_scan
from dsgecli.kernels.views import Indices, Matrix

_SHORTEST_SCAN = 12
# The first periods remove most of the initial uncertainty, which would cost a scan its precision.
_SINGLE_PERIODS = 2


class Schedule(Record):
    """Stage i runs from `times[i]` to `times[i + 1]`. The `presample` is filtered but not summed.

    `revealing` is the longest stage that reveals its shocks, or -1.
    """

    times: Indices
    presample: int
    periods: list[Period]
    scans: list[Scan]
    revealing: int


def stage_times(patterns: Ints, presample: int, reveals: Bools) -> list[int]:
    """Where the stages begin, then the end of the sample. A scan's periods have the same row of `patterns`."""
    times = list(range(min(max(presample, _SINGLE_PERIODS), len(patterns)) + 1))
    for _, run in groupby(patterns[times[-1] :].tolist()):
        start = times[-1]
        end = start + len(list(run))
        singles = end - start - 1
        if end - start >= _SHORTEST_SCAN:
            # Single periods are cheaper than combining a span of one or two, unless that is certain.
            singles = 0 if reveals[start] else singles % 4
        times += [*range(start + 1, start + singles + 1), end]
    return times


def new_schedule(
    times: list[int], presample: int, reveals: Bools, states: int, outputs: int, remember: bool
) -> Schedule:
    """Stages share their work arrays, unless they must `remember` them for a backward sweep."""
    period, scan = partial(new_period, states, outputs), partial(new_scan, states, outputs)
    shared_period, shared_scan = cache(period), cache(scan)
    lengths = (np.diff(times) - 1) * reveals[times[:-1]]
    return Schedule(
        times=np.array(times, dtype=np.int64),
        presample=presample,
        periods=[period() if remember else shared_period() for _ in times[1:]],
        scans=[
            (scan if remember else shared_scan)(end - start, end == times[-1], bool(reveals[start]))
            if end > start + 1
            else shared_scan(1, False, False)
            for start, end in pairwise(times)
        ],
        revealing=int(lengths.argmax()) if lengths.any() else -1,
    )


def new_mirror(schedule: Schedule, states: int, outputs: int) -> Schedule:
    """One of the same shape, to hold the adjoints of its scans."""
    reveals = np.repeat([scan.reveals for scan in schedule.scans], np.diff(schedule.times))
    return new_schedule(schedule.times.tolist(), 0, reveals, states, outputs, remember=False)


@kernel
def would_explode(state: Filter, schedule: Schedule, scratch: Matrix) -> bool:
    stage = schedule.revealing
    return stage >= 0 and hides_shocks(
        state, schedule.periods[stage], schedule.scans[stage], schedule.times[stage], scratch
    )


@kernel
def run_schedule(state: Filter, schedule: Schedule) -> float:
    """The log density of the data less its constant, or NaN as from the stages."""
    total = 0.0
    for stage in range(len(schedule.periods)):
        time = schedule.times[stage]
        choose_noise(state, time)
        if schedule.times[stage + 1] == time + 1:
            term = filter_period(state, schedule.periods[stage], time)
        else:
            term = filter_scan(state, schedule.periods[stage], schedule.scans[stage], time)
        if math.isnan(term):
            return math.nan
        if time >= schedule.presample:
            total += term
    return total
