"""Work that is shared among copies of this process. The copies inherit all that it holds, so only answers are sent."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from dsgecli import messages
from dsgecli.errors import DsgeError

Task = TypeVar("Task")
Answer = TypeVar("Answer")
# Elsewhere the system's own libraries do not survive a fork.
CAN_FORK = sys.platform == "linux"


def shared_out(work: Callable[[Task], Answer], tasks: Sequence[Task]) -> list[Answer]:
    """This process does the first task, and speaks for all. It does again any that fails in a copy, to say why."""
    import multiprocessing

    from threadpoolctl import threadpool_limits

    context, copies = multiprocessing.get_context("fork"), []
    with threadpool_limits(1):
        try:
            for task in tasks[1:]:
                reader, writer = context.Pipe(duplex=False)
                (process := context.Process(target=_in_copy, args=(work, task, writer))).start()
                writer.close()
                copies.append((process, reader))
            answers = [work(tasks[0])]
            for task, (_, reader) in zip(tasks[1:], copies, strict=True):
                try:
                    answers.append(reader.recv())
                except EOFError:
                    answers.append(work(task))
            return answers
        finally:
            for process, reader in copies:
                process.kill()
                process.join()
                reader.close()


def _in_copy(work: Callable[[Task], Answer], task: Task, writer: Any) -> None:
    with messages.held(), suppress(KeyboardInterrupt, DsgeError, MemoryError):
        writer.send(work(task))
