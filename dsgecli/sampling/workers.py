"""Who does a sampler's work: threads here, or the workers of a cluster."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

Answer = TypeVar("Answer")


def available_cores() -> int:
    """Those that this process may use, which under a batch system are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    # How long a task should take: short enough for checkpoints and Ctrl-C, long beside the cost of sending it.
    task_seconds = 0.25

    def __init__(self, executor: Executor) -> None:
        self.executor = executor

    def submit(self, function: Callable[..., Answer], shared: object, *arguments: Any) -> Future[Answer]:
        """Start `function(shared, *arguments)`. Many tasks have the same `shared`, which may be large."""
        return self.executor.submit(function, shared, *arguments)

    def finished(self, futures: Collection[Future[Answer]]) -> set[Future[Answer]]:
        """Wait briefly for some of the tasks to end."""
        return wait(futures, timeout=0.2, return_when=FIRST_COMPLETED).done

    def map(
        self, function: Callable[..., Answer], shared: object, tasks: Sequence[tuple[Any, ...]], stop: list[bool]
    ) -> list[Answer]:
        """In the tasks' order. Raises KeyboardInterrupt once `stop` holds anything."""
        futures = [self.submit(function, shared, *arguments) for arguments in tasks]
        running = set(futures)
        while running:
            if stop:
                raise KeyboardInterrupt
            running -= self.finished(running)
        return [future.result() for future in futures]


@contextmanager
def local_workers(jobs: int | None = None) -> Iterator[Workers]:
    executor = ThreadPoolExecutor(jobs or available_cores(), thread_name_prefix="sampler")
    # BLAS's own threads would compete with these, and their number would change the rounding.
    with threadpool_limits(1):
        try:
            yield Workers(executor)
        finally:
            executor.shutdown(cancel_futures=True)
