"""Trace a MATLAB steady-state function in the parameters that are estimated."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.matlab.failures import PYTHON_FAILURES, Unknown, UnknownValueError, UnsupportedError, UnsupportedFormError
from dsgecli.matlab.frames import Call, Callee
from dsgecli.matlab.host import Host
from dsgecli.matlab.indexing import select, store
from dsgecli.matlab.interpreter import Interpreter
from dsgecli.matlab.library.files import load
from dsgecli.matlab.library.registry import adapted
from dsgecli.matlab.library.workspace import matching
from dsgecli.matlab.limits import LimitError
from dsgecli.matlab.values import Struct, Value, as_struct, as_text, as_texts, column, known
from dsgecli.matlab_host.host import Bridge
from dsgecli.model.derivatives import Differentiator
from dsgecli.model.graph import Kind, Leaf, Node
from dsgecli.model.model import sparse_derivatives
from dsgecli.model.tape import Tape
from dsgecli.model.tracing.functions import traced_built_in
from dsgecli.model.tracing.recorder import Recorder, Search
from dsgecli.model.tracing.traced import nodes_of, traced
from dsgecli.solution.traced_steady_state import RootSearch, TracedSteadyState

# Runs the function from a guess, and gives the parameters and then the variables; or None if it reports a failure.
Evaluation = Callable[[Interpreter, Value | None], Sequence[Value] | None]


class _TracingHost(Host):
    """Holds copies of Dynare's structures and of the files that are saved, so that a trace changes nothing."""

    def __init__(self, bridge: Bridge) -> None:
        super().__init__()
        self._bridge, self.variables = bridge, bridge.variables
        self.structures: Struct = {}
        self.saved: dict[str, Struct] = {}

    def read(self, name: str) -> Value:
        return self.structures[name] if name in self.structures else self._bridge.read(name)

    def write(self, name: str, value: Value) -> None:
        self.structures[name] = value

    def doubt(self, why: Unknown) -> None:
        raise UnknownValueError(why)

    def show(self, text: str) -> None:
        pass

    def random_generator(self) -> "np.random.Generator":
        raise UnsupportedError("it draws random numbers")

    def function(self, name: str) -> Callee | None:
        own: dict[str, Callable[..., Value | None]] = {"set_param_value": self._set, "get_param_by_name": self._get}
        if name in (own := own | {"save": self._save, "load": self._load}):
            return adapted(own[name], takes_call=True)
        is_pure = name in ("dynare_version", "ver_less_than", "add_auxiliary_variables_to_steadystate")
        return self._bridge.function(name) if is_pure else None

    def _index(self, name: Value) -> list[Value]:
        return [self._bridge.state.model.parameters.index(as_text(name).strip()) + 1.0]

    def _get(self, call: Call, name: Value) -> Value:
        return select(as_struct(self.read("M_"))["params"], self._index(name))

    def _set(self, call: Call, name: Value, value: Value) -> None:
        model = as_struct(self.read("M_"))
        self.write("M_", model | {"params": store(model["params"], self._index(name), value)})

    def _save(self, call: Call, name: Value = "matlab", *words: Value) -> None:
        patterns = [word for each in words for word in as_texts(each)]
        if {"-struct", "-append", "-ascii"} & set(patterns):
            raise UnsupportedFormError
        names = matching(list(call.frame.variables), [word for word in patterns if word[:1] != "-"] or ["*"])
        self.saved[Path(as_text(name)).stem] = {key: call.frame.get(key) for key in names}  # type: ignore[misc]

    def _load(self, call: Call, name: Value, *patterns: Value) -> Value | None:
        if (stored := self.saved.get(Path(as_text(name)).stem)) is None:
            return load(call, name, *patterns)
        chosen = {key: stored[key] for key in matching(list(stored), list(map(as_text, patterns)) or ["*"])}
        for key, value in () if call.outputs else chosen.items():
            call.frame.set(key, value)
        return chosen if call.outputs else None


def trace(bridge: Bridge, evaluate: Evaluation, parameters: Floats, free: Ints, guess: Floats) -> TracedSteadyState:
    """Raises a StatementError, with its place, if the function's own path cannot be followed."""
    recorder, host, real = Recorder(), _TracingHost(bridge), bridge.interpreter
    graph, count = recorder.graph, len(parameters)
    interpreter = Interpreter(host, real.folders, cache(partial(traced_built_in, recorder)))
    given = [
        graph.leaf(Kind.PARAMETER, at) if at in free else graph.constant(value) for at, value in enumerate(parameters)
    ]

    model = bridge.state.model
    instruments = np.array(model.commitment.instruments if model.commitment else (), dtype=np.int64)

    def traced_guess() -> Value | None:
        """A planner's instruments are the unknowns of the first search, which the planner's conditions will solve."""
        if not len(instruments):
            return None
        nodes = np.array([graph.constant(level) for level in guess[: len(model.declared)]])
        nodes[instruments] = recorder.search(lambda: (guess[instruments], guess[instruments]), list).unknowns
        return traced(recorder, column(guess[: len(nodes)]), nodes)

    def run() -> list[Node] | None:
        interpreter.globals, interpreter.base.variables = dict(real.globals), dict(real.base.variables)
        interpreter.base.shared, interpreter.base.functions = dict(real.base.shared), real.base.functions
        host.saved = {}
        host.structures = {"M_": as_struct(bridge.read("M_")) | {"params": traced(recorder, column(parameters), given)}}
        with interpreter.afresh(), np.errstate(all="ignore"):
            try:
                parts = evaluate(interpreter, traced_guess())
            except (*PYTHON_FAILURES, LimitError, RecursionError) as error:
                raise UnsupportedError(str(error), interpreter.place) from None
        if parts is None:
            return None
        nodes = [node for part in parts for node in nodes_of(recorder, known(part)).ravel(order="F").tolist()]
        return nodes[: count + len(model.own)]

    merged = recorder.explore(run)

    def place_of(leaf: Leaf) -> int:
        return leaf.position + count * (leaf.kind == Kind.VARIABLE)

    def tape(nodes: Sequence[Node]) -> Tape:
        return graph.tape(nodes, count + len(recorder.roots), place_of)

    def taped(search: Search) -> RootSearch:
        columns = {graph.leaves[node]: at for at, node in enumerate(search.unknowns)}
        entries = Differentiator(graph).next_order(
            [(row, (), node) for row, node in enumerate(search.residuals)], columns.get
        )
        unknowns = np.array(list(map(place_of, columns)))
        return RootSearch(
            unknowns, tape(search.residuals), sparse_derivatives(entries, 1, tape), search.root, search.start
        )

    kept = [
        at not in free and graph.constants.get(node) == parameters[at] for at, node in enumerate(merged.outputs[:count])
    ]
    outputs = tape([merged.holds, merged.fails, *merged.outputs])
    return TracedSteadyState(
        parameters,
        np.flatnonzero(kept),
        tuple(map(taped, recorder.searches)),
        outputs,
        recorder.is_complete,
        instruments=tuple(instruments.tolist()),
    )
