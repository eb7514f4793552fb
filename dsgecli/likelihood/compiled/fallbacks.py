"""The draws that compiled code left to the plain route, by reason."""

import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from dsgecli import messages
from dsgecli.kernels.density import Stage

_NOTABLE_SHARE, _NOTABLE_SECONDS = 0.2, 1.0
_REASONS = {
    Stage.SEARCH: "Newton's method did not find the steady state",
    Stage.BRANCH: "the steady-state function took a branch that is not compiled",
    Stage.RESIDUALS: "the steady state did not clearly solve the equations",
    Stage.SOLUTION: "a root was too near the unit circle, or the equations too near singular",
    Stage.FILTER: "the filter met a unit root or nearly collinear observations",
    Stage.GRADIENT: "the gradient had to be found by differences",
}


class Fallbacks:
    def __init__(self) -> None:
        self.counts: Counter[Stage] = Counter()
        self._began, self._seconds = time.perf_counter(), 0.0
        self._lock, self._inside = threading.Lock(), threading.local()

    @contextmanager
    def counting(self, stage: int) -> Iterator[None]:
        """One that is met while another is being settled is part of that."""
        if getattr(self._inside, "is_set", False):
            yield
            return
        began, self._inside.is_set = time.perf_counter(), True
        try:
            yield
        finally:
            self._inside.is_set = False
            with self._lock:
                self.counts[Stage(stage)] += 1
                self._seconds += time.perf_counter() - began

    def say_if_slow(self) -> None:
        share = min(self._seconds / (time.perf_counter() - self._began), 1.0)
        if share > _NOTABLE_SHARE and self._seconds > _NOTABLE_SECONDS:
            lines = [f"{count:,}: {_REASONS[stage]}" for stage, count in self.counts.most_common()]
            head = f"{self.counts.total():,} evaluations took a far slower route, and about {share:.0%} of the time"
            messages.note("\n  ".join([head, *lines]))
