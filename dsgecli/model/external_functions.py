"""The author's `external_function`, traced into the graph. Its derivatives are then exact, so none is read."""

import re
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from dsgecli.errors import InputError, Place
from dsgecli.language.statements import ModelFile
from dsgecli.matlab.failures import PYTHON_FAILURES, StatementError, UnsupportedError
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.host import Host
from dsgecli.matlab.interpreter import Interpreter
from dsgecli.matlab.limits import LimitError
from dsgecli.matlab.values import known
from dsgecli.model.graph import Graph, Kind, Node
from dsgecli.model.operations import Op
from dsgecli.model.tracing.functions import traced_built_in
from dsgecli.model.tracing.recorder import Recorder
from dsgecli.model.tracing.traced import nodes_of, traced

_ADDED_PATH = re.compile(r"""^\s*addpath[\s('"]+([^'"();\n]+)""", re.MULTILINE)
# Every branch is followed, from the first of these arguments that the function accepts.
_TRIAL_VALUES = (0.5, 2.0, -0.5)


class _QuietHost(Host):
    def show(self, text: str) -> None:
        pass

    def random_generator(self) -> "np.random.Generator":
        raise UnsupportedError("it draws random numbers")


def external_call(source: ModelFile, graph: Graph, name: str, operands: Sequence[Node], place: Place) -> Node:
    search = [source.folder / folder.strip() for folder in _ADDED_PATH.findall(source.matlab_text)]
    folders = Folders(source.folder, search=search)
    failures = []
    for trial in _TRIAL_VALUES:
        try:
            own, result = _trace(folders, name, [graph.constants.get(node) for node in operands], trial)
        except (StatementError, *PYTHON_FAILURES, LimitError, RecursionError) as error:
            failures.append(error)
            continue
        image = {node: operands[leaf.position] for node, leaf in own.leaves.items()}
        for node in own.reachable([result]):
            if node in own.constants:
                image[node] = graph.constant(own.constants[node])
            elif node in own.operations:
                operation, a, b = own.operations[node]
                image[node] = graph.apply(operation, image[a], image[b])
        return image[result]
    consequence = f"the external function `{name}` cannot be turned into a formula"
    if isinstance(failures[0], StatementError):
        raise failures[0].unknown.error(consequence, place)
    hint = "write it out, with `#` definitions"
    raise InputError("unsupported-command", f"{consequence}: {failures[0]}", place, help=hint)


def _trace(folders: Folders, name: str, constants: Sequence[float | None], trial: float) -> tuple[Graph, Node]:
    recorder = Recorder()
    graph = recorder.graph
    interpreter = Interpreter(_QuietHost(), folders, cache(partial(traced_built_in, recorder)))
    arguments = {
        f"{name}_{at}": traced(recorder, trial + at / 64, [graph.leaf(Kind.PARAMETER, at)]) if value is None else value
        for at, value in enumerate(constants)
    }
    call = interpreter.parse(f"{name}_value = {name}({', '.join(arguments)});")

    def run() -> list[Node]:
        interpreter.base.variables = dict(arguments)
        with interpreter.afresh(), np.errstate(all="ignore"):
            interpreter.run(call)
        nodes = nodes_of(recorder, known(interpreter.base.variables[f"{name}_value"]))
        if nodes.size != 1:
            raise UnsupportedError("it does not give one number")
        return [nodes.item()]

    merged = recorder.explore(run)
    if recorder.searches or interpreter.globals or not recorder.is_complete:
        raise UnsupportedError("it solves equations, reads global variables, or has branches that cannot be followed")
    (value,) = merged.outputs
    return graph, value if merged.fails == graph.zero else graph.apply(
        Op.ADD, value, recorder.undefined_unless(merged.holds)
    )
