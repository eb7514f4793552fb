"""Long commands beside the same in the first release, which is taken from this repository's history."""

import json
import subprocess
import tarfile
from io import BytesIO
from pathlib import Path

from benchmarks.cases import MEDIUM, MODELS
from benchmarks.timing import PROJECT, Run, dsge, show

_FIRST_RELEASE = "08dce51"


def _extracted() -> Path | None:
    try:
        archive = subprocess.check_output(["git", "-C", PROJECT, "archive", _FIRST_RELEASE])
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall("release", filter="data")
    return Path("release").resolve()


def _compare(what: str, release: Path, most: float, *arguments: object) -> tuple[Run, Run]:
    """Today's runs stand on both sides of the release's, since a shared machine's speed drifts."""
    before, theirs, after = (dsge(*arguments, source=source) for source in (PROJECT, release, PROJECT))
    seconds = (before.seconds + after.seconds) / 2
    detail = f"{seconds:.1f} s and {after.megabytes:,.0f} MB, {theirs.seconds:.1f} s and {theirs.megabytes:,.0f} MB"
    show(f"{what}: over the release's time", seconds / theirs.seconds, detail, most=most)
    return after, theirs


def run() -> None:
    if (release := _extracted()) is None:
        return print("the first release is not in this copy's history")
    # These compile the kernels. The release's run comes last, since both can read what it stores.
    for source in (PROJECT, release):
        dsge("estimate", MEDIUM.model, "--sampler", "nuts", "-o", "draws.h5", source=source)
    _compare(f"{MEDIUM.name}, its report", release, 1 / 3, "report", "draws.h5")
    smc = ("estimate", MEDIUM.model, "--sampler", "smc", "--format", "json", "-o", "smc.h5")
    for whose, each in zip(("today", "release"), _compare(f"{MEDIUM.name} by SMC", release, 1 / 4, *smc), strict=True):
        print(f"  log marginal density, {whose}: {json.loads(each.output)['log_marginal_density']['smc']:.2f}")
    _compare("dsge irf on 500 countries", release, 1 / 10, "irf", MODELS / "countries.mod", "-DN=500")
