"""Run statements. One that fails makes its targets unknown, and the run goes on."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

from dsgecli import messages
from dsgecli.errors import InputError, ModelError, Place, Problem
from dsgecli.matlab.assignment import assign, forget, listed_targets
from dsgecli.matlab.control import run_block
from dsgecli.matlab.display import displayed
from dsgecli.matlab.effects import UNPREDICTABLE, calls_by_name
from dsgecli.matlab.evaluation import evaluate_all
from dsgecli.matlab.failures import (
    PYTHON_FAILURES,
    InternalError,
    JumpSignal,
    MatlabError,
    RaisedError,
    StatementError,
    Unknown,
    UnknownValueError,
    UnsupportedError,
)
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.frames import Callee, Frame
from dsgecli.matlab.functions import Functions
from dsgecli.matlab.graphics.canvas import Canvas
from dsgecli.matlab.host import Host
from dsgecli.matlab.library.lookup import built_in, is_harmless
from dsgecli.matlab.limits import MAX_CALL_DEPTH, STEPS_PER_COMMAND, Budget, LimitError, allowed_steps
from dsgecli.matlab.programs import program_of_text
from dsgecli.matlab.syntax import (
    Assign,
    Block,
    Declare,
    Embedded,
    Evaluate,
    Jump,
    Matrix,
    Node,
    Program,
    Target,
    Unreadable,
    called_name,
)
from dsgecli.matlab.values import EMPTY, Struct, Value


class Interpreter:
    def __init__(self, host: Host, folders: Folders, built_in: Callable[[str], Callee | None] = built_in) -> None:
        self.host, self.folders = host, folders
        self.functions = Functions(lambda name: self.host.function(name), folders, built_in)
        self.budget = Budget(allowed_steps())
        self.canvas = Canvas()
        self.globals: Struct = {}
        self.base: Frame = Frame(self, {})
        # Functions without which the run would mean something else, so that no doubt about their calls is borne.
        self.essential: Collection[str] = ()
        self.place = Place("")
        self.open_tries = 0
        self.last_error = ""
        self.timer = time.monotonic()
        # For the closing notes: the functions that were skipped, and the statements that failed.
        self.skipped: Counter[str] = Counter()
        self.failures: dict[Place | None, Unknown] = {}
        self.after_assignment: Callable[[Assign, Frame], None] | None = None
        self._depth = 0
        # A steady state file runs the same few `eval`s at every draw.
        self._parsed = lru_cache(maxsize=8192)(program_of_text)
        self.serve(host)

    def serve(self, host: Host) -> None:
        """From now on this host's variables are the global ones."""
        self.host = host
        for name in host.variables:
            self.base.shared[name] = name
            self.base.variables.pop(name, None)

    def run(self, program: Program) -> None:
        """Run a model file or a script in the base workspace."""
        self.base.functions = program.functions
        with self.entered():
            if lost := self.run_body(program.body, self.base):
                self.host.doubt(lost)

    @contextmanager
    def entered(self) -> Iterator[None]:
        """The door for callers outside: whatever ends the run leaves through it as an InputError."""
        try:
            with np.errstate(all="ignore"):
                yield
        except RaisedError as error:
            raise InputError("matlab-error", error.cause, error.place or self.place) from None
        except (LimitError, RecursionError, MemoryError) as error:
            causes = {RecursionError: "the MATLAB code is nested too deeply", LimitError: str(error)}
            cause = causes.get(type(error), "the MATLAB code needs more memory than there is")
            more = "DSGE_MATLAB_STEPS=N allows N steps; " if "steps" in cause else ""
            raise InputError("matlab-limit", cause, self.place, help=f"{more}docs/matlab.md lists the limits") from None

    @contextmanager
    def afresh(self) -> Iterator[None]:
        """With the whole budget of steps, and out of the reach of any `try`."""
        spent, tries, self.budget.spent, self.open_tries = self.budget.spent, self.open_tries, 0, 0
        try:
            yield
        finally:
            self.budget.spent, self.open_tries = spent, tries

    @contextmanager
    def calling(self) -> Iterator[None]:
        self.budget.spend(3)
        if self._depth >= MAX_CALL_DEPTH:
            raise LimitError(f"calls are nested beyond the limit of {MAX_CALL_DEPTH}")
        place = self.place
        self._depth += 1
        try:
            yield
        except StatementError as error:
            error.place = error.place or self.place
            self.place = place
            raise
        finally:
            self._depth -= 1
        self.place = place

    def parse(self, text: str) -> Program:
        self.budget.spend(len(text) // 10)
        return self._parsed(text, self.place)

    def run_body(self, body: Sequence[Node], frame: Frame) -> Unknown | None:
        """Run a function or script to its end or its `return`; say why, if it cannot be followed so far."""
        try:
            self.execute(body, frame)
        except JumpSignal as jump:
            return jump.uncertain
        return None

    def execute(self, nodes: Sequence[Node], frame: Frame) -> None:
        for node in nodes:
            self.place = node.place
            self.budget.spend()
            if type(node) is Assign or type(node) is Evaluate:
                self._simple(node, frame)
                continue
            match node:
                case Block():
                    run_block(node, frame)
                case Embedded():
                    self._embedded(node)
                case Jump(keyword):
                    raise JumpSignal(keyword)
                case Declare():
                    self._declare(node, frame)
                case Unreadable():
                    self._unreadable(node, frame)

    def absorb(self, error: StatementError) -> Unknown:
        """The unknown value that a failure leaves, unless it is one that stops the run or reaches a `catch`."""
        error.place = error.place or self.place
        if isinstance(error, RaisedError) or (isinstance(error, MatlabError) and self.open_tries):
            raise error
        if isinstance(error, InternalError) and error.place not in self.failures:
            messages.warn(Problem("matlab-bug", error.cause, error.place, help=error.help))
        if not isinstance(error, UnknownValueError):
            self.failures.setdefault(error.place, error.unknown)
        return error.unknown

    def lose_track(self, why: Unknown, frame: Frame) -> None:
        """Something that was not run might have changed the model, and any variable of this workspace."""
        self.host.doubt(why)
        if frame is not self.base:
            raise JumpSignal("return", why)

    def require_inessential(self, nodes: Iterable[Node], why: Unknown) -> None:
        for name in self.essential:
            if calls_by_name(nodes, name):
                raise why.error(f"cannot tell whether `{name}` runs, or on what", self.place)

    def _simple(self, node: Assign | Evaluate, frame: Frame) -> None:
        try:
            if isinstance(node, Assign):
                self._assign(node, frame)
                return self.after_assignment(node, frame) if self.after_assignment else None
            return self._evaluate(node, frame)
        except StatementError as error:
            why = self.absorb(error)
        except PYTHON_FAILURES as error:
            why = self.absorb(InternalError(error))
        self.require_inessential([node], why)
        name = called_name(node.value)
        is_call = bool(name) and not frame.has(name)
        if isinstance(node, Assign):
            for target in node.targets:
                forget(target, why, frame)
        elif is_call and (name in UNPREDICTABLE or not self.functions.find(name, frame.functions)):
            if name in ("load", "run"):
                frame.unloaded = frame.unloaded or why
            self.lose_track(why, frame)
        if is_call and name in self.host.changing_functions:
            self.host.doubt(why)

    def _assign(self, node: Assign, frame: Frame) -> None:
        targets = node.targets
        if node.in_brackets:
            targets = tuple(single for target in targets for single in listed_targets(target, frame))
        values = evaluate_all(node.value, frame, None, len(targets))
        if len(values) < len(targets):
            raise MatlabError(f"this gives {len(values)} values, and {len(targets)} are asked for")
        deletes = type(node.value) is Matrix and not node.value.rows and not node.value.cells
        for target, value in zip(targets, values, strict=False):
            if target.name != "~":
                assign(target, value, frame, deletes)
                if node.shown:
                    self._show(target.name, value if not target.steps else frame.peek(target.name))

    def _evaluate(self, node: Evaluate, frame: Frame) -> None:
        name = called_name(node.value)
        for value in evaluate_all(node.value, frame, None, 0):
            if not frame.has(name):
                frame.set(name := "ans", value)
            if node.shown:
                self._show(name, value)

    def _show(self, name: str, value: Value | None) -> None:
        if value is not None and not isinstance(value, Unknown):
            self.print(displayed(value, name))

    def print(self, text: str) -> None:
        self.budget.spend(20 + len(text) // 5)
        self.host.show(text)

    def _embedded(self, node: Embedded) -> None:
        self.budget.spend(10 if node.statement.keyword == "assignment" else STEPS_PER_COMMAND)
        try:
            self.host.run(node.statement)
        except ModelError as error:
            if not self.open_tries:
                raise
            raise RaisedError(error.problem.message, node.place) from error

    def _declare(self, node: Declare, frame: Frame) -> None:
        for name in node.names:
            key = name if node.keyword == "global" else f"{frame.name}.{name}"
            frame.shared[name] = key
            frame.unaliased.discard(name)
            self.globals.setdefault(key, frame.variables.pop(name, EMPTY))

    def _unreadable(self, node: Unreadable, frame: Frame) -> None:
        if not node.names and is_harmless(node.opening):
            self.skipped[node.opening] += 1
            return
        why = self.absorb(UnsupportedError(node.cause))
        for name in node.names:
            forget(Target(name), why, frame)
        if not node.names:
            self.lose_track(why, frame)
