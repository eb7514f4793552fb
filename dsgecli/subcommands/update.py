"""`dsge update`: a new results file, with the posterior on new data."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dsgecli import messages
from dsgecli.data.vintages import Vintages
from dsgecli.diagnosis.starting_values import start_result
from dsgecli.errors import COMMAND_LINE, InputError, Place, Problem
from dsgecli.estimation.evidence.estimate import Evidence
from dsgecli.estimation.evidence.importance import from_facts
from dsgecli.estimation.evidence.summary import evidence_result
from dsgecli.estimation.fit import Fit
from dsgecli.estimation.tables import prior_columns
from dsgecli.estimation.updating import update_result, updated_draws
from dsgecli.results.record import Draws, EstimationRecord, RunRecord
from dsgecli.results.result import Result
from dsgecli.sampling.summary import posterior_results
from dsgecli.sampling.target import SamplerSettings
from dsgecli.state.settings import Settings
from dsgecli.storage.recording import checked_output, say_where_results_are
from dsgecli.storage.results_file import write_run
from dsgecli.storage.stored_inputs import settings_to_store
from dsgecli.storage.stored_problem import labelled_data, problem_as_numbers
from dsgecli.studies.stored_fit import StoredFit
from dsgecli.subcommands.other_data import DATA_OPTIONS, on_other_data

# In the order of their precision.
_EVIDENCE = ("smc", "importance", "geweke")


def updated_run(stored: StoredFit, settings: Settings) -> RunRecord:
    """It is written to the settings' output, if they have one. What the old run computed from its draws is left out."""
    assert settings.data is not None
    old, source, output = stored.require_draws(), stored.values.source, _checked(settings.output, stored.path)
    for name in settings.options.keys() - DATA_OPTIONS:
        help = f"it takes {', '.join(sorted(DATA_OPTIONS))}"
        raise InputError("unknown-option", f"`update` has no option `{name}`", COMMAND_LINE, help=help)
    before, convergence = stored.problem, stored.result("convergence")
    if convergence and not convergence.facts["converged"]:
        message = f"the stored draws may mislead the update: {convergence.facts['verdict']}"
        messages.warn(Problem("not-converged", message, Place(str(stored.path))))
    problem = on_other_data(before, settings.data, stored.statement, source, stored.settings.options, settings.options)
    # Were two updates in a row to share their random numbers, the particles' moves would not be independent.
    seed = stored.record.seed + 1 if settings.seed is None else settings.seed
    start = start_result(problem.exact, source, seed, settings.jobs)
    draws = updated_draws(before, old, problem, SamplerSettings(seed=seed, particles=settings.particles), settings.jobs)
    draws = _with_evidence(draws, stored.result("log_marginal_density"))
    probability = convergence.facts.get("hpd_probability") if convergence else None
    results = [
        start,
        update_result(old, draws, Vintages(before.sample, problem.sample).describe()),
        *_summary(Fit(problem, draws=draws), probability if isinstance(probability, float) else 0.9, settings.jobs),
    ]
    estimation = EstimationRecord(
        stored.estimation.statement, 0, labelled_data(problem), problem_as_numbers(problem), draws
    )
    options = {**stored.settings.options, **settings.options}
    command_line = settings_to_store(replace(stored.settings, data=settings.data, options=options), output or Path())
    record = RunRecord(
        "update", source.name, stored.record.model_text, seed, command_line, tuple(results), (estimation,)
    )
    if output:
        write_run(output, record)
        say_where_results_are(settings.output)
    return record


def _checked(output: Path | None, old: Path) -> Path | None:
    if output and output.exists() and old.exists() and output.samefile(old):
        help = "give -o another name, so that the last round can still be made again"
        raise InputError("unwritable-output", f"`update` never replaces the file that it starts from, {old}", help=help)
    if output and not output.parent.is_dir():
        raise InputError("unwritable-output", f"cannot write {output}: there is no folder {output.parent}")
    return output and checked_output(output)


def _with_evidence(draws: Draws, before: Result | None) -> Draws:
    known = [
        name for name in _EVIDENCE if before and name in before.arrays and math.isfinite(before.arrays[name].values)
    ]
    if not (before and known):
        return draws
    value, error = (float(before.arrays[name].values) for name in (known[0], f"std_errors/{known[0]}"))
    carried = Evidence(
        value + draws.facts["log_evidence_change"], math.hypot(error, draws.facts["log_evidence_change_error"])
    )
    return replace(draws, facts={**draws.facts, "log_evidence": carried.value, "log_evidence_error": carried.std_error})


def _summary(fit: Fit, probability: float, jobs: int | None) -> Iterator[Result]:
    assert fit.draws
    posterior, convergence, verdict = posterior_results(
        fit.draws, prior_columns(fit.problem.estimated), probability, jobs
    )
    yield posterior
    if "log_evidence" in fit.draws.facts:
        yield evidence_result({"smc": from_facts(fit.draws.facts)})
    yield convergence
    if verdict.code:
        messages.warn(Problem(verdict.code, verdict.line, help=verdict.remedy))
