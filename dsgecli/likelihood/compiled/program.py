"""Prior, steady state, Jacobian and covariances of a posterior, as one program."""

from collections.abc import Mapping, Sequence

import numpy as np

from dsgecli.kernels.density import Program
from dsgecli.kernels.newton import Equations
from dsgecli.kernels.solution import LinearModel, column_starts
from dsgecli.likelihood.compiled.assembler import Assembler, indices
from dsgecli.likelihood.compiled.commitment import commitment_blocks
from dsgecli.likelihood.compiled.discretion import discretionary_model
from dsgecli.likelihood.compiled.prior import log_prior_node
from dsgecli.likelihood.compiled.sample import VarCode, laid_out_sample
from dsgecli.likelihood.compiled.steady_state import steady_state_blocks, traced_blocks
from dsgecli.likelihood.compiled.targets import targeted_blocks
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.model.graph import Node
from dsgecli.model.operations import Op
from dsgecli.priors.estimated import Role
from dsgecli.priors.joint import JointPrior
from dsgecli.solution.first_order import STABILITY_LIMIT
from dsgecli.solution.steady_state import SteadyState
from dsgecli.solution.traced_steady_state import TracedSteadyState


def build_program(
    measured: MeasuredModel, prior: JointPrior, start: SteadyState, var: VarCode | None = None
) -> Program:
    """A numerical steady state is always sought from `start`.

    Where a Python function gives it, the parameters and variables follow the position as inputs.
    """
    model, calibration, assembler = measured.model, prior.calibration, Assembler()
    position = [assembler.unknown() for _ in prior.estimated]
    log_prior = log_prior_node(assembler, prior.estimated, position)
    prior_code = assembler.code([log_prior])

    parameters, shocks = (assembler.constants(calibration.parameters), assembler.constants(calibration.shock_values))
    for quantity, node in zip(prior.estimated, position, strict=True):
        if quantity.role == Role.PARAMETER:
            parameters[quantity.indices[0]] = node
    supplied: list[Node] = []
    blocks: list[Equations] = []
    checked = calibration.check_steady_state
    holds, fails = assembler.graph.one, assembler.graph.zero
    if calibration.targets and not prior.interprets_matlab:
        (holds, fails, *steady), blocks = targeted_blocks(assembler, model, calibration, parameters, shocks, start)
    elif model.commitment and (calibration.steady_state_function or model.closed_form) and not prior.interprets_matlab:
        (holds, fails, *steady), blocks = commitment_blocks(assembler, model, prior, parameters, shocks, start)
    elif isinstance(trace := calibration.steady_state_function, TracedSteadyState):
        (holds, fails, *declared), blocks = traced_blocks(assembler, trace, parameters)
        padding = [assembler.graph.zero] * len(model.meanings)
        steady = [*declared, *assembler.outputs(model.auxiliary_values, [*declared, *padding, *shocks])]
    elif calibration.steady_state_function:
        steady = supplied = [assembler.unknown() for _ in (*model.parameters, *model.variables)]
    elif model.closed_form:
        steady = assembler.outputs(model.closed_form, [*parameters, *assembler.constants(calibration.guess), *shocks])
    else:
        values, blocks = steady_state_blocks(assembler, model, parameters, shocks, start)
        steady, checked = [*parameters, *values], True
    point, levels = [*steady, *shocks], steady[len(parameters) :]
    residuals = assembler.outputs(model.static_residuals, point) if checked else []

    # As `in_logs` has it: an auxiliary variable is in logs if its steady value is positive.
    logged = np.flatnonzero((start.values > 1e-12) | (np.arange(len(levels)) < len(model.declared))).tolist()
    units = {variable: levels[variable] for variable in logged if measured.sample.loglinear}
    levels = [assembler.apply(Op.LOG, node) if variable in units else node for variable, node in enumerate(levels)]
    policies = []
    if model.discretion:
        linear_model, policy, slopes = discretionary_model(
            assembler, model, measured.sample.observed, point, units, calibration.steady_tolerance
        )
        policies, residuals = [policy], [*residuals, *slopes]
    else:
        linear_model = _linear_model(assembler, measured, point, units)
    sample = laid_out_sample(assembler, measured, prior, var, position, point, levels, units)
    matrices = [linear_model.jacobian, sample.means, sample.inputs, sample.errors, sample.first_mean, sample.varying]
    matrices += [matrix for each in policies for matrix in (each.saddle, each.links, each.given)]
    needed = [
        holds,
        fails,
        *point,
        *levels,
        *residuals,
        *(node for matrix in matrices for node in matrix.slots.tolist()),
    ]
    return Program(
        lower=np.array([max(quantity.lower, quantity.prior.low) for quantity in prior.estimated], dtype=float),
        upper=np.array([min(quantity.upper, quantity.prior.high) for quantity in prior.estimated], dtype=float),
        inputs=indices([*position, *supplied]),
        prior_code=prior_code,
        prior=log_prior,
        anchor=np.zeros(0),
        blocks=blocks,
        model_code=assembler.code(needed),
        holds=holds,
        fails=fails,
        slots=assembler.slots(),
        point=indices(point),
        levels=indices(sorted(set(levels) if checked or units else ())),
        residuals=indices(sorted(set(residuals))),
        tolerance=calibration.steady_tolerance,
        policies=policies,
        model=linear_model,
        sample=sample,
    )


def _linear_model(
    assembler: Assembler, measured: MeasuredModel, point: Sequence[Node], units: Mapping[int, Node]
) -> LinearModel:
    """The variables in `units` are measured in those."""
    model, jacobian = measured.model, measured.model.derivatives(1)
    n, m = len(model.variables), len(model.shocks)
    current, lagged, shocks, led = column_starts(n, len(model.states), m)
    places = np.zeros(3 * n + m, dtype=np.int64)
    groups = ((lagged, model.states), (current, n + np.arange(n)), (led, 2 * n + model.forward))
    for first, columns in (*groups, (shocks, 3 * n + np.arange(m))):
        places[columns] = first + np.arange(len(columns))
    nodes = assembler.outputs(jacobian.tape, point)
    for entry, column in enumerate(jacobian.columns[:, 0].tolist()):
        if column < 3 * n and column % n in units:
            nodes[entry] = assembler.apply(Op.MUL, nodes[entry], units[column % n])
    return LinearModel(
        size=n,
        inputs=m,
        lagged=model.states,
        led=model.forward,
        wanted=indices([*model.states, *measured.sample.observed]),
        jacobian=assembler.entries(zip(jacobian.rows, places[jacobian.columns[:, 0]], nodes, strict=True)),
        stability_limit=STABILITY_LIMIT,
    )
