"""The records that a run of a model file begins with."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.diagnosis.dated_parameters import dated_parameters
from dsgecli.errors import COMMAND_LINE, InputError, did_you_mean
from dsgecli.language.statements import ModelFile
from dsgecli.matlab.folders import Folders
from dsgecli.model.build import build_model
from dsgecli.model.calibration import Calibration, Covariance
from dsgecli.model.model import Model
from dsgecli.model.sizes import size_named
from dsgecli.runner.dispatch import option_names
from dsgecli.runner.refusals import refuse_other_models
from dsgecli.runner.run import Run
from dsgecli.state.files import Files
from dsgecli.state.randomness import Randomness
from dsgecli.state.settings import Reused, Settings
from dsgecli.state.values import CurrentValues, Workspace


def model_of(source: ModelFile) -> Model:
    refuse_other_models(source.statements)
    model = build_model(source)
    for problem in dated_parameters(model):
        messages.warn(problem)
    return model


def new_run(
    source: ModelFile,
    settings: Settings,
    workspace_of: Callable[[Run], Workspace],
    output: Path | None = None,
    *,
    model: Model | None = None,
    folders: Folders | None = None,
) -> Run:
    """The files that the model's own code writes are kept only if the run has an `output`.

    A script gives the `model`, which it keeps from call to call, and its own `folders`.
    """
    reused = settings.reused if settings.reused and settings.reused.source is source else None
    model = model or (reused and reused.model) or model_of(source)
    if reused:
        reused.model = model
    folders = folders or Folders(
        source.folder, keeps=bool(output), output=output and output.parent, search=settings.include_paths
    )
    folders.protect({Path(each.place.file) for each in source.statements if each.place.included_from})
    randomness = Randomness() if settings.seed is None else Randomness(settings.seed, is_pinned=True)
    run = Run(source, settings, model, randomness, Files(source.folder, settings.data, settings.output, folders))
    run.keep(workspace := workspace_of(run))
    numbers = Calibration(
        np.array([settings.parameters.get(name, np.nan) for name in model.parameters]),
        np.zeros(len(model.variables)),
        np.zeros(len(model.shocks)),
        Covariance.zero(len(model.shocks)),
        Covariance.zero(len(model.observed)),
        workspace.steady_state_function(),
    )
    run.keep(CurrentValues(source, model, workspace, settings.parameters, numbers, reused=reused).with_pinned({}))
    if settings.targets or settings.free or "calibration_targets" in source.keywords:
        from dsgecli.runner.calibrating import calibrate

        trial = replace(settings, reused=reused or Reused(source, model))
        run.prepare = partial(calibrate, run, partial(_trial_run, source, trial, workspace_of))
    return run


def _trial_run(
    source: ModelFile, settings: Settings, workspace_of: Callable[[Run], Workspace], free: Mapping[str, float]
) -> Run:
    run = new_run(source, replace(settings, parameters={**settings.parameters, **free}), workspace_of)
    run.prepare = None
    return run


def check_flags(settings: Settings, runs: Sequence[Run], implied: Collection[str] = (), script: str = "") -> None:
    """That each --option and each --set has something to act on."""
    # The implied come first: to know a command's options is to import it.
    keywords = [*implied, *(keyword for run in runs for keyword in run[ModelFile].keywords)]
    for name in settings.options:
        if not any(name in option_names(keyword) for keyword in keywords):
            known = {option for keyword in keywords for option in option_names(keyword)}
            message = f"no command in the file has the option `{name}`"
            raise InputError("unknown-option", message, COMMAND_LINE, help=did_you_mean(name, known))
    for name in (name for name in settings.parameters if not any(size_named(run.model, name) for run in runs)):
        owners = [run.model for run in runs if name in run.model.parameters]
        code = "\n".join([script, *(run[ModelFile].matlab_text for run in runs)])
        is_declared = any(name in run.model.symbols for run in runs)
        if not owners and (is_declared or not re.search(rf"\b{re.escape(name)}\s*=(?!=)", code)):
            hint = did_you_mean(name, [parameter for run in runs for parameter in run.model.parameters])
            raise InputError(
                "unknown-name", f"`{name}` is not a parameter, so it cannot be set", COMMAND_LINE, help=hint
            )
        if any(model.closed_form_sets(name) for model in owners):
            message = f"--set cannot change `{name}`, because `steady_state_model` computes it"
            raise InputError("wrong-kind", message, COMMAND_LINE, help="set what it is computed from instead")
