"""The subcommands that set a model beside its data, from a model file or from a results file."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli.commands.estimation.analyses import AnalysisOptions
from dsgecli.commands.shock_groups import groups_named
from dsgecli.errors import COMMAND_LINE
from dsgecli.language.statements import ShockGroupsBlock
from dsgecli.results.answer import Answer
from dsgecli.results.result import Result
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.responses_and_moments import moment_results, response_results
from dsgecli.studies.series import Reported, Vocabulary
from dsgecli.studies.smoothing import decomposition_results, smoothed_results
from dsgecli.studies.timeline import Timeline
from dsgecli.subcommands.fitting import Fitting, Request, fitting_of


def smoothed_series(request: Request) -> Answer:
    found = fitting_of(request)
    (fitted, reported), options = _reporting(request, found), found.options
    return Answer(
        smoothed_results(
            fitted, filtered=options.filtered_vars, steps_ahead=options.filter_step_ahead, reported=reported
        )
    )


def decomposition(groups: str | None, request: Request) -> Answer:
    found = fitting_of(request)
    fitted, reported = _reporting(request, found)
    blocks = [each for each in found.source.statements if isinstance(each, ShockGroupsBlock)]
    named = groups_named(fitted.problem.model, blocks, groups, COMMAND_LINE) if groups else None
    return Answer(decomposition_results(fitted, named, reported=reported))


def responses_of_results(request: Request, impulses: Sequence[str], periods: int | None) -> list[Result]:
    found = fitting_of(request)
    fitted, options = _with_variables(found.fitted, request.variables), found.options
    impulses = impulses or (options.irf_shocks if "irf_shocks" in request.settings.options else ())
    return response_results(
        fitted, periods or options.irf or AnalysisOptions.irf, impulses, relative=options.relative_irf
    )


def moments_of_results(request: Request) -> list[Result]:
    found = fitting_of(request)
    fitted, options = _with_variables(found.fitted, request.variables), found.options
    return moment_results(fitted, options.ar, options.conditional_variance_decomposition)


def _with_variables(fitted: FittedModel, names: Sequence[str]) -> FittedModel:
    return replace(fitted, variables=fitted.problem.model.select_by_flag(names))


def _reporting(request: Request, found: Fitting) -> tuple[FittedModel, Reported | None]:
    """With the variables that the series read. Plain variables over the whole sample need no more than that."""
    model, timeline = found.fitted.problem.model, Timeline.of(found.fitted.problem.sample)
    if set(request.variables) <= set(model.declared) and not (request.first or request.last):
        return _with_variables(found.fitted, request.variables), None
    periods = request.window(timeline, range(timeline.length), in_sample=True)
    reported = Vocabulary.of(model, timeline, found.source, request.variables).over(periods)
    read = np.unique(np.concatenate([each.series for each in reported.formulas]))
    return replace(found.fitted, variables=read[read < len(model.declared)]), reported
