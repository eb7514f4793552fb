"""`options_.occbin` and `options_.ep`, whose nested fields stand for options of `occbin_setup` and `extended_path`."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from dsgecli.commands.extended_path import Options as PathOptions
from dsgecli.commands.occbin.setup import Options as SetupOptions
from dsgecli.matlab.values import EMPTY, Struct, Value, as_reals, as_struct, as_vector, tidy
from dsgecli.runner.run import Run
from dsgecli.state.scenario import Scenario

NESTED = ("occbin", "ep")
# Each field's option, and that option's default.
_DEFAULTS = {item.name: item.default for kind in (SetupOptions, PathOptions) for item in fields(kind)}
OPTION_OF = {
    **{"occbin." + item.name.replace("_", ".", 1): item.name for item in fields(SetupOptions)},
    **{
        f"ep.{name}": f"ep_{name}"
        for name in ("periods", "innovation_distribution", "solve_algo", "set_dynare_seed_to_default")
    },
    "ep.stochastic.order": "ep_order",
    "ep.stochastic.nodes": "ep_nodes",
    "ep.stochastic.quadrature.nodes": "ep_nodes",
    "ep.stochastic.hybrid_order": "ep_hybrid",
    "ep.stochastic.IntegrationAlgorithm": "ep_integration",
    "ep.IntegrationAlgorithm": "ep_integration",
}
_HARMLESS = ("verbosity", "debug", "waitbar", "maxit", "use_relaxation", "stack_solve_algo", "init", "plot")


def nested_defaults() -> dict[str, object]:
    return {name: _DEFAULTS[name] for name in OPTION_OF.values()}


def nested_options(run: Run, options: Struct, written: Struct) -> Struct:
    """From the `options` by their own names, over whatever else MATLAB has `written`."""
    flat = dict(leaves({name: written[name] for name in NESTED if name in written}))
    flat |= {path: options[name] for path, name in OPTION_OF.items()}
    scenario = run[Scenario]
    flat["occbin.simul.SHOCKS"] = EMPTY if scenario.surprise_path is None else tidy(scenario.surprise_path)
    flat["occbin.simul.exo_pos"] = tidy(np.add(scenario.surprise_columns or range(len(run.model.shocks)), 1.0))
    whole: Struct = {}
    for path, value in flat.items():
        *parents, last = path.split(".")
        inner = whole
        for parent in parents:
            inner = as_struct(inner.setdefault(parent, {}))
        inner[last] = value
    return whole


def leaves(structure: Struct, prefix: str = "") -> Iterator[tuple[str, Value]]:
    for name, value in structure.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def take_other_field(run: Run, path: str, value: Value) -> bool:
    """For a field that is no option. False if it has no effect here, though it might in Dynare."""
    if path == "occbin.simul.SHOCKS":
        run.change(Scenario, surprise_path=as_reals(value) if as_reals(value).size else None)
    elif path == "occbin.simul.exo_pos":
        run.change(Scenario, surprise_columns=tuple((as_vector(value) - 1).astype(int).tolist()))
    else:
        return path.rpartition(".")[2] in _HARMLESS
    return True
