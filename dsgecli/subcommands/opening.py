"""From a command line to a run in which no statement has been run yet."""

from collections.abc import Collection, Container
from pathlib import Path

from dsgecli.language.parser import read_model_file
from dsgecli.language.statements import ModelFile
from dsgecli.matlab_host.workspace import LazyWorkspace
from dsgecli.runner.opening import check_flags, new_run
from dsgecli.runner.run import Run
from dsgecli.state.settings import Reused, Settings


def open_run(settings: Settings, implied: Collection[str] = (), stop_at: Container[str] = ()) -> Run:
    """`implied` are the keywords whose options the subcommand takes even if the file lacks them.

    A syntax error after the first of the commands in `stop_at` is no error.
    """
    run = opened_run(source_of(settings, stop_at), settings)
    check_flags(settings, [run], implied)
    return run


def source_of(settings: Settings, stop_at: Container[str] = ()) -> ModelFile:
    reused = settings.reused or Reused()
    reused.source = reused.source or read_model_file(settings.model, settings.defines, settings.include_paths, stop_at)
    return reused.source


def opened_run(source: ModelFile, settings: Settings, output: Path | None = None) -> Run:
    return new_run(source, settings, LazyWorkspace, output)
