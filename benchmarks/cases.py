"""The estimation problems that are timed."""

import os
from contextlib import redirect_stderr
from dataclasses import dataclass, field, replace
from functools import cached_property
from io import StringIO
from pathlib import Path

from benchmarks.baseline import baseline_likelihood
from benchmarks.timing import Run, dsge, seconds_each
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.runner.loop import run_until
from dsgecli.state.settings import Settings
from dsgecli.subcommands.loglik import problem_in
from dsgecli.subcommands.opening import open_run

MODELS = Path(__file__).resolve().parent / "models"
EXAMPLES = MODELS.parent.parent / "models"
# The published US series are other people's, and are not kept here. Without them the examples stand in.
_REFERENCE = EXAMPLES.parent.parent / "shared" / "reference"


@dataclass(frozen=True)
class Case:
    name: str
    model: Path
    defines: dict[str, str] = field(default_factory=dict)
    data: Path | None = None

    def dsge(self, command: str, *arguments: object) -> Run:
        defines = [f"-D{name}={value}" for name, value in self.defines.items()]
        return dsge(command, self.model, *defines, *(["--data", self.data] if self.data else []), *arguments)

    def with_simulated_data(self, periods: int) -> "Case":
        path = Path(f"{self.model.stem}-{'-'.join(self.defines.values())}-{periods}.csv").resolve()
        observed = ",".join(open_run(Settings(self.model, self.defines)).model.observed)
        arguments = ["--order", 1, "--periods", periods, "--vars", observed, "--format", "csv"]
        path.write_text(replace(self, data=None).dsge("simulate", *arguments).output)
        return replace(self, data=path)

    @cached_property
    def problem(self) -> EstimationProblem:
        run = open_run(Settings(self.model, self.defines, data=self.data and str(self.data)))
        statement = run_until(run, ["estimation"], "estimation")
        with redirect_stderr(StringIO()):
            return problem_in(run, statement).with_traced_steady_state()

    def baseline_seconds(self, budget: float = 1.5) -> float:
        """Measured anew each time, beside what it is compared with: a shared machine's speed drifts."""
        return seconds_each(baseline_likelihood(self.problem), budget)


def _chosen(name: str, reference: str, example: str) -> Case:
    return Case(name, _REFERENCE / reference if _REFERENCE.is_dir() else EXAMPLES / example)


SMALL = _chosen("small model", "nk_posterior.mod", "new_keynesian.mod")
MEDIUM = _chosen("Smets-Wouters", "sw07_posterior.mod", "smets_wouters.mod")


def listed_files(otherwise: list[Path]) -> list[Path]:
    listed = os.environ.get("DSGE_BENCH_FILES")
    return list(map(Path, Path(listed).read_text().splitlines())) if listed else otherwise
