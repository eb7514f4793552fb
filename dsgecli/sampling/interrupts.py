"""Ctrl-C and SIGTERM, taken at a moment when the work can be saved."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_stop_signals(action: Callable[[], None]) -> Iterator[None]:
    """Within the block, a signal to stop calls `action`. One that is ignored, as under nohup, stays so."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    previous = {
        number: signal.signal(number, lambda *_: action())
        for number in numbers
        if signal.getsignal(number) not in (signal.SIG_IGN, None)
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def deferred_interrupt() -> Iterator[list[bool]]:
    """Yield a list that a signal makes true. The block should then end, and KeyboardInterrupt follows."""
    asked: list[bool] = []
    with on_stop_signals(lambda: asked.append(True)):
        yield asked
    if asked:
        raise KeyboardInterrupt
