"""Clocks for functions and for whole commands, and the lines that show a figure beside its goal."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

PROJECT = Path(__file__).resolve().parent.parent


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def seconds_each(function: Callable[[], object], budget: float = 1.5) -> float:
    """The median of up to 15 batches that together take about `budget` seconds."""

    def batch(count: int) -> float:
        began = time.perf_counter()
        for _ in range(count):
            function()
        return (time.perf_counter() - began) / count

    function()
    calls = budget / batch(1)
    return statistics.median(batch(max(int(calls / 15), 1)) for _ in range(min(max(int(calls), 3), 15)))


def command(arguments: Sequence[object], environment: Mapping[str, str] | None = None) -> Run:
    """From start to exit, with the peak of resident memory."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        # A child's peak memory starts at its parent's, so a small process stands between them.
        watcher = [sys.executable, "-S", str(Path(__file__).with_name("watcher.py")), *map(str, arguments)]
        variables = {**os.environ, "PYTHONPATH": str(PROJECT), **(environment or {})}
        # An installed package has its bytecode.
        variables.pop("PYTHONDONTWRITEBYTECODE", None)
        status = subprocess.run(watcher, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, env=variables)
        output.seek(0)
        errors.seek(0)
        text, log = output.read(), errors.read()
    if status.returncode:
        sys.exit(f"{' '.join(map(str, arguments))} failed:\n{text[-1000:]}{log[-2000:]}")
    seconds, megabytes = map(float, log.split()[-2:])
    return Run(seconds, megabytes, text)


def dsge(*arguments: object, cache: Path | None = None, source: Path = PROJECT) -> Run:
    environment = {"PYTHONPATH": str(source), **({"DSGE_CACHE_DIR": str(cache)} if cache else {})}
    return command([sys.executable, "-m", "dsgecli", *arguments], environment)


def best_of(count: int, measure: Callable[[], Run]) -> Run:
    return min(measure() for _ in range(count))


def show(what: str, value: float, detail: str = "", *, least: float | None = None, most: float | None = None) -> None:
    goal = ""
    if least is not None:
        goal = f"at least {least:,g}: {'met' if value >= least else 'MISSED'}"
    if most is not None:
        goal = f"at most {most:,g}: {'met' if value <= most else 'MISSED'}"
    print(f"{what:58} {value:9,.{0 if value >= 100 else 2}f}  {goal:24} {detail}".rstrip(), flush=True)
