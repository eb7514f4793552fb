"""The log density of a sample, given a solution and the sizes of its inputs and of the measurement errors."""

import math

import numpy as np

from dsgecli.arrays import Bools
from dsgecli.kernels.autocovariances import (
    Autocovariances,
    VariancePrior,
    find_autocovariances,
    new_autocovariances,
    variance_density,
)
from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.diffuse import Diffuse, diffuse_density, new_diffuse
from dsgecli.kernels.elimination import whiten
from dsgecli.kernels.lanes import LANES, broadcast, load, new_matrix, padded_copy, store, times_plus
from dsgecli.kernels.lyapunov import Lyapunov, new_lyapunov, sum_stationary
from dsgecli.kernels.period import Filter, least_new_share
from dsgecli.kernels.products import add, assign, copy, multiply, multiply_add, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.schedule import Schedule, new_schedule, run_schedule, stage_times, would_explode
from dsgecli.kernels.tape import Entries, scatter
from dsgecli.kernels.var_density import VarDensity, VarSample, new_var_density, var_density
from dsgecli.kernels.views import IndexTable, Indices, Matrix, Vector

# Forecast errors this near to collinear cost a scan more digits than single periods, which then check it.
_COLLINEAR = 1e-4
_DISAGREEMENT = 1e-7
# This near to collinear, single periods lose half their digits too.
_NEARLY_SINGULAR = 1e-8


class SampleArrays(Record):
    """`data` (zero where not `present`) have the mean level + time slope, the two rows of `means`.

    `inputs` and `errors` are covariances; the latter's rows and columns count the states first. If
    `first_noise` has rows it is, errors aside, the first [s, y]'s covariance; else the start is stationary.
    Where there is no such start, a flat one is used if `diffuse`; `Diffuse` explains its two limits.
    The states before the first period have the mean `first_mean`, and no variance if that is `known`.
    If `kinds` is not empty, it says which block of the rows of `varying` stands in for `inputs` in each period.
    With one of `vars`, the density is that VAR's.
    """

    data: Matrix
    present: IndexTable
    presample: int
    means: Entries
    inputs: Entries
    errors: Entries
    first_noise: Matrix
    correlated: bool
    correlation_slack: float
    singular_share: float
    diffuse: bool
    unseen: float
    negligible: float
    first_mean: Entries
    known: bool
    varying: Entries
    kinds: Indices
    variance_prior: VariancePrior
    vars: list[VarSample]


class Likelihood(Record):
    """`rule` gives [s, y] from [s(-1), inputs].

    The `schedules` are tried in turn, down to `stepping`, which has single periods only. `taken` notes the Lyapunov
    doublings (or -1), and the schedule that gave the value.
    """

    sample: SampleArrays
    constant: float
    rule: Matrix
    transposed: Matrix
    data: Matrix
    means: Matrix
    inputs: Matrix
    errors: Matrix
    wide_noise: Matrix
    weighted: Matrix
    trial: Matrix
    trial_floors: Matrix
    trial_rows: Indices
    lyapunov: Lyapunov
    diffuse: Diffuse
    start: Matrix
    state: Filter
    schedules: list[Schedule]
    stepping: Schedule
    taken: Indices
    powers: Matrix
    first_mean: Matrix
    varying: Matrix
    autocovariances: Autocovariances
    vars: list[VarDensity]
    remembers: bool


def new_schedules(sample: SampleArrays, states: int, remember: bool) -> list[Schedule]:
    (periods, outputs), presample = sample.data.shape, sample.presample
    patterns = np.column_stack([sample.present, sample.kinds]) if len(sample.kinds) else sample.present
    with_error = np.isin(states + np.arange(outputs), sample.errors.rows)
    reveals = sample.present[:, ~with_error].sum(axis=1) >= len(np.union1d(sample.inputs.rows, sample.varying.rows))
    never = np.zeros(periods, dtype=bool)

    def scanning(revealed: Bools) -> Schedule:
        return new_schedule(stage_times(patterns, presample, revealed), presample, revealed, states, outputs, remember)

    first = scanning(reveals)
    stepping = new_schedule(list(range(periods + 1)), presample, never, states, outputs, remember)
    return [first, stepping] if first.revealing < 0 else [first, scanning(never), stepping]


def new_likelihood(sample: SampleArrays, rule: Matrix, remember: bool) -> Likelihood:
    (periods, outputs), size = sample.data.shape, len(rule)
    k = size - outputs
    m = rule.shape[1] - k
    transposed, noise = new_matrix(k + m, size), new_matrix(size, size)
    kinds = int(sample.kinds.max(initial=-1)) + 1
    blocks = max([int(len(sample.variance_prior.centre) > 0), *(int(var.lags.max()) + 1 for var in sample.vars)])
    schedules = new_schedules(sample, k, remember)
    state = Filter(
        system=rule[:, :k],
        transposed=transposed[:k],
        noise=noise,
        first_noise=new_matrix(size, size) if len(sample.first_noise) else noise,
        deviations=new_matrix(periods, outputs),
        present=sample.present,
        singular_share=sample.singular_share,
        floors=new_matrix(1, outputs),
        identity=padded_copy(np.eye(outputs)),
        mean=new_matrix(1, k),
        covariance=new_matrix(k, k),
        prediction=new_matrix(1, size),
        least_share=np.ones(1),
        noises=new_matrix(kinds * size, size),
        noise_of=sample.kinds * size,
    )
    largest = max(m, size)
    return Likelihood(
        sample=sample,
        constant=-math.log(2 * math.pi) / 2 * int(sample.present[sample.presample :].sum()),
        rule=rule,
        transposed=transposed,
        data=padded_copy(sample.data),
        means=new_matrix(2, outputs),
        inputs=new_matrix(m, m),
        errors=new_matrix(size, size),
        wide_noise=padded_copy(sample.first_noise),
        weighted=new_matrix(m, size),
        trial=new_matrix(largest, largest),
        trial_floors=new_matrix(1, largest),
        trial_rows=np.ones(largest, dtype=np.int64),
        lyapunov=new_lyapunov(k, outputs),
        diffuse=new_diffuse(k * sample.diffuse, outputs, sample.unseen, sample.negligible),
        start=new_matrix(k, k),
        state=state,
        schedules=schedules,
        stepping=schedules[-1],
        taken=np.zeros(2, dtype=np.int64),
        powers=new_matrix(2 * k, k),
        first_mean=new_matrix(1, k),
        varying=new_matrix(kinds * m, m),
        autocovariances=new_autocovariances(k, outputs, blocks),
        vars=[new_var_density(var) for var in sample.vars],
        remembers=remember,
    )


@kernel
def _is_covariance(work: Likelihood, matrix: Matrix) -> bool:
    trial = work.trial[: len(matrix), : len(matrix)]
    copy(trial, matrix)
    for row in range(len(trial)):
        trial[row, row] += work.sample.correlation_slack * trial[row, row] + 1e-300
    return not math.isnan(whiten(trial, 0, work.trial_floors, work.trial_rows))


@kernel
def _find_noise(work: Likelihood, noise: Matrix, inputs: Matrix) -> None:
    k = len(work.start)
    multiply(work.weighted, inputs, work.transposed[k:])
    multiply_add(noise, work.errors, 1.0, work.rule[:, k:], work.weighted)


@kernel
def _run(work: Likelihood, schedule: Schedule) -> float:
    work.state.least_share[0] = 1.0
    copy(work.state.mean, work.first_mean)
    copy(work.state.covariance, work.start)
    symmetrise(work.state.covariance)
    return run_schedule(work.state, schedule)


@kernel
def _filtered_density(work: Likelihood) -> float:
    sample, state = work.sample, work.state
    for column in range(0, work.data.shape[1], LANES):
        level, slope = load(work.means, 0, column), load(work.means, 1, column)
        for time in range(len(work.data)):
            mean = times_plus(broadcast(time), slope, level)
            store(state.deviations, time, column, times_plus(broadcast(-1.0), mean, load(work.data, time, column)))
    if work.taken[0] < 0:
        copy(state.mean, work.first_mean)
        return diffuse_density(work.diffuse, state, work.lyapunov, sample.presample) + work.constant
    scanned = total = math.nan
    for index in range(int(would_explode(state, work.schedules[0], work.powers)), len(work.schedules)):
        work.taken[1], scanned, total = index, total, _run(work, work.schedules[index])
        if not (math.isnan(total) or state.least_share[0] < _COLLINEAR):
            break
    has_stepped = work.taken[1] == len(work.schedules) - 1
    if has_stepped and (
        abs(scanned - total) > _DISAGREEMENT * (abs(total) + len(work.data))
        or least_new_share(work.stepping.periods[len(work.stepping.periods) - 1]) < _NEARLY_SINGULAR
    ):
        return math.nan
    return total + work.constant if math.isfinite(total) else -math.inf


@kernel
def sample_density(work: Likelihood, slots: Vector) -> float:
    """Minus infinity where there is none, and NaN where that is in doubt."""
    sample, state, k = work.sample, work.state, len(work.start)
    finite = scatter(work.means, sample.means, slots) and scatter(work.inputs, sample.inputs, slots)
    finite = (
        finite and scatter(work.first_mean, sample.first_mean, slots) and scatter(work.varying, sample.varying, slots)
    )
    if not (finite and scatter(work.errors, sample.errors, slots)):
        return -math.inf
    if sample.correlated and not (_is_covariance(work, work.inputs) and _is_covariance(work, work.errors)):
        return -math.inf
    assign(work.transposed, work.rule.T)
    _find_noise(work, state.noise, work.inputs)
    if len(work.wide_noise):
        add(state.first_noise, work.wide_noise, 1.0, work.errors)
    elif not sample.known:
        copy(work.start, state.noise)
        work.taken[0] = sum_stationary(work.lyapunov, work.start, state.transposed, state.system[k:])
        if work.taken[0] < 0 and (not sample.diffuse or len(work.autocovariances.values) > 0):
            return math.nan
    prior = 0.0
    if len(work.autocovariances.values):
        find_autocovariances(work.autocovariances, state, work.start)
    if len(sample.variance_prior.centre):
        prior = variance_density(work.autocovariances, sample.variance_prior)
    if len(work.vars):
        return prior + var_density(work.vars[0], work.autocovariances, work.means, slots, work.remembers)
    size, m = len(state.noise), len(work.inputs)
    for kind in range(len(state.noises) // max(size, 1)):
        _find_noise(work, state.noises[kind * size : (kind + 1) * size], work.varying[kind * m : (kind + 1) * m])
    return prior + _filtered_density(work)
