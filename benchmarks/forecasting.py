"""A forecasting round on the medium model: whole commands, over 1,000 draws."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.cases import MEDIUM
from benchmarks.timing import Run, best_of, dsge, show

_ORIGINS = 60


def run() -> None:
    old, new = _vintages()
    model, periods = MEDIUM.problem.model, len(MEDIUM.problem.sample.data)
    policy = next(name for name in ("e_m", "e_r") if name in model.shocks)
    scenarios = {
        "hold": f"rate[1:4] = 0.5\nusing {policy}",
        "guidance": f"rate[1:4] = 0.5\nusing {policy}\nannounced",
        "slump": "dy[1:4] = -0.5",
        "prices": "mean(inflation[1:4]) = 1.2 +- 0.1",
        "strict": "change r_pi = 3",
    }
    for name, text in scenarios.items():
        Path(f"{name}.txt").write_text(text)

    def estimate(data: Path, output: str, seed: int) -> Run:
        flags = ("--sampler", "nuts", "--option", "first_obs=1", "--seed", seed, "-o", output, "--format", "json")
        return replace(MEDIUM, data=data).dsge("estimate", *flags)

    def likelihoods(what: str, *arguments: object, most: float | None = None) -> None:
        baseline, found = MEDIUM.baseline_seconds(0.5), best_of(3, partial(dsge, *arguments))
        show(f"{what}: baseline likelihoods", found.seconds / baseline, f"{found.seconds:.2f} s", most=most)

    estimate(old, "old.h5", 1)
    likelihoods("forecast under 12 conditions", "forecast", "old.h5", "--given", "rate[1:12] = 0.5", most=600)
    likelihoods("news of a quarter", "news", "old.h5", "--data", new, most=600)
    likelihoods("five scenarios", "scenarios", "old.h5", *(f"{name}.txt" for name in scenarios), most=1200)
    at_a_point = ("evaluate", MEDIUM.model, "--from", periods - _ORIGINS + 1)
    likelihoods(f"evaluate {_ORIGINS} origins, one point", *at_a_point, most=400)
    likelihoods(f"evaluate {_ORIGINS} origins, 1,000 draws", "evaluate", "old.h5", "--from", periods - _ORIGINS)
    afresh = sorted(estimate(new, "afresh.h5", seed) for seed in (1, 2, 3))[1]
    update = best_of(3, partial(dsge, "update", "old.h5", "--data", new, "-o", "new.h5", "--format", "json"))
    detail = f"{update.seconds:.2f} s, ESS {_least_ess(update):.0f}; "
    detail += f"afresh {afresh.seconds:.2f} s, ESS {_least_ess(afresh):.0f}"
    share = update.seconds / afresh.seconds if _least_ess(update) >= 400 else float("inf")
    show("update by a quarter: share of a new run by nuts", share, detail, most=0.5)


def _vintages() -> tuple[Path, Path]:
    """The sample without its last quarter, and whole."""
    sample, names = MEDIUM.problem.sample, MEDIUM.problem.model.observed
    dates = sample.dates or range(1, len(sample.data) + 1)
    rows = [",".join(map(str, [date, *row])) for date, row in zip(dates, sample.data.tolist(), strict=True)]
    header = ",".join(["date" if sample.dates else "period", *names])
    paths = Path("old.csv").resolve(), Path("new.csv").resolve()
    for path, kept in zip(paths, (rows[:-1], rows), strict=True):
        path.write_text("\n".join([header, *kept, ""]))
    return paths


def _least_ess(run: Run) -> float:
    return float(min(min(each["ess_bulk"], each["ess_tail"]) for each in json.loads(run.output)["posterior"].values()))
