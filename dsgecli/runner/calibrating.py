"""Calibration to targets. Each trial runs the file anew, so that what it computes from a free name follows it."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.analysis.moments import theoretical_moments
from dsgecli.arrays import Floats
from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.commands.stoch_simul.solved import solve
from dsgecli.errors import COMMAND_LINE, DsgeError, InputError, Problem, did_you_mean
from dsgecli.language.flag_text import equation_in
from dsgecli.language.judgement import text_at
from dsgecli.language.keywords import ESTIMATING, STOCHASTIC
from dsgecli.language.statements import ModelFile, Target, TargetsBlock
from dsgecli.model.calibration import SteadyTargets
from dsgecli.model.sizes import size_named
from dsgecli.model.targets import Moment, target_sides
from dsgecli.runner.loop import COMPUTING, run_to_steady_state, run_until
from dsgecli.runner.run import Run
from dsgecli.solution.targets import values_on_target
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario
from dsgecli.state.settings import Settings
from dsgecli.state.solving import steady_state
from dsgecli.studies.calibrated import calibrated_result

# For a free name that the file gives no value, or a standard deviation of zero.
_FIRST_GUESS, _FIRST_SIZE = 0.5, 0.01
_WITH_MOMENTS = STOCHASTIC | ESTIMATING


def calibrate(run: Run, trial_run: Callable[[Mapping[str, float]], Run]) -> None:
    """Pin the free names at the values that meet the targets."""
    if not (targets := _targets(run)):
        return
    model, names = run.model, tuple(target.free for target in targets)
    places = [target.equation.place for target in targets]
    texts = tuple(map(text_at, places))
    tape, moments = target_sides(model, [target.equation for target in targets])
    sizes = [size_named(model, name, place) for name, place in zip(names, places, strict=True)]

    def sides(values: Floats) -> Floats:
        trial = trial_run(dict(zip(names, values.tolist(), strict=True)))
        if moments:
            return tape(_point_and_moments(trial, moments))
        run_to_steady_state(trial)
        return tape(steady_state(trial.values).point)

    limits = np.transpose([size.limits if size else (-np.inf, np.inf) for size in sizes])
    with messages.held():
        start = _start(trial_run({}), names, moments)
        found = values_on_target(sides, start, names, texts, limits, places[0])
    for at in (at for at in np.flatnonzero(start * found < 0) if not sizes[at]):
        message = f"to meet the targets `{names[at]}` changes its sign, from {start[at]:g} to {found[at]:.6g}"
        messages.warn(Problem("target-changes-sign", message, places[at], help="see that the model still makes sense"))
    steady = None
    if not (moments or any(sizes) or model.households or model.commitment):
        steady = SteadyTargets(names, tuple(map(model.parameters.index, names)), texts, tape)
    values = run.values.with_pinned(dict(zip(names, found.tolist(), strict=True)))
    run.keep(replace(values, calibrated=names, targets=steady))
    run.report(calibrated_result(run.values))


def _targets(run: Run) -> list[Target]:
    """The command line's, and the file's but for those whose free name the command line sets or frees."""
    settings, model = run[Settings], run.model
    if len(settings.targets) != len(settings.free):
        counts = f"{messages.counted(len(settings.targets), 'target')} and {len(settings.free)} free"
        help = "give one name for each, as in --target 'k/y = 10' --target 'n = 0.3' --free beta,psi"
        raise InputError("bad-target", f"there must be as many free names as targets, not {counts}", help=help)
    for name in set(settings.free) & set(settings.parameters):
        raise InputError("bad-target", f"`{name}` is both set and free", COMMAND_LINE)
    equations = [equation_in(text, "--target", model.leaves) for text in settings.targets]
    blocks = (each for each in run[ModelFile].statements if isinstance(each, TargetsBlock))
    targets = [each for block in blocks for each in block.targets]
    targets = [each for each in targets if each.free not in (*settings.free, *settings.parameters)]
    targets += map(Target, settings.free, equations)
    for at, target in enumerate(targets):
        name, place = target.free, COMMAND_LINE if target.free in settings.free else target.equation.place
        if any(name == earlier.free for earlier in targets[:at]):
            raise InputError("bad-target", f"`{name}` is free for two targets", place, help="each needs its own")
        if name not in model.parameters and not size_named(model, name, place):
            hint = did_you_mean(name, model.parameters)
            raise InputError("unknown-name", f"the free name `{name}` is not a parameter", place, help=hint)
        if name in model.parameters and model.closed_form_sets(name):
            message = f"`{name}` cannot be free, because `steady_state_model` computes it"
            raise InputError("wrong-kind", message, place, help="free what it is computed from instead")
    return targets


def _start(run: Run, names: Sequence[str], moments: Sequence[Moment]) -> Floats:
    """The file's own values, as far as it gets without the free ones."""
    with suppress(DsgeError):
        run_until(run, _WITH_MOMENTS if moments else COMPUTING, "steady")
    start = []
    for name in names:
        if size := size_named(run.model, name):
            start.append(size.value_in(run.values.numbers) or _FIRST_SIZE)
        else:
            start.append(_FIRST_GUESS if math.isnan(value := run.values.value(name)) else value)
    return np.array(start)


def _point_and_moments(run: Run, moments: Sequence[Moment]) -> Floats:
    """The moments are the theoretical ones of the file's `stoch_simul`, with its order, filter and logs."""
    statement = run_until(run, _WITH_MOMENTS, "stoch_simul")
    if statement.keyword in ESTIMATING:
        statement = replace(statement, keyword="stoch_simul", options=(), names=())
    options = run.options(StochasticOptions, statement).suited_to(run.model, statement, run[Settings])
    wanted = np.unique([variable for moment in moments for variable in moment.variables])
    solved = solve(run.values, run[Scenario], options, statement.place, wanted, run[Randomness], 1, draws_shocks=False)
    lags, pruning = max(moment.lag for moment in moments), options.pruning or solved.expansion.order == 3
    cycle = options.cycle_filter(statement.place)
    found = theoretical_moments(solved.expansion, wanted, lags, pruning=pruning, cycle=cycle, decompose=False)

    def value_of(moment: Moment) -> float:
        first, last = np.searchsorted(wanted, [moment.variables[0], moment.variables[-1]])
        if moment.kind == "autocorr":
            return float(found.autocorrelation[first, moment.lag - 1])
        by_kind = {"mean": found.mean, "std": found.std, "var": found.std**2, "corr": found.correlation[last]}
        return float(by_kind[moment.kind][first])

    return np.concatenate([solved.steady.point, list(map(value_of, moments))])
