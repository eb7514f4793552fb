"""Notes, warnings and progress. All go to standard error, since standard output holds results only."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dsgecli.errors import Problem

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_collectors: list[list[Problem]] = []
_holders: list[list[str]] = []


def printable(text: str) -> str:
    """Keep a file's text from steering the terminal."""
    return _CONTROL_CHARACTERS.sub("?", text)


def say(text: str, end: str = "\n") -> None:
    if _holders:
        _holders[-1].append(text + end)
    else:
        print(printable(text), end=end, file=sys.stderr, flush=True)


def note(text: str) -> None:
    say(f"note: {text}")


def warn(problem: Problem) -> None:
    """Show a warning, once for each collection that it falls in."""
    if _collectors and problem in _collectors[-1]:
        return
    for collector in _collectors:
        collector.append(problem)
    say(problem.render("warning"))


@contextmanager
def collected_warnings() -> Iterator[list[Problem]]:
    """Also keep the warnings that are shown inside the block."""
    _collectors.append([])
    try:
        yield _collectors[-1]
    finally:
        _collectors.pop()


@contextmanager
def held() -> Iterator[list[str]]:
    """Keep what is said inside the block instead of showing it, as for a trial that will be repeated."""
    outer, _collectors[:] = list(_collectors), []
    _holders.append([])
    try:
        yield _holders[-1]
    finally:
        _holders.pop()
        _collectors[:] = outer


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances a progress bar, which shows on a terminal only."""
    if _holders or not sys.stderr.isatty():
        yield lambda steps: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total)
        yield lambda steps: bar.advance(task, steps)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
