"""Ask one question at each point of a grid."""

import multiprocessing
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby

from dsgecli import messages
from dsgecli.errors import DsgeError, ExplainedError, InputError
from dsgecli.forks import CAN_FORK
from dsgecli.results.answer import Answer
from dsgecli.sampling.workers import available_cores
from dsgecli.state.settings import Reused, Settings
from dsgecli.subcommands.sweeps.grid import Grid

Question = Callable[[Settings], Answer]
Point = tuple[str, ...]

# A run of neighbours starts from the file's own guess. It is this long whatever --jobs is, so no digit depends on that.
_NEIGHBOURS = 20
# Seconds of work that repay starting processes.
_REPAYS_PROCESSES = 0.5 if CAN_FORK else 4.0
_MOST_MESSAGES = 12


@dataclass(frozen=True)
class Outcome:
    """An answer; or the code and the words of the reason that there is none."""

    answer: Answer | None
    code: str = ""
    why: str = ""
    said: tuple[str, ...] = ()


@dataclass
class _Sweep:
    question: Question
    settings: Settings
    grid: Grid
    models: dict[Point, Reused] = field(default_factory=dict)

    def ask(self, point: Point) -> Answer:
        reused = self.models.setdefault(self.grid.model_of(point), Reused())
        return self.question(replace(self.grid.settings_at(point, self.settings), reused=reused))

    def along(self, neighbours: Sequence[Point]) -> list[Outcome]:
        for reused in self.models.values():
            reused.steady_state = None
        return [self._outcome(point) for point in neighbours]

    def _outcome(self, point: Point) -> Outcome:
        with messages.held() as said:
            try:
                return Outcome(self.ask(point), said=tuple(said))
            except DsgeError as error:
                # The search for a cause takes seconds, and the command without --sweep gives it.
                problem = error.verdict if isinstance(error, ExplainedError) else error.problem
                return Outcome(None, problem.code, problem.message)

    def require_good_input(self, points: Sequence[Point]) -> None:
        """Input that is bad at both ends and in the middle is the user's mistake, not a point without an answer."""
        errors = []
        for point in dict.fromkeys([points[0], points[len(points) // 2], points[-1]]):
            try:
                with messages.held():
                    self.ask(point)
            except InputError as error:
                errors.append(error)
                continue
            except DsgeError:
                pass
            return
        raise errors[0]


def outcomes_at(question: Question, settings: Settings, grid: Grid, points: Sequence[Point]) -> list[Outcome]:
    sweep, found = _Sweep(question, settings, grid), list[Outcome]()
    by_model: dict[Point, list[Point]] = {}
    for point in points:
        by_model.setdefault(grid.model_of(point), []).append(point)
    rows = [list(row) for _, row in groupby(points, lambda point: (grid.model_of(point), point[:-1]))]
    runs = [row[first : first + _NEIGHBOURS] for row in rows for first in range(0, len(row), _NEIGHBOURS)]
    with messages.progress("sweeping", len(points)) as tick:
        for outcomes in _mapped(sweep, runs, list(by_model.values())):
            found += outcomes
            tick(len(outcomes))
    distinct = list(dict.fromkeys(text for outcome in found for text in outcome.said))
    for text in distinct[:_MOST_MESSAGES]:
        messages.say(text, end="")
    if distinct[_MOST_MESSAGES:]:
        messages.note(f"{len(distinct) - _MOST_MESSAGES} more messages of single points are not shown")
    return found


def _mapped(sweep: _Sweep, runs: list[list[Point]], by_model: list[list[Point]]) -> Iterator[list[Outcome]]:
    for points in by_model:
        sweep.require_good_input(points)
    began = time.perf_counter()
    yield sweep.along(runs[0])
    seconds_left = (time.perf_counter() - began) * sum(map(len, runs[1:])) / len(runs[0])
    jobs = min(sweep.settings.jobs or available_cores(), len(runs) - 1)
    if jobs < 2 or seconds_left < _REPAYS_PROCESSES:
        yield from map(sweep.along, runs[1:])
        return
    context = multiprocessing.get_context("fork" if CAN_FORK else "spawn")
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (sweep,))
    try:
        yield from pool.map(_along_in_worker, runs[1:])
    finally:
        pool.shutdown(cancel_futures=True)


_of_worker: list[_Sweep] = []


def _start_worker(sweep: _Sweep) -> None:
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    _of_worker.append(sweep)


def _along_in_worker(neighbours: list[Point]) -> list[Outcome]:
    with suppress(KeyboardInterrupt):
        return _of_worker[0].along(neighbours)
    return []
