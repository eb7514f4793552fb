"""What the subcommands that solve a model ask of it, in the form that a sweep can repeat."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dsgecli.analysis.filters import Filter
from dsgecli.results.answer import Answer
from dsgecli.results.units import in_units
from dsgecli.state.settings import Settings
from dsgecli.storage.file_kind import is_results_file
from dsgecli.subcommands import solving


def steady(variables: Sequence[str], settings: Settings) -> Answer:
    found, *others = solving.steady_state_of_file(settings, variables)
    return Answer([found], beside=others)


def rules(variables: Sequence[str], with_errors: bool, settings: Settings) -> Answer:
    from dsgecli.commands.stoch_simul.decision_rules import decision_rules, resting_point

    solved = solving.solve_file(settings, variables)
    errors = solving.accuracy_of(solved) if with_errors else []
    return Answer([decision_rules(solved), *resting_point(solved), *errors], solving.steady_state_of(solved))


def responses(
    variables: Sequence[str],
    impulses: Sequence[str],
    units: Mapping[str, str],
    probability: float | None,
    settings: Settings,
) -> Answer:
    if settings.model and is_results_file(settings.model):
        from dsgecli.subcommands.fitting import Request
        from dsgecli.subcommands.with_data import responses_of_results

        options = dict(settings.options)
        periods = options.pop("irf", None)
        request = Request(replace(settings, options=options), variables, probability)
        results = responses_of_results(request, impulses, int(periods) if isinstance(periods, float) else None)
        levels = _stored_levels(settings.model) if "percent" in units.values() else {}
        return Answer([in_units(each, units, levels) for each in results])
    found, *context = solving.responses_of_file(settings, variables, impulses, units)
    solving.note_no_bands(settings, probability)
    return Answer([found], context, [each for each in context if each.key.startswith("irf_")])


def _stored_levels(path: Path) -> dict[str, float]:
    """The steady state at the estimates."""
    from dsgecli.subcommands.restoring import restore

    fitted = restore(path).fitted()
    problem = fitted.problem
    levels = problem.solved_at(fitted.positions.mean(axis=0)).solution.steady.values
    return {} if problem.sample.loglinear else dict(zip(problem.model.variables, levels.tolist(), strict=True))


def moments(variables: Sequence[str], probability: float | None, settings: Settings) -> Answer:
    if settings.model and is_results_file(settings.model):
        from dsgecli.subcommands.fitting import Request
        from dsgecli.subcommands.with_data import moments_of_results

        return Answer(moments_of_results(Request(settings, variables, probability)))
    solved = solving.solve_file(settings, variables)
    solving.note_no_bands(settings, probability)
    return Answer([solving.moments_of(solved)], solving.context_of(solved))


def simulation(variables: Sequence[str], shocks: str | None, settings: Settings) -> Answer:
    path, *context = solving.simulate_file(settings, variables, shocks)
    return Answer([path], context)


def likelihood(settings: Settings) -> Answer:
    from dsgecli.subcommands.loglik import likelihood_of_file

    return Answer([likelihood_of_file(settings)])


def fit(cycle: Filter | None, probability: float | None, settings: Settings) -> Answer:
    from dsgecli.studies.predictive.results import fit_result
    from dsgecli.subcommands.fitting import Request, fitting_of

    return Answer([fit_result(fitting_of(Request(settings, (), probability)).fitted, cycle, settings.seed or 0)])


def identification(settings: Settings) -> Answer:
    from dsgecli.subcommands.identify import identify_file

    return Answer([identify_file(settings)])


def whole_run(command: str, settings: Settings) -> Answer:
    """No results file is written."""
    from dsgecli.subcommands.recorded_runs import NO_OUTPUT, run_recorded

    return Answer(run_recorded(command, settings, lambda result: None, NO_OUTPUT).results)
