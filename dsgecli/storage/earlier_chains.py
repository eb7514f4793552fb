"""The draws that an estimation carries on from: those of a finished run, or the checkpoints of a stopped one."""

import hashlib
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.errors import InputError, Place, Problem
from dsgecli.plain_values import agree, from_plain, to_plain
from dsgecli.results.record import Draws, Tree
from dsgecli.sampling.checkpoints import Checkpoints
from dsgecli.sampling.pseudo_marginal import NoisyDensity
from dsgecli.sampling.target import SamplerSettings, Target
from dsgecli.storage.checkpoints import CheckpointFolder, read_piece, write_piece
from dsgecli.storage.recording import ROUNDING, Recording
from dsgecli.storage.results_file import read_run
from dsgecli.storage.stored_inputs import changed_since
from dsgecli.storage.trees import pack


def earlier_draws(
    recording: Recording, settings: SamplerSettings, place: Place, *, load_mh_file: bool
) -> tuple[Draws | None, SamplerSettings]:
    """The chains to extend, if any, and the settings with the number of draws to add."""
    replay, output = recording.replay, recording.output
    replayed = replay.estimations[len(recording.estimations) - 1 :] if replay else ()
    if replay and replayed and replayed[0].draws:
        is_last = not any(later.draws for later in replayed[1:])
        return replayed[0].draws, replace(settings, draws=replay.added if is_last else 0)
    if not load_mh_file:
        return None, settings
    earlier = next((each.draws for each in reversed(recording.estimations) if each.draws), None)
    if not earlier and output and output.is_file():
        earlier = read_run(output).draws
    if earlier:
        chains, length, _ = earlier.positions.shape
        messages.note(f"`load_mh_file`: carrying on {chains} `{earlier.sampler}` chains from {length} draws")
        return earlier, settings
    where = f" in {output}" if output else ""
    message = f"`load_mh_file` finds no earlier draws{where}, and Dynare's own chain files are not read"
    if settings.draws == 0:
        raise InputError("no-earlier-draws", message, place, help="make some, with `--draws 20000`")
    messages.warn(Problem("no-earlier-draws", message, place, help="new chains are started instead"))
    return None, settings


def is_drawn_from(draws: Draws, target: Target) -> bool:
    lower, upper = target.density.lower, target.density.upper
    if draws.names != target.names or np.any(draws.positions.min(axis=(0, 1)) < lower):
        return False
    if isinstance(target.density, NoisyDensity):
        return True
    rows = np.linspace(0, draws.positions.shape[1] - 1, 5).astype(int)
    values = target.density.at_each(np.ascontiguousarray(draws.positions[0, rows]))
    inside = np.all(draws.positions.max(axis=(0, 1)) <= upper)
    return bool(inside and np.allclose(values, draws.stats["lp"][0, rows], rtol=ROUNDING, atol=1e-6))


def claim_checkpoints(
    recording: Recording, target: Target, settings: SamplerSettings, earlier: Draws | None, place: Place
) -> tuple[Checkpoints, SamplerSettings]:
    """Those of this very run, and the settings that they were made with."""
    if not recording.partial:
        return Checkpoints(), settings
    folder = recording.partial.sampler_folder(len(recording.estimations))
    settings = _claim(recording, folder, target, settings, earlier, place)
    recording.save_manifest(recording.partial)
    return CheckpointFolder(folder), settings


def _claim(
    recording: Recording, folder: Path, target: Target, settings: SamplerSettings, earlier: Draws | None, place: Place
) -> SamplerSettings:
    record = recording.estimations[-1]
    before = repr(recording.source.statements[: record.statement + 1]).encode(errors="replace")
    run = pack([recording.source.text, recording.settings, settings.draws if earlier else None])[0]
    plan: Tree = {
        "run": hashlib.sha256(run.encode()).hexdigest(),
        "statements": hashlib.sha256(before).hexdigest(),
        "estimation": to_plain(record),
        "settings": to_plain(settings),
        "earlier": earlier.stats["lp"][:, -1].copy() if earlier else None,
        "mode": target.mode,
        "covariance": target.covariance,
        "value": target.density(target.mode),
    }
    stored = read_piece(folder / "plan.npz")
    if stored and stored["run"] == plan["run"] and recording.replay:
        # The steady state may come from a file that the model's text does not show.
        if not agree(stored["value"], target.density(stored["mode"]), ROUNDING):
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
