"""A sample, its means and the covariances of its shocks and errors, as arrays and code for the kernels."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.kernels.autocovariances import VariancePrior
from dsgecli.kernels.likelihood import SampleArrays
from dsgecli.kernels.tape import Entries
from dsgecli.kernels.var_density import VarSample
from dsgecli.likelihood.compiled.assembler import Assembler, Formula, indices
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.model.calibration import Covariance
from dsgecli.model.graph import Node
from dsgecli.model.operations import Op
from dsgecli.priors.estimated import Role
from dsgecli.priors.joint import JointPrior
from dsgecli.priors.variances import sample_variances
from dsgecli.solution.state_space import (
    CORRELATION_SLACK,
    NEGLIGIBLE_COEFFICIENT,
    SINGULAR_SHARE,
    UNSEEN,
    WIDE_VARIANCE,
)

# Lays out a VAR, given the nodes of the parameters and the steady state.
VarCode = Callable[[Assembler, Sequence[Node]], VarSample]


def laid_out_sample(
    assembler: Assembler,
    measured: MeasuredModel,
    prior: JointPrior,
    var: VarCode | None,
    position: Sequence[Node],
    point: Sequence[Node],
    levels: Sequence[Node],
    units: Mapping[int, Node],
) -> SampleArrays:
    sample, trends = measured.sample, assembler.outputs(measured.model.trends, point)
    calibration, k = prior.calibration, len(measured.model.states)
    sizes = {
        (quantity.role, *sorted(quantity.indices)): Formula(assembler, node)
        for quantity, node in zip(prior.estimated, position, strict=True)
    }
    inputs = assembler.entries(
        _covariance(assembler, calibration.shocks, sizes, Role.SHOCK_STDERR, Role.SHOCK_CORRELATION)
    )
    errors = assembler.entries(
        (k + row, k + column, node)
        for row, column, node in _covariance(
            assembler, calibration.errors, sizes, Role.ERROR_STDERR, Role.ERROR_CORRELATION
        )
    )
    means = []
    for column, variable in enumerate(sample.observed):
        first = Formula(assembler, trends[variable]) * sample.first_time
        first += 0.0 if sample.prefilter else Formula(assembler, levels[variable])
        means += [(0, column, first.node), (1, column, trends[variable])]
    wanted = indices([*measured.model.states, *sample.observed] if measured.lik_init == 2 else [])
    present = ~np.isnan(sample.data)
    varying, kinds = _varying_inputs(assembler, measured, inputs)
    return SampleArrays(
        data=np.ascontiguousarray(np.where(present, sample.data, 0.0)),
        present=np.ascontiguousarray(present, dtype=np.int64),
        presample=sample.presample,
        means=assembler.entries(means),
        inputs=inputs,
        errors=errors,
        first_noise=WIDE_VARIANCE * np.equal.outer(wanted, wanted),
        correlated=any((matrix.rows != matrix.columns).any() for matrix in (inputs, errors)),
        correlation_slack=CORRELATION_SLACK,
        singular_share=SINGULAR_SHARE,
        diffuse=measured.lik_init == 3,
        unseen=UNSEEN,
        negligible=NEGLIGIBLE_COEFFICIENT,
        first_mean=_first_mean(assembler, measured, point, units),
        known=measured.lik_init == 0,
        varying=varying,
        kinds=kinds,
        variance_prior=_variance_prior(prior, sample.data),
        vars=[var(assembler, point)] if var else [],
    )


def _covariance(
    assembler: Assembler, given: Covariance, estimated: dict[tuple[int, ...], Formula], stderr: Role, correlation: Role
) -> Iterator[tuple[int, int, Node]]:
    def constant(value: float) -> Formula:
        return Formula(assembler, assembler.graph.constant(value))

    size = len(given.variances)
    with np.errstate(invalid="ignore"):
        deviations = [
            estimated.get((stderr, i, i), constant(np.sqrt(given.variances[i]))).apply(Op.ABS) for i in range(size)
        ]
    for i, j in product(range(size), repeat=2):
        if i == j:
            yield i, i, (estimated.get((stderr, i, i), deviations[i]) ** 2).node
        elif (key := (correlation, min(i, j), max(i, j))) in estimated:
            yield i, j, (deviations[i] * deviations[j] * estimated[key]).node
        elif given.correlations[i, j] or given.covariances[i, j]:
            yield (i, j, (deviations[i] * deviations[j] * given.correlations[i, j] + given.covariances[i, j]).node)


def _first_mean(
    assembler: Assembler, measured: MeasuredModel, point: Sequence[Node], units: Mapping[int, Node]
) -> Entries:
    """The variables in `units` are in logs."""
    model, given, gaps = measured.model, measured.first_states, []
    if given:
        for variable, node in zip(given.variables.tolist(), assembler.outputs(given.levels, point), strict=True):
            level, usual = Formula(assembler, node), Formula(assembler, point[len(model.parameters) + variable])
            gap = level.apply(Op.DIV, usual).log() if variable in units else level - usual
            gaps.append((0, model.states.tolist().index(variable), gap.node))
    return assembler.entries(gaps)


def _varying_inputs(assembler: Assembler, measured: MeasuredModel, usual: Entries) -> tuple[Entries, Ints]:
    """The shocks' distinct covariances, one above the other, and which of them each period has."""
    if not (sizes := measured.shock_sizes):
        return assembler.entries([]), indices([])
    sizes = sizes[: len(measured.sample.data)]
    patterns, kinds = np.unique(np.stack([sizes.scales, sizes.values], axis=1), axis=0, return_inverse=True)
    pairs = zip(usual.rows.tolist(), usual.columns.tolist(), strict=True)
    covariances = {pair: Formula(assembler, node) for pair, node in zip(pairs, usual.slots.tolist(), strict=True)}
    m, zero, entries = sizes.scales.shape[1], Formula(assembler, assembler.graph.zero), []
    for kind, (scales, values) in enumerate(patterns.tolist()):
        factors = []
        for i, (scale, value) in enumerate(zip(scales, values, strict=True)):
            variance = covariances.get((i, i), zero)
            entries.append((kind * m + i, i, (variance * scale**2 + value**2).node))
            factors.append(variance**-0.5 * value if value and (i, i) in covariances else zero + scale)
        entries += [
            (kind * m + i, j, (each * factors[i] * factors[j]).node) for (i, j), each in covariances.items() if i != j
        ]
    return assembler.entries(entries), indices(kinds.ravel())


def _variance_prior(prior: JointPrior, data: Floats) -> VariancePrior:
    if not prior.endogenous:
        return VariancePrior(np.zeros(0), np.zeros((0, 0)), 0.0)
    centre, precision, peak = sample_variances(data)
    return VariancePrior(centre, np.ascontiguousarray(precision), peak)
