"""From a model file or a results file to the policies that are compared."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product

import numpy as np

from dsgecli import messages
from dsgecli.errors import COMMAND_LINE, InputError, ModelError
from dsgecli.language.keywords import ESTIMATING, FORESIGHT
from dsgecli.language.policy_commands import DISCOUNT
from dsgecli.language.statements import Command, ModelFile
from dsgecli.model.build import build_model
from dsgecli.model.calibration import Calibration
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.policy.commitment_and_discretion import OpenEconomy
from dsgecli.policy.comparison import Policies, frontier, posterior_losses, side_by_side
from dsgecli.policy.loss import loss_weights
from dsgecli.policy.optimal_rule import best_coefficients, doubts
from dsgecli.policy.rule_problem import RuleProblem
from dsgecli.policy.rule_search import rule_result, simple_rule
from dsgecli.policy.variant import Variant, variant_of
from dsgecli.report.charts import LongNames
from dsgecli.results.answer import Answer
from dsgecli.results.result import Result
from dsgecli.runner.dispatch import run_statement
from dsgecli.runner.loop import run_until
from dsgecli.runner.opening import check_flags
from dsgecli.runner.run import Run
from dsgecli.state.settings import Settings
from dsgecli.state.solving import first_order, steady_state
from dsgecli.state.values import CurrentValues
from dsgecli.storage.file_kind import is_results_file
from dsgecli.subcommands.opening import opened_run, source_of
from dsgecli.subcommands.restoring import restore

_SOLVING = {"stoch_simul", "osr", "perfect_foresight_setup", *ESTIMATING, *FORESIGHT}
_DISCOUNT, _DRAWS, _MOST_STARTS = 0.99, 300, 200


@dataclass(frozen=True)
class Request:
    """`frontier` names the variable whose weight varies; if it is empty, the last one in the loss does."""

    settings: Settings
    variables: Sequence[str] = ()
    weights: Mapping[str, float] = field(default_factory=dict)
    instruments: Sequence[str] = ()
    rules: Sequence[str] = ()
    coefficients: Sequence[str] = ()
    discount: float | None = None
    frontier: str | None = None
    periods: int = 20
    probability: float = 0.9


def policies_at(request: Request, settings: Settings) -> Answer:
    return Answer(compare_policies(replace(request, settings=settings))[0])


def compare_policies(request: Request) -> tuple[list[Result], LongNames]:
    settings, calibrations = request.settings, list[Calibration]()
    stored = restore(settings.model) if settings.model and is_results_file(settings.model) else None
    source = stored.values.source if stored else source_of(settings)
    if "heterogeneity_dimension" in source.keywords:
        build_model(source).refuse_households("a planner (`dsge policy`)")
    listed = (each for each in source.statements if isinstance(each, Command) and each.keyword == "osr_params")
    chosen = request.coefficients or [name.name for each in islice(listed, 1) for name in each.names]
    variant = variant_of(source, request.instruments, request.rules, chosen)
    check_flags(settings, [run := opened_run(variant.source, settings)])
    if stored:
        problem, positions = stored.problem, stored.fitted(count=settings.draws or _DRAWS).positions
        for statement in variant.source.statements[: 2 * len(variant.fresh)]:
            run_statement(run, statement)
        calibrations = [_carried(run.values, problem.model, problem.calibration_at(each)) for each in positions]
        run.change(
            CurrentValues, numbers=_carried(run.values, problem.model, problem.calibration_at(positions.mean(0)))
        )
        run.keep(run.values.at(steady_state(run.values)))
    else:
        run_until(run, ["osr"] if "osr" in source.keywords and not request.rules else _SOLVING, "osr")
    policies = _policies(request, run, source, variant, chosen)

    model, weighted = run.model, np.flatnonzero(policies.weights.any(axis=0))
    shown = (
        model.select_by_flag(request.variables)
        if request.variables
        else np.union1d(weighted, policies.economy.instruments)
    )
    results = [side_by_side(policies, shown, request.periods)]
    if policies.rule and policies.best is not None:
        results.append(rule_result(policies.rule, policies.weights, policies.best))
    if len(calibrations) > 1:
        results.append(posterior_losses(policies, calibrations, request.probability))
    if request.frontier:
        variable = position_of(request.frontier, COMMAND_LINE, model.declared, "a variable")
        if set(weighted) == {variable}:
            raise InputError("planner-problem", "a frontier needs a second variable in the loss", COMMAND_LINE)
        results.append(frontier(policies, variable))
    elif request.frontier is not None and len(weighted) > 1:
        results.append(frontier(policies, weighted[1]))
    return results, {name: symbol.attributes.get("long_name", "") for name, symbol in model.symbols.items()}


def _carried(values: CurrentValues, model: Model, calibration: Calibration) -> Calibration:
    """An estimated model's numbers, for its variant."""
    known = dict(zip(model.parameters, calibration.parameters.tolist(), strict=True)) | dict(values.pinned)
    parameters = np.array([known.get(name, values.value(name)) for name in values.model.parameters])
    guess = values.model.with_auxiliaries(parameters, calibration.guess, calibration.shock_values)
    is_same = model.parameters == values.model.parameters and not model.commitment
    function = (calibration if is_same else values.numbers).steady_state_function
    return replace(calibration, parameters=parameters, guess=guess, steady_state_function=function)


def _policies(request: Request, run: Run, source: ModelFile, variant: Variant, chosen: Sequence[str]) -> Policies:
    for keyword, given in (("optim_weights", run[RuleProblem].weights), ("osr_params_bounds", run[RuleProblem].bounds)):
        for statement in islice((each for each in source.statements if each.keyword == keyword), not given):
            run_statement(run, statement)
    model, discount = run.model, request.discount or run.values.value(DISCOUNT)
    if math.isnan(discount):
        discount = _DISCOUNT
    values = run.values.with_value(DISCOUNT, discount) if DISCOUNT in model.parameters else run.values
    weights = loss_weights(source, values, run[RuleProblem], request.weights)
    economy = OpenEconomy(model, variant.rows, tuple(map(model.declared.index, variant.instruments)), discount)
    free = [name for name in variant.fresh if name not in values.pinned]
    if request.rules and not request.coefficients:
        chosen = [name for name in chosen if model.leaves[name].position in model.needed_parameters]
    for name in chosen:
        position_of(name, COMMAND_LINE, model.parameters, "a parameter")
    calibration = values.at(steady_state(values)).calibration()
    policies = Policies(economy, calibration, weights, has_own=variant.has_rule and not free)
    if not (variant.has_rule and (coefficients := (*chosen, *free))):
        example = f"--rule '{variant.instruments[0]} = a*{model.variables[int(np.argmax(np.diag(weights)))]}'"
        messages.note(f"for the best simple rule, give {'--coefficients' if variant.has_rule else example}")
        return policies
    problem = replace(run[RuleProblem], coefficients=coefficients)
    rule = simple_rule(_determinate(values, free), problem, weights, model.equations[variant.rows[0]].place)
    best = best_coefficients(rule, weights, rule.start)
    for doubt in doubts(rule, weights, best, None):
        messages.warn(doubt)
    return replace(policies, rule=rule, best=best)


def _determinate(values: CurrentValues, names: Sequence[str]) -> CurrentValues:
    """Coefficients that nobody gave start from the first of some usual values at which the model has a solution."""
    for levels in islice(product((0.5, 1.5, 0.1, -0.5), repeat=len(names)), _MOST_STARTS):
        tried = values
        for name, level in zip(names, levels, strict=True):
            tried = tried.with_value(name, level)
        try:
            return tried.solved(first_order(tried))
        except ModelError:
            continue
    return values
