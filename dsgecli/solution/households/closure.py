"""How the aggregate equations are solved around the households.

The *markets* are the equations that need a sum over households, and the targets. Each leaves one aggregate free:
that is `held` where a parameter is calibrated in its place, and else `sought`. Given those, the `inner` equations
give the prices. What only `reports` on the rest is solved last.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.errors import InputError, ModelError
from dsgecli.model.blocks import Block
from dsgecli.model.graph import Kind
from dsgecli.model.households.setup import Setup
from dsgecli.model.model import Model
from dsgecli.model.operations import Op
from dsgecli.solution.roots import newton, row_scales
from dsgecli.solution.steady_state import SteadyState, search_steady_state, subsystem

_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Closure:
    markets: Ints
    targets: Ints
    held: Ints
    sought: Ints
    inner: Block
    reports: Block


def closure_at(model: Model, setup: Setup, guess: SteadyState) -> Closure:
    """Values that are NaN in the guess are not given. An aggregate that is given is the first to be held or sought."""
    assert model.households is not None
    size, pattern = len(model.variables), model.static_jacobian
    holds = np.zeros((size, size), dtype=bool)
    holds[pattern.rows, pattern.columns[:, 0]] = True
    sums = [total.position for total in model.households.totals]
    core = np.setdiff1d(np.arange(size), [*sums, *model.households.spare_states])
    leaves = model.graph.leaves_in(model.graph.undated(model.price_nodes))
    prices = [leaf.position for leaf in leaves if leaf.kind == Kind.VARIABLE]
    with_sums = core[holds[core][:, sums].any(axis=1)]
    targets = _targets(model, setup, with_sums, _peeled(holds, core, prices, []).equations)
    reports = _peeled(holds, core, prices, targets.tolist())
    rows, variables = np.setdiff1d(core, reports.equations), np.setdiff1d(core, reports.variables)
    markets = np.union1d(np.intersect1d(with_sums, rows), targets)

    is_given, slopes = ~np.isnan(guess.values), _slopes(model, guess)
    is_near = np.asarray(holds[markets].any(axis=0))
    candidates = sorted(variables.tolist(), key=lambda at: (not is_given[at], at not in prices, not is_near[at]))
    held = _left_free(slopes, np.setdiff1d(rows, targets), variables, candidates, len(targets))
    inner_rows = np.setdiff1d(rows, markets)
    free = _left_free(slopes, inner_rows, variables, [*held, *candidates], len(markets))
    # A level that no static equation holds, such as that of prices, may be anything.
    for at in (at for at in held if not is_given[at] and (at in prices or holds[:, at].any())):
        name, freed = model.variables[at], ", ".join(f"`{model.parameters[each.position]}`" for each in setup.free)
        message = f"nothing says what {freed} should be calibrated to"
        remedy = f"give the steady value of an aggregate, such as `{name}`, in `initval`"
        raise InputError("no-calibration-target", message, model.equations[targets[0]].place, help=remedy)
    inner = Block(inner_rows, np.setdiff1d(variables, free))
    return Closure(
        markets, targets, np.array(held, dtype=np.int64), np.array(free[len(held) :], np.int64), inner, reports
    )


def _targets(model: Model, setup: Setup, with_sums: Ints, reporting: Ints) -> Ints:
    """By default the equations with a sum. If those are too many: the ones that do not just report it, or else the
    ones that sum an asset.
    """
    assert model.households is not None
    graph, households = model.graph, model.households
    assets = {households.graph.leaf(Kind.VARIABLE, state) for state in households.states}
    sums = {graph.leaf(Kind.VARIABLE, total.position) for total in households.totals if total.integrand in assets}
    clearing = np.setdiff1d(with_sums, reporting)
    of_assets = clearing[[not sums.isdisjoint(graph.reachable([model.static_nodes[row]])) for row in clearing]]
    choices = [np.array(setup.targets)] if setup.targets else [with_sums, clearing, of_assets]
    if not setup.free:
        return with_sums[:0]
    for rows in choices:
        if len(rows) == len(setup.free):
            return rows
    names = ", ".join(f"`{model.parameters[each.position]}`" for each in setup.free)
    message = (
        f"the free parameters ({names}) need {len(setup.free)} target equation(s), and there are {len(choices[0])}"
    )
    remedy = "name one for each in `calibration_target_equations`, by its `name` tag or its number"
    place = model.equations[choices[0][0] if len(choices[0]) else 0].place
    raise InputError("equation-count", message, place, help=remedy)


def _peeled(holds: Bools, core: Ints, prices: Sequence[int], targets: Sequence[int]) -> Block:
    """Variables that one equation alone holds, and so on back."""
    rows, variables = list[int](), list[int]()
    while True:
        left = np.setdiff1d(core, rows)
        for at in core[holds[np.ix_(left, core)].sum(axis=0) == 1].tolist():
            row = int(left[holds[left, at]][0])
            if at not in prices and row not in targets:
                rows.append(row)
                variables.append(at)
                break
        else:
            return Block(np.array(rows, dtype=np.int64), np.array(variables, dtype=np.int64))


def _slopes(model: Model, guess: SteadyState) -> Floats:
    """At the guess, with unremarkable numbers for what it lacks."""
    size = len(guess.values)
    generic = np.random.default_rng(0).uniform(0.4, 0.9, size)
    for values in (np.where(np.isnan(guess.values), generic, guess.values), generic):
        slopes = model.static_jacobian.matrix(replace(guess, values=values).point, (size, size))
        if np.isfinite(slopes).all():
            break
    return np.nan_to_num(slopes, nan=0.7, posinf=0.7, neginf=0.7)


def _left_free(slopes: Floats, rows: Ints, variables: Ints, candidates: Sequence[int], count: int) -> list[int]:
    """The first candidates that these equations let move, each apart from those before it."""
    matrix = slopes[np.ix_(rows, variables)]
    if matrix.size:
        matrix = matrix / row_scales(matrix)[:, None]
        matrix = matrix / row_scales(matrix.T)
    moves, chosen = scipy.linalg.null_space(matrix, rcond=1e-11) if matrix.size else np.eye(len(variables)), list[int]()
    for at in candidates:
        direction = moves[np.searchsorted(variables, at)]
        if len(chosen) < count and (length := np.linalg.norm(direction)) > 1e-7:
            chosen.append(at)
            moves = moves - np.outer(moves @ direction, direction) / length**2
    return chosen


def solve_block(model: Model, block: Block, steady: SteadyState) -> SteadyState:
    """With the block's variables solved for. Those that are NaN have no guess."""
    if not (len(block.equations) and len(block.variables)):
        return steady
    start = replace(steady, values=np.nan_to_num(steady.values))
    system, values = subsystem(model, start, block.equations, block.variables, _TOLERANCE), steady.values.copy()
    with np.errstate(all="ignore"):
        root = values[block.variables]
        if not np.isnan(root).any() and not np.abs(system.residuals(root)).max() < 1e-14:
            root = newton(system, root)
        if not np.abs(system.residuals(root)).max() < 1e-13 and not system.is_root(root):
            root = _searched(model, block, start)
    values[block.variables] = root
    return replace(steady, values=values)


def _searched(model: Model, block: Block, start: SteadyState) -> Floats:
    """By all the means that an ordinary model has, with the other equations only holding the other variables."""
    graph, everything = model.graph, np.arange(len(model.variables))
    nodes = [node if row in block.equations else graph.zero for row, node in enumerate(model.static_nodes)]
    others = zip(np.setdiff1d(everything, block.equations), np.setdiff1d(everything, block.variables), strict=False)
    for row, at in others:
        nodes[row] = graph.apply(Op.SUB, graph.leaf(Kind.VARIABLE, int(at)), graph.constant(start.values[at]))
    alone = replace(model, static_nodes=tuple(nodes))
    found, is_root = search_steady_state(alone, start, _TOLERANCE, other_starts=True)
    if not is_root:
        residuals = np.nan_to_num(np.abs(model.static_residuals(found.point)), nan=np.inf)[block.equations]
        place = model.static_equations[block.equations[np.argmax(residuals)]].place
        message = "the aggregate equations have no steady state that was found near the guess"
        remedy = "check the equations, and give better values in `initval` or in the guess's `agg`"
        raise ModelError("no-steady-state", message, place, label="this is furthest from holding", help=remedy)
    return found.values[block.variables]
