"""An estimation's draws: made anew, taken up from checkpoints, or added to earlier ones."""

import hashlib
import shlex
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.errors import InputError, Place, Problem
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.statements import Statement
from dsgecli.results.record import Draws, EstimationRecord, Tree
from dsgecli.results.result import Cell
from dsgecli.results.trees import pack
from dsgecli.sampling.checkpoints import read_piece, write_piece
from dsgecli.sampling.pseudo_marginal import NoisyDensity
from dsgecli.sampling.target import SamplerSettings, Target
from dsgecli.tasks.plain_values import agree, from_plain, to_plain
from dsgecli.tasks.sampling_options import SamplingOptions, sampler_settings
from dsgecli.tasks.session import Session
from dsgecli.tasks.stored_problem import labelled_data, problem_as_numbers

# Another processor may round a prior's parameters or a likelihood differently.
_ROUNDING = 1e-9
_MOST_DIVERGING = 0.01


def record_estimation(
    session: Session, statement: Statement, problem: EstimationProblem, dates: Sequence[str] | None
) -> None:
    """Keep the problem for the results file. A resumed run stops here if it is not the one that it began with."""
    statements = session.source.statements
    index = next((index for index, each in enumerate(statements) if each is statement), len(statements))
    record = EstimationRecord(index, len(session.results), labelled_data(problem, dates), problem_as_numbers(problem))
    if stored := replayed_estimation(session, len(session.estimations)):
        if not agree(stored.data.values, record.data.values, _ROUNDING):
            raise changed_since("the data have", statement.place)
        if not (_follows_added_draws(session) or agree(stored.problem, record.problem, _ROUNDING)):
            raise changed_since("the parameters or priors have", statement.place)
    session.estimations.append(record)
    # An older run's draws stay resumable until this one begins to replace them.
    if session.recording and (session.recording.resumable or not session.recording.partial.has_draws()):
        session.recording.save_manifest(session)


def _follows_added_draws(session: Session) -> bool:
    """An estimation after the chains that are being extended starts from their new mean."""
    replay = session.recording.replay if session.recording else None
    return bool(
        replay and replay.added and not any(each.draws for each in replay.estimations[len(session.estimations) :])
    )


def replayed_estimation(session: Session, index: int) -> EstimationRecord | None:
    replay = session.recording.replay if session.recording else None
    return replay.estimations[index] if replay and index < len(replay.estimations) else None


def changed_since(what_has: str, place: Place | None, *, stored_copy: bool = True) -> InputError:
    remedy = "restore the files, or start again with `dsge run`"
    return InputError(
        "changed-since-run",
        f"cannot resume: {what_has} changed since the run began",
        place,
        help=remedy + ("; `--as-stored` resumes with the run's own copy" if stored_copy else ""),
    )


def sample_posterior(
    session: Session, target: Target, options: SamplingOptions, prior_columns: Mapping[str, Sequence[Cell]]
) -> Draws:
    """Get the draws of the estimation last recorded, and report `posterior` and `convergence`."""
    from dsgecli.sampling.summary import posterior_results

    record = session.estimations[-1]
    statements = session.source.statements
    place = statements[min(record.statement, len(statements) - 1)].place
    row_scales = [quantity["jump_scale"] for quantity in record.problem["estimated"]]
    settings = sampler_settings(session, options, target.names, place, row_scales=any(row_scales))
    if settings.particles and settings.sampler != "smc" and not isinstance(target.density, NoisyDensity):
        messages.note("the number of particles has no effect without `smc` or a particle filter")
    if settings.scale and any(row_scales):
        ratios = np.array([(scale or settings.scale) / settings.scale for scale in row_scales])
        target = replace(target, covariance=target.covariance * np.outer(ratios, ratios))

    earlier, settings = _earlier_draws(session, options, settings, place)
    if earlier and not _is_drawn_from(earlier, target):
        raise InputError(
            "changed-since-run",
            "the model, the priors or the data have changed, so the earlier chains cannot be extended",
            place,
            help="restore them, or start new chains: use `dsge run`, without `load_mh_file`",
        )
    draws = earlier if earlier and settings.draws == 0 else _sampled(session, target, settings, earlier, place)
    session.estimations[-1] = replace(record, draws=draws)

    posterior, convergence, verdict = posterior_results(
        draws, prior_columns, options.mh_conf_sig, session.settings.jobs, options.geweke_interval
    )
    session.report(posterior)
    session.report(convergence)
    if verdict.code:
        output = str(session.recording.partial.output) if session.recording else "FILE"
        remedy = verdict.remedy.replace("FILE", shlex.quote(output))
        if verdict.more_draws and any(each.keyword == "estimation" for each in statements[record.statement + 1 :]):
            remedy = f"raise this estimation's `mh_replic` by about {2 * verdict.more_draws}"
        messages.warn(Problem(verdict.code, verdict.line, help=remedy))
    if (share := draws.kept_stat("diverging").mean() if "diverging" in draws.stats else 0) > _MOST_DIVERGING:
        remedy = "take shorter steps: --option \"posterior_sampler_options=('target_acceptance', 0.95)\""
        messages.warn(
            Problem("divergences", f"{share:.1%} of the trajectories diverged, which biases the draws", help=remedy)
        )
    return draws


def _earlier_draws(
    session: Session, options: SamplingOptions, settings: SamplerSettings, place: Place
) -> tuple[Draws | None, SamplerSettings]:
    """The chains to extend, if any, and the settings with the number of draws to add."""
    from dsgecli.results.store import read_run

    recording, count = session.recording, len(session.estimations)
    stored = replayed_estimation(session, count - 1)
    if stored and stored.draws and recording and recording.replay:
        is_last = not any(later.draws for later in recording.replay.estimations[count:])
        return stored.draws, replace(settings, draws=recording.replay.added if is_last else 0)
    if not options.load_mh_file:
        return None, settings
    earlier = next((each.draws for each in reversed(session.estimations) if each.draws), None)
    if not earlier and recording and recording.partial.output.is_file():
        earlier = read_run(recording.partial.output).draws
    if earlier:
        chains, length, _ = earlier.positions.shape
        messages.note(f"`load_mh_file`: carrying on {chains} `{earlier.sampler}` chains from {length} draws")
        return earlier, settings
    where = f" in {recording.partial.output}" if recording else ""
    message = f"`load_mh_file` finds no earlier draws{where}, and Dynare's own chain files are not read"
    if settings.draws == 0:
        raise InputError("no-earlier-draws", message, place, help="make some, with `--draws 20000`")
    messages.warn(Problem("no-earlier-draws", message, place, help="new chains are started instead"))
    return None, settings


def _is_drawn_from(draws: Draws, target: Target) -> bool:
    lower, upper = target.density.lower, target.density.upper
    if draws.names != target.names or np.any(draws.positions.min(axis=(0, 1)) < lower):
        return False
    if isinstance(target.density, NoisyDensity):
        return True
    rows = np.linspace(0, draws.positions.shape[1] - 1, 5).astype(int)
    values = target.density.at_each(np.ascontiguousarray(draws.positions[0, rows]))
    inside = np.all(draws.positions.max(axis=(0, 1)) <= upper)
    return bool(inside and np.allclose(values, draws.stats["lp"][0, rows], rtol=_ROUNDING, atol=1e-6))


def _sampled(session: Session, target: Target, settings: SamplerSettings, earlier: Draws | None, place: Place) -> Draws:
    from dsgecli.sampling.run import sample

    folder, scheduler = None, session.settings.scheduler
    if scheduler and session.steady_state_function:
        message = "a steady state from MATLAB cannot be sent to a cluster's workers"
        raise InputError("unsupported-option", message, place, help="drop --scheduler, or write `steady_state_model`")
    if session.recording:
        folder = session.recording.partial.sampler_folder(len(session.estimations))
        settings = _claim(session, folder, target, settings, earlier, place)
        session.recording.save_manifest(session)
    return sample(
        target, settings, jobs=session.settings.jobs, scheduler=scheduler, checkpoints=folder, earlier=earlier
    )


def _claim(
    session: Session, folder: Path, target: Target, settings: SamplerSettings, earlier: Draws | None, place: Place
) -> SamplerSettings:
    """Leave in the folder only pieces of this very run, and return the settings that they were made with."""
    record = session.estimations[-1]
    before = repr(session.source.statements[: record.statement + 1]).encode(errors="replace")
    run = pack(
        [session.source.text, session.recording and session.recording.settings, settings.draws if earlier else None]
    )[0]
    plan: Tree = {
        "run": hashlib.sha256(run.encode()).hexdigest(),
        "statements": hashlib.sha256(before).hexdigest(),
        "estimation": to_plain(record),
        "settings": asdict(settings),
        "earlier": earlier.stats["lp"][:, -1].copy() if earlier else None,
        "mode": target.mode,
        "covariance": target.covariance,
        "value": target.density(target.mode),
    }
    stored = read_piece(folder / "plan.npz")
    if stored and stored["run"] == plan["run"] and session.recording and session.recording.replay:
        # The steady state may come from a file that the model's text does not show.
        if not agree(stored["value"], target.density(stored["mode"]), _ROUNDING):
            raise changed_since("the posterior has", place, stored_copy=False)
        if not agree(stored["earlier"], plan["earlier"]):
            raise changed_since("the chains being extended have", place, stored_copy=False)
        resumed: SamplerSettings = from_plain(SamplerSettings, stored["settings"], place)
        return resumed
    if any(folder.glob("piece-*")):
        if stored and agree({**stored, "run": plan["run"]}, plan):
            write_piece(folder / "plan.npz", plan)
            messages.note(f"taking up the draws that an unfinished run left in {folder.parent}")
            return settings
        messages.note(f"discarding the draws in {folder.parent}, which are from a different run")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    write_piece(folder / "plan.npz", plan)
    return settings
