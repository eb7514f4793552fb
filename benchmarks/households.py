"""Models with heterogeneous households, beside sequence-jacobian where that is installed."""

import importlib.util
import json
import os
import sys
import time
import tracemalloc
from collections.abc import Callable
from contextlib import redirect_stderr
from dataclasses import replace
from functools import partial
from io import StringIO
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks.cases import EXAMPLES, Case
from benchmarks.timing import command, seconds_each, show
from dsgecli.estimation.posterior import posterior_of
from dsgecli.runner.dispatch import run_statement
from dsgecli.runner.loop import run_until
from dsgecli.solution.first_order import solve_first_order
from dsgecli.solution.households.economy import Economy, economy_of
from dsgecli.solution.households.grids import grids_at
from dsgecli.solution.responses import impulse_responses
from dsgecli.state.findings import Findings
from dsgecli.state.settings import Settings
from dsgecli.subcommands.opening import open_run

_SHARED = Path(os.environ.get("DSGE_SHARED", EXAMPLES.parent.parent / "shared"))
_MODELS, _PEER = _SHARED / "households", _SHARED / "tools" / "baseline-households"
_GOALS = {"capital": 3, "deficits": 3, "hours": 3, "two_assets": 1}


def _peer_seconds() -> dict[str, dict[str, float]]:
    """SEQUENCE_JACOBIAN_PYTHON names an interpreter that has the package, if this one has not."""
    own = sys.executable if importlib.util.find_spec("sequence_jacobian") else None
    if not (python := os.environ.get("SEQUENCE_JACOBIAN_PYTHON", own)):
        print("sequence-jacobian is not installed, so these are seconds and not ratios; see docs/performance.md")
        return {}
    return json.loads(command([python, _PEER]).output)


def _best(work: Callable[[], object]) -> float:
    """As the peer is timed: the best of three warm runs."""
    times = []
    for _ in range(4):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times[1:])


def _beside(what: str, seconds: float, peer: float, least: float) -> None:
    if peer:
        show(f"{what}: times as fast", peer / seconds, f"{seconds:.3g} s against {peer:.3g} s", least=least)
    else:
        show(f"{what}: milliseconds", 1e3 * seconds)


def _economy(path: Path) -> Economy:
    run = open_run(Settings(path, jobs=1))
    with redirect_stderr(StringIO()):
        run_until(run, ["heterogeneity_solve"], "check")
    return economy_of(run.values.numbers)


def _solve(economy: Economy) -> None:
    """From the file's own guess, with nothing remembered."""
    model = economy.model
    steady = Economy(model, economy.setup, economy.anchor).first.steady
    impulse_responses(solve_first_order(model, steady), np.eye(len(model.shocks)), economy.setup.horizon)


def _path_seconds() -> float:
    """The peer, too, is given its steady state and its Jacobians."""
    run = open_run(Settings(_MODELS / "capital.mod", {"path": "1"}, jobs=1))
    statement, findings = run_until(run, ["perfect_foresight_solver"], "check"), run[Findings]

    def solve() -> None:
        run.keep(findings)
        run_statement(run, statement)

    run.silent = True
    return _best(solve)


def _tenfold(name: str, economy: Economy) -> None:
    households = economy.model.households
    (nodes,), (state,) = grids_at(households, economy.setup, economy.anchor[0]).states, households.state_names
    seconds, megabytes = [], []
    for factor in (1, 10):
        finer = np.interp(np.linspace(0, len(nodes) - 1, factor * len(nodes)), np.arange(len(nodes)), nodes)
        solve = partial(_solve, replace(economy, setup=replace(economy.setup, grids={state: finer}, policies=None)))
        seconds.append(_best(solve))
        tracemalloc.start()
        solve()
        megabytes.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    for what, (few, many), unit in (("time", seconds, "s"), ("memory", megabytes, "MB")):
        show(f"{name}, ten times the points: {what}", many / few, f"{few:.3g} to {many:.3g} {unit}", most=12)


def _estimation(peer: float) -> None:
    case = Case("deficits", _MODELS / "deficits.mod")
    with redirect_stderr(StringIO()):
        problem, slow = case.problem, replace(case, defines={"preferences": "1"}).problem
    _beside("one likelihood of deficits", seconds_each(partial(posterior_of(problem), problem.start)), peer, 30)
    posterior, draws = posterior_of(slow), count(1)
    seconds = seconds_each(lambda: posterior(slow.start * (1 + 0.1 * np.sin(next(draws)))), 4)
    show("a draw that needs a new steady state: milliseconds", 1e3 * seconds)
    case.dsge("loglik")
    run = case.dsge("estimate", "--draws", 40_000, "--format", "json")
    rows = json.loads(run.output)["posterior"].values()
    ess, r_hat = min(min(row["ess_bulk"], row["ess_tail"]) for row in rows), max(row["r_hat"] for row in rows)
    detail, seconds = f"{run.seconds:.1f} s, ESS {ess:.0f}, R-hat {r_hat:.3f}", run.seconds
    seconds = seconds if ess >= 400 and r_hat <= 1.01 else float("inf")
    if peer:
        show("deficits converged: the peer's likelihoods", seconds / peer, detail, most=250)
    else:
        show("deficits converged: seconds", seconds, detail)


def run() -> None:
    if not _MODELS.is_dir():
        economy = _economy(EXAMPLES / "households.mod")
        _beside("the example's steady state, Jacobians and responses", _best(partial(_solve, economy)), 0, 0)
        return _tenfold("the example", economy)
    peer = _peer_seconds()
    for name, goal in _GOALS.items():
        stages = (peer.get(name, {}).get(stage, 0) for stage in ("steady_state", "household_jacobians", "responses"))
        _beside(f"{name}, solved", _best(partial(_solve, _economy(_MODELS / f"{name}.mod"))), sum(stages), goal)
    _beside("the nonlinear path of capital", _path_seconds(), peer.get("capital", {}).get("nonlinear_path", 0), 5)
    _estimation(peer.get("deficits", {}).get("likelihood", 0))
    _tenfold("deficits", _economy(_MODELS / "deficits.mod"))
