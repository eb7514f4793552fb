"""`dsge welfare`: a model's welfare before and after a change."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.data.grid import quoted
from dsgecli.diagnosis.kinks import crossed_kink
from dsgecli.diagnosis.undefined_terms import named_values, steady_value
from dsgecli.errors import COMMAND_LINE, InputError, ModelError, Problem
from dsgecli.language.expressions import Expression, Name, names_in
from dsgecli.language.flag_text import formula_in
from dsgecli.language.keywords import STOCHASTIC
from dsgecli.language.statements import ModelFile
from dsgecli.model.build import build_model
from dsgecli.model.declarations import position_of
from dsgecli.model.graph import Kind
from dsgecli.model.model import Model
from dsgecli.model.planner_problem import objective_of
from dsgecli.policy.best_within_bounds import highest
from dsgecli.policy.equivalents import Economy
from dsgecli.policy.utility import Utility, utility_of
from dsgecli.policy.welfare_results import welfare_result
from dsgecli.policy.welfare_validity import doubts
from dsgecli.report.formulas import symbols_of
from dsgecli.results.answer import Answer
from dsgecli.runner.refusals import refuse_other_models
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.perturbation import perturb
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.solution.steady_state import SteadyState
from dsgecli.state.settings import Reused, Settings
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues
from dsgecli.studies.calibrated import with_calibrated
from dsgecli.subcommands.opening import source_of
from dsgecli.subcommands.solving import values_to_solve


@dataclass(frozen=True)
class Request:
    """The formulas are as typed. `bounds` are those of the coefficients whose best values are sought."""

    utility: str | None = None
    discount: str | None = None
    consumption: tuple[str, ...] = ()
    changes: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    measure: str = "conditional"
    probability: float | None = None


def welfare_of_file(request: Request, settings: Settings) -> Answer:
    settings = replace(settings, reused=(reused := settings.reused or Reused()))
    source = source_of(settings, STOCHASTIC)
    reused.model = reused.model or model_with_utility(source, request)
    before, values = _economy(request, settings)
    context = with_calibrated([], values)
    if not (request.changes or request.bounds):
        warn_of_doubts(values.model, before)
        return Answer([welfare_result([before.both])], context)
    # A policy changes the economy, so what was calibrated before it stays.
    kept = replace(settings, parameters=values.pinned, targets=(), free=())

    def changed(changes: Mapping[str, float]) -> tuple[Economy, CurrentValues]:
        parameters = {**kept.parameters, **request.changes, **changes}
        return _economy(request, replace(kept, parameters=parameters), before.start)

    def criterion(levels: Floats) -> float:
        try:
            with messages.held():
                economy, _ = changed(dict(zip(request.bounds, levels.tolist(), strict=True)))
        except ModelError:
            return math.nan
        return sign * economy.welfare(request.measure)

    best, sign = {}, -1 if not request.utility and np.trace(before.utility.at(before.start).curvature) > 0 else 1
    if request.bounds:
        start, (lower, upper) = (
            np.array(list(map(values.value, request.bounds))),
            np.array([*request.bounds.values()]).T,
        )
        best = dict(zip(request.bounds, highest(criterion, start, lower, upper).tolist(), strict=True))
    after, values = changed(best)
    warn_of_doubts(values.model, before, after)
    tell_what_else_moves(values.model, before, after, {*request.changes, *best})
    return Answer([welfare_result(compared(before, after), best, request.bounds)], context)


def compared(before: Economy, after: Economy) -> list[Floats]:
    """Welfare before and after, by each measure, and the consumption equivalents if consumption is named."""
    if before.utility.consumption and before.discount != after.discount:
        message = "the change moves the discount factor, so the two sums cannot be compared"
        raise InputError("bad-utility", message, COMMAND_LINE, help="give --discount a number")
    welfare = after.both
    return [before.both, welfare, *([before.equivalents(welfare)] if before.utility.consumption else [])]


def model_with_utility(source: ModelFile, request: Request) -> Model:
    declared = {symbol.name for symbol in symbols_of(source.statements, "var", "varexo", "varexo_det", "parameters")}
    utility = formula_in(request.utility, "--utility", declared) if request.utility else objective_of(source)
    if utility is None:
        help = "give one period's utility, as in --utility 'log(c) - n^2/2' --discount beta --consumption c"
        raise InputError("bad-utility", "the file has no `planner_objective`", COMMAND_LINE, help=help)
    refuse_other_models(source.statements)
    model = build_model(source, utility=utility)
    model.refuse_households("`dsge welfare`")
    return model


def economy_at(
    request: Request, model: Model, first: FirstOrder, covariance: Floats, start: SteadyState | None = None
) -> Economy:
    steady, utility = first.steady, _utility(model, request.consumption)
    if not math.isfinite(utility.at(steady).level):
        help = "look for a log or a power of something that is not positive there, or a parameter with no value"
        raise ModelError("bad-utility", "the utility has no value at the steady state", help=help)
    return Economy(perturb(model, first, covariance, 2), utility, _discount(request, model, steady), start or steady)


def _economy(request: Request, settings: Settings, start: SteadyState | None = None) -> tuple[Economy, CurrentValues]:
    values, options = values_to_solve(settings)
    first = first_order(values, options.qz_criterium)
    return economy_at(request, values.model, first, values.calibration().shocks.matrix, start), values


def warn_of_doubts(model: Model, *economies: Economy) -> None:
    warn_of_ignored_constraints(model, "this welfare")
    kinks = [crossed_kink(model, each.solution.first, each.solution.covariance) for each in economies]
    problems = [*(problem for each in economies for problem in doubts(model, each)), *filter(None, kinks)]
    for problem in dict.fromkeys(problems):
        messages.warn(problem)


def tell_what_else_moves(model: Model, before: Economy, after: Economy, changed: Collection[str]) -> None:
    """A file that calibrates itself does so again after the change, which may leave other preferences."""
    assert model.utility is not None
    old, new = (each.solution.first.steady.parameters for each in (before, after))
    differ = np.flatnonzero(~np.isclose(old, new, 1e-9, 1e-14, equal_nan=True))
    moved = {model.parameters[at]: at for at in differ if model.parameters[at] not in changed}
    in_utility = {leaf.position for leaf in model.graph.leaves_in([model.utility]) if leaf.kind == Kind.PARAMETER}
    if weights := [name for name, at in moved.items() if at in in_utility]:
        message = f"the file computes {quoted(weights)} anew after the change, so the two utility functions differ"
        help = "to compare like with like, give such a parameter a number, or calibrate it with --target and --free"
        messages.warn(Problem("utility-changes", message, help=help))
    if others := [name for name in moved if name not in weights]:
        messages.note(f"the change also moves {quoted(others)}, which the file computes")


@lru_cache(maxsize=4)
def _utility(model: Model, consumption: Sequence[str]) -> Utility:
    return utility_of(model, [formula_in(text, "--consumption", model.leaves) for text in consumption])


@lru_cache(maxsize=4)
def _discount_formula(model: Model, text: str | None) -> Expression:
    if text:
        formula = formula_in(text, "--discount", model.leaves)
        for name in names_in(formula):
            position_of(name.name, name.place, model.parameters, "a parameter")
        return formula
    if not model.planner:
        raise InputError("bad-utility", "the discount factor is missing", COMMAND_LINE, help="add --discount beta")
    return Name(model.parameters[model.planner.discount], 0, model.planner.place)


def _discount(request: Request, model: Model, steady: SteadyState) -> float:
    formula = _discount_formula(model, request.discount)
    if not 0 < (discount := steady_value(formula, named_values(model, steady))) < 1:
        message = f"the discount factor is {discount:g}, and must lie between 0 and 1"
        raise InputError("bad-utility", message, formula.place)
    return discount
