"""Runs parallel chains: hands out the work, gathers the draws, tunes between windows and saves checkpoints."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace

import numpy as np

from dsgecli.errors import InputError
from dsgecli.messages import progress
from dsgecli.plain_values import from_plain, to_plain
from dsgecli.results.record import Draws, Tree, empty_positions
from dsgecli.sampling.checkpoints import Checkpoints
from dsgecli.sampling.coordinates import Coordinates
from dsgecli.sampling.interrupts import deferred_interrupt
from dsgecli.sampling.kernel import ChainState, Kernel, Segment
from dsgecli.sampling.starts import first_states
from dsgecli.sampling.stepping import advance
from dsgecli.sampling.target import FreeStart, SamplerSettings, Target
from dsgecli.sampling.tuning import thinned, tuned_covariance, windows
from dsgecli.sampling.verdict import has_converged
from dsgecli.sampling.workers import Workers

# A run until convergence gives up at this many times its first length.
_LONGEST_RUN = 15


def run_chains(
    kind: type[Kernel],
    target: Target,
    settings: SamplerSettings,
    workers: Workers,
    checkpoints: Checkpoints,
    earlier: Draws | None,
) -> Draws:
    chains = _Chains(kind, target, settings, checkpoints, earlier and kind.unfinish(earlier))
    with deferred_interrupt() as stop, progress("sampling", settings.chains * chains.length) as tick:
        tick(sum(state.step for state in chains.states))
        try:
            chains.run(workers, stop, tick)
        finally:
            chains.save()
            checkpoints.flush()
    return chains.kernel.finish(chains.draws())


class _Chains:
    kernel: Kernel
    states: list[ChainState]

    def __init__(
        self,
        kind: type[Kernel],
        target: Target,
        settings: SamplerSettings,
        checkpoints: Checkpoints,
        earlier: Draws | None,
    ) -> None:
        self.names, self.settings, self.checkpoints = target.names, settings, checkpoints
        self.length = kind.default_draws if settings.draws is None else settings.draws
        if earlier:
            self.warmup, self.length = earlier.warmup, self.length + earlier.positions.shape[1]
        else:
            share = 0.5 if kind.longest_warmup else settings.burn_in
            self.warmup = min(int(share * self.length), kind.longest_warmup or self.length)
        self.until_converged = kind.runs_until_converged and settings.draws is None
        self._allocate(kind, _LONGEST_RUN * self.length if self.until_converged else self.length)
        saved = self._recover(earlier)
        if saved:
            self.kernel = kind(target.density, settings, Coordinates(saved["lower"], saved["upper"]), self.warmup)
            self.states = [from_plain(ChainState, state) for state in saved["chains"]]
        else:
            start = FreeStart(Coordinates.identity(len(self.names)), target.mode, target.covariance)
            if kind.is_unconstrained and target.free_start:
                start = target.free_start()
            self.kernel = kind(target.density, settings, start.coordinates, self.warmup)
            self.states = first_states(self.kernel, start.centre, start.covariance)
        self.windows_done: int = saved["windows_done"] if saved else 0
        self.steps_saved = [state.step for state in self.states]

    def _allocate(self, kind: type[Kernel], length: int) -> None:
        shape = (self.settings.chains, length)
        try:
            self.positions = empty_positions(*shape, len(self.names))
            self.stats = {name: np.empty(shape, dtype) for name, dtype in kind.stats.items()}
        except (MemoryError, ValueError):
            size = 8e-9 * shape[0] * shape[1] * (len(self.names) + 1)
            raise InputError(
                "too-large",
                f"{shape[0]:,} chains of {shape[1]:,} draws need {size:,.0f} GB of memory, more than there is",
                help="ask for fewer; `--sampler nuts` needs far fewer for the same precision",
            ) from None

    def _recover(self, earlier: Draws | None) -> Tree | None:
        """Put back the draws made before, and return the state that they ended in."""
        state = None
        if earlier:
            state = earlier.state
            for chain, positions in enumerate(earlier.positions):
                stats = {name: values[chain] for name, values in earlier.stats.items()}
                self._store(chain, len(positions), Segment(positions, stats))
        for piece in self.checkpoints.load():
            state = piece["state"]
            for chain, segment in zip(state["chains"], piece["segments"], strict=True):
                self._store(chain["chain"], chain["step"], Segment(**segment))
        return state

    def _store(self, chain: int, end: int, segment: Segment) -> None:
        rows = slice(end - len(segment.positions), end)
        self.positions[chain, rows] = segment.positions
        for name, values in self.stats.items():
            values[chain, rows] = segment.stats[name]

    def _state(self) -> Tree:
        return {
            "chains": [to_plain(state) for state in self.states],
            "lower": self.kernel.coordinates.lower,
            "upper": self.kernel.coordinates.upper,
            "windows_done": self.windows_done,
        }

    def save(self) -> None:
        steps = [state.step for state in self.states]
        if steps == self.steps_saved:
            return
        segments = [
            {
                "positions": self.positions[chain, first:end],
                "stats": {name: values[chain, first:end] for name, values in self.stats.items()},
            }
            for chain, (first, end) in enumerate(zip(self.steps_saved, steps, strict=True))
        ]
        self.checkpoints.save_in_background({"state": self._state(), "segments": segments})
        self.steps_saved = steps

    def draws(self) -> Draws:
        settings, positions = self.settings, self.positions[:, : self.length]
        stats = {name: values[:, : self.length] for name, values in self.stats.items()}
        return Draws(settings.sampler, self.names, positions, stats, self.warmup, to_plain(settings), self._state())

    def run(self, workers: Workers, stop: list[bool], tick: Callable[[int], None]) -> None:
        tuning = self.settings.scale is None
        if tuning and self.settings.adapt_covariance:
            for window in windows(self.warmup, self.kernel.first_window)[self.windows_done :]:
                self._run_until(window.stop, True, workers, stop, tick)
                if stop:
                    return
                history = np.ascontiguousarray(self.positions[:, thinned(window)])
                tuned = tuned_covariance(self.states, self.kernel.coordinates.free(history))
                if self.kernel.best_acceptance() is None:
                    tuned = [replace(new, scale=old.scale) for old, new in zip(self.states, tuned, strict=True)]
                self.states = tuned
                self.windows_done += 1
        self._run_until(self.warmup, tuning, workers, stop, tick)
        self._run_until(self.length, False, workers, stop, tick)
        while self.until_converged and not stop and self.length < self.positions.shape[1]:
            if has_converged(self.draws().kept):
                return
            self.length = min(self.length + (self.length - self.warmup) // 4, self.positions.shape[1])
            self._run_until(self.length, False, workers, stop, tick)

    def _run_until(
        self, end: int, tuning: bool, workers: Workers, stop: list[bool], tick: Callable[[int], None]
    ) -> None:
        running: set[Future[tuple[ChainState, Segment]]] = set()

        def carry_on(state: ChainState) -> None:
            if state.step < end and not stop:
                running.add(workers.submit(advance, self.kernel, state, end, tuning, workers.task_seconds))

        for state in self.states:
            carry_on(state)
        while running and not stop:
            for future in workers.finished(running):
                running.remove(future)
                state, segment = future.result()
                carry_on(state)
                self._store(state.chain, state.step, segment)
                self.states[state.chain] = state
                tick(len(segment.positions))
            if self.checkpoints.due():
                self.save()
