"""An estimated model beside other data than its own."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from dsgecli import messages
from dsgecli.commands.estimation.likelihood import LikelihoodOptions, sample_of
from dsgecli.data.dates import Period
from dsgecli.data.grid import Grid
from dsgecli.data.observations import Observations, read_observations
from dsgecli.data.sample import Sample
from dsgecli.errors import COMMAND_LINE, InputError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.options import read_options
from dsgecli.language.statements import Command, ModelFile, OptionValue, Statement

# These say how a file is read, and which of its periods.
_READING, _CUTTING = {"xls_sheet", "xls_range", "logdata"}, {"first_obs", "nobs", "last_obs"}
DATA_OPTIONS = _READING | _CUTTING


def on_other_data(
    problem: EstimationProblem,
    data: str | Grid,
    statement: Statement,
    source: ModelFile,
    earlier: Mapping[str, OptionValue],
    flags: Mapping[str, OptionValue],
) -> EstimationProblem:
    """From the sample's first period to the file's last, unless the `flags` cut it.

    The file is read as the `statement` and the `earlier` flags read theirs.
    """
    old, model = problem.sample, problem.model
    statements = [*(each for each in source.before(statement) if each.keyword == statement.keyword), statement]
    given = [option for each in statements for option in each.options if option.name in _READING]
    overrides = {name: value for name, value in earlier.items() if name in _READING}
    overrides |= {name: value for name, value in flags.items() if name in DATA_OPTIONS}
    options = read_options(LikelihoodOptions, "estimation", (), overrides, given)
    options = replace(options, presample=old.presample, prefilter=old.prefilter, loglinear=old.loglinear)
    if isinstance(options.first_obs, tuple) or isinstance(options.nobs, tuple):
        raise InputError("bad-option-value", "this takes one sample, not a range of them", COMMAND_LINE)
    whole = read_observations(data, Path(), model.observed, None, sheet=options.xls_sheet, cell_range=options.xls_range)
    first = _first_date(old)
    whole = whole.dated(first and first.later(1 - old.first_obs)).until(options.last_obs, COMMAND_LINE)
    read = whole.sample(
        options.first_obs if "first_obs" in flags else _same_start(old, whole), options.nobs, COMMAND_LINE
    )
    messages.note(read.describe())
    sample = sample_of(Command(keyword="estimation", place=COMMAND_LINE), options, model, read)
    later = _periods_later(old, sample)
    measured = problem.likelihood.measured
    if later and (measured.first_states or (measured.shock_sizes and later < 0)):
        feature = "`filter_initial_state`" if measured.first_states else "`heteroskedastic_shocks`"
        raise InputError(
            "data-sample", f"under {feature} these data must begin when the estimation's did", COMMAND_LINE
        )
    measured = replace(measured, shock_sizes=measured.shock_sizes and measured.shock_sizes[later:])
    sample = replace(sample, first_obs=old.first_obs + later, announced=old.announced)
    return replace(problem, likelihood=replace(problem.likelihood, measured=measured)).on(sample)


def _first_date(sample: Sample) -> Period | None:
    return Period.from_label(sample.dates[0]) if sample.dates else None


def _same_start(old: Sample, whole: Observations) -> int:
    if not (old.dates and whole.dates):
        return old.first_obs
    return whole.dates.index(old.dates[0]) + 1 if old.dates[0] in whole.dates else 1


def _periods_later(old: Sample, new: Sample) -> int:
    """Trends and unusual shocks keep their dates."""
    before, after = _first_date(old), _first_date(new)
    if not (before and after):
        return new.first_obs - old.first_obs
    if before.frequency != after.frequency:
        message = f"these data begin in {after.label}, which is another frequency than the estimation's {before.label}"
        raise InputError("data-sample", message, COMMAND_LINE)
    return after.ordinal - before.ordinal
