"""Draw a long page's charts in a second process, while this one computes the next."""

import multiprocessing
import signal
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress

from dsgecli import messages
from dsgecli.report.charts import Chart, Sketch
from dsgecli.sampling.workers import available_cores

# Fewer panels than this are drawn before another process would have started.
_MANY_PANELS = 30


def drawn_as_they_come(charts: Iterable[Chart | Sketch], draw: Callable[[Chart | Sketch, str], str]) -> list[str]:
    """`draw` also takes a number that tells the charts apart, as text."""
    taken: list[tuple[Chart | Sketch, Future[str] | None]] = []
    pool, panels = None, 0
    try:
        for number, chart in enumerate(charts):
            panels += len(chart.panels) if isinstance(chart, Chart) else 0
            if not pool and panels >= _MANY_PANELS and available_cores() > 1:
                context, ignored = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
                pool = ProcessPoolExecutor(1, context, signal.signal, ignored)
            # An author's figure may give a warning, which belongs to this process.
            taken.append(
                (chart, _submitted(pool, draw, chart, str(number)) if pool and isinstance(chart, Chart) else None)
            )
        # From the end, since the other process works from the start.
        drawn = []
        with messages.progress("drawing", len(taken)) as tick:
            for number, (chart, future) in reversed(list(enumerate(taken))):
                drawn.append(_finished(chart, future, draw, str(number)))
                tick(1)
        return drawn[::-1]
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def _submitted(
    pool: ProcessPoolExecutor, draw: Callable[[Chart, str], str], chart: Chart, salt: str
) -> Future[str] | None:
    with suppress(OSError, BrokenProcessPool):
        return pool.submit(draw, chart, salt)
    return None


def _finished(
    chart: Chart | Sketch, future: Future[str] | None, draw: Callable[[Chart | Sketch, str], str], salt: str
) -> str:
    if future and not future.cancel():
        with suppress(BrokenProcessPool):
            return future.result()
    return draw(chart, salt)
