"""Store a release's runs: `python -m tests.storage.stored.renew COMMIT FORMAT`, from the root of a clone.

For each sampler and each kind of likelihood that the release has, the archive gets a finished results file, and the
checkpoints of the same run stopped on the way.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.likelihood.kinds import KINDS, write_kind

SAMPLERS = ("block", "independent", "mala", "newton", "nuts", "importance", "smc")
# The kinds that older releases have.
FIRST_KINDS = ("kalman", "wide", "diffuse", "prefilter", "loglinear", "bootstrap", "tempered", "steady_state_file")
OLDER_KINDS = {
    "08dce51": FIRST_KINDS,
    "951bc98": [kind for kind in KINDS if "whittle" not in kind and kind != "households"],
}
STOPPING = """
import signal, sys
from dsgecli.cli.main import main
from dsgecli.sampling import checkpoints, workers
try:
    from dsgecli.storage.checkpoints import CheckpointFolder as Folder
except ImportError:
    Folder = checkpoints.Checkpoints
workers.Workers.task_seconds, asked = 0, []
def due(self):
    asked.append(1)
    if len(asked) == 1:
        signal.raise_signal(signal.SIGINT)
    return True
Folder.due = due
sys.exit(main(sys.argv[1:]))
"""


def store_runs(commit, release, folder):
    def dsge(start, path, sampler, output, status):
        size = ["--particles", "100"] if sampler == "smc" else ["--draws", "80"]
        flags = ["--sampler", sampler, *size, "--jobs", "1", "-o", output]
        environment = os.environ | {"PYTHONPATH": str(release)}
        done = subprocess.run(
            [sys.executable, *start, "run", path.name, *flags], cwd=folder, env=environment, capture_output=True
        )
        assert done.returncode == status, (output, done.stderr.decode())

    kinds = OLDER_KINDS.get(commit[:7], KINDS)
    for kind, sampler in [*((kind, "rwmh") for kind in kinds), *(("kalman", sampler) for sampler in SAMPLERS)]:
        path = write_kind(folder, kind)
        dsge(["-m", "dsgecli"], path, sampler, f"{kind}-{sampler}.h5", 0)
        dsge(["-c", STOPPING], path, sampler, f"{kind}-{sampler}-stopped.h5", 130)


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


if __name__ == "__main__":
    commit, version = sys.argv[1:]
    with tempfile.TemporaryDirectory() as release, tempfile.TemporaryDirectory() as runs:
        source = subprocess.run(["git", "archive", commit], capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(source)) as archive:
            archive.extractall(release, filter="data")
        store_runs(commit, Path(release), Path(runs))
        with tarfile.open(Path(__file__).with_name(f"format_{version}_{commit}.tar.xz"), "w:xz") as archive:
            for path in sorted(Path(runs).iterdir()):
                archive.add(path, path.name, filter=anonymous)
