"""What the command line adds to a model file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dsgecli.arrays import Floats
from dsgecli.data.grid import Grid
from dsgecli.language.statements import ModelFile, OptionValue
from dsgecli.model.model import Model
from dsgecli.plain_values import stored_as


@dataclass
class Reused:
    """What a sweep or a search carries from one run of a file to the next."""

    source: ModelFile | None = None
    model: Model | None = None
    steady_state: Floats | None = None


@stored_as(
    "model defines include_paths parameters options data seed sampler draws chains particles filter strict "
    "targets free",
    left_out="output jobs scheduler sweeps versus reused",
)
@dataclass(frozen=True)
class Settings:
    """`model` is None for standard input. `parameters` are --set, and `options` are --option and its short forms."""

    model: Path | None = None
    defines: Mapping[str, str] = field(default_factory=dict)
    include_paths: tuple[Path, ...] = ()
    parameters: Mapping[str, float] = field(default_factory=dict)
    options: Mapping[str, OptionValue] = field(default_factory=dict)
    # A table stands here if Python gave one in place of a file.
    data: str | Grid | None = None
    output: Path | None = None
    seed: int | None = None
    jobs: int | None = None
    scheduler: str | None = None
    sampler: str | None = None
    draws: int | None = None
    chains: int | None = None
    particles: int | None = None
    filter: str | None = None
    strict: bool = False

    targets: tuple[str, ...] = ()
    free: tuple[str, ...] = ()
    # As typed after --sweep, and the model files to lay over this one.
    sweeps: tuple[str, ...] = ()
    versus: tuple[Path, ...] = ()
    reused: Reused | None = None
