"""The struct that `heterogeneity_compute_steady_state` and `heterogeneity_load_steady_state` read."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.matlab.failures import MatlabError, Unknown
from dsgecli.matlab.values import Value, as_reals, as_texts
from dsgecli.model.households.block import Households
from dsgecli.model.households.setup import FreeParameter, MarkovChain, Setup
from dsgecli.model.model import Model
from dsgecli.solution.households.grids import Grids, checked_chain, grids_at, require_room


@dataclass(frozen=True)
class Field:
    """A part of the struct, with the name by which messages call it."""

    value: Value
    name: str
    place: Place

    def error(self, complaint: str, help: str = "") -> InputError:
        return InputError("bad-guess", f"`{self.name}` {complaint}", self.place, help=help)

    def parts(self, allowed: Collection[str] | None = None, what: str = "") -> dict[str, "Field"]:
        if not isinstance(value := self._known(), dict):
            raise self.error("must be a struct")
        for name in (name for name in value if allowed is not None and name not in allowed):
            hint = did_you_mean(name, allowed or ()) or f"the names are {', '.join(allowed or ())}"
            raise self.error(f"has a field `{name}`, which is not {what or 'one that is read'}", hint)
        return {name: Field(item, f"{self.name}.{name}", self.place) for name, item in value.items()}

    def numbers(self, *, finite: bool = True) -> Floats:
        try:
            numbers = np.array(as_reals(self._known()), dtype=np.float64)
        except MatlabError:
            raise self.error("must hold real numbers") from None
        if finite and not np.isfinite(numbers).all():
            raise self.error("holds NaN or Inf")
        return numbers

    def number(self, *, finite: bool = True) -> float:
        if (numbers := self.numbers(finite=finite)).size != 1:
            raise self.error("must be one number")
        return float(numbers.item())

    def vector(self) -> Floats:
        if (numbers := self.numbers()).size != max(numbers.shape) or not numbers.size:
            raise self.error("must be a vector")
        return numbers.ravel()

    def _known(self) -> Value:
        if isinstance(self.value, Unknown):
            raise self.value.error(f"`{self.name}` has no value")
        return self.value


def with_guess(setup: Setup, guess: Field, model: Model, parameters: Floats) -> Setup:
    """Any part may be left out, if the short form or `initval` gives it or it can be found."""
    households = model.households
    assert households is not None
    parts = guess.parts(("agg", "pol", "shocks", "d", "free_parameters"))

    def inner(name: str, allowed: Collection[str] | None, what: str = "") -> dict[str, Field]:
        return parts[name].parts(allowed, what) if name in parts else {}

    aggregates = setup.aggregates.copy()
    for name, field in inner("agg", None).items():
        if name in model.declared:
            aggregates[model.declared.index(name)] = field.number()
        elif hint := did_you_mean(name, set(model.declared) - set(inner("agg", None))):
            raise field.error("is not an aggregate variable", hint)
    policy, distribution = inner("pol", ("grids", "values", "order")), inner("d", ("grids", "hist", "order"))
    chains = _chains(households, inner("shocks", ("grids", "Pi", "shares")))
    free = () if setup.is_loaded else _free_parameters(model, inner("free_parameters", model.parameters, "a parameter"))
    setup = replace(setup, aggregates=aggregates, chains=chains, grids=_grids(households, policy), free=free)

    started = parameters.copy()
    started[[each.position for each in free]] = [each.start for each in free]
    grids = grids_at(households, setup, started)
    require_room(households, grids.size, setup.horizon, math.prod(len(chain.values) for chain in grids.chains))
    policies = _policies(households, policy, grids)
    if finer := _grids(households, distribution):
        setup, coarse = replace(setup, grids={**setup.grids, **finer}), grids
        grids = grids_at(households, setup, started)
        policies = None if policies is None else grids.carried_over(policies, coarse.states)
    if setup.is_loaded and "hist" in distribution:
        mass = _on_grid(distribution["hist"], distribution.get("order") or policy.get("order"), households, grids)
        by_shock = {name: np.moveaxis(mass, axis, 0) for axis, name in enumerate(households.shocks)}
        shares = {name: part.reshape(len(part), -1).sum(axis=1) for name, part in by_shock.items()}
        setup = replace(setup, chains={name: replace(chain, shares=shares[name]) for name, chain in chains.items()})
    return replace(setup, policies=policies)


def _chains(households: Households, shocks: dict[str, Field]) -> dict[str, MarkovChain]:
    values, moves, shares = (
        shocks[name].parts(households.shocks, "a household's shock") if name in shocks else {}
        for name in ("grids", "Pi", "shares")
    )
    for name in values.keys() ^ moves.keys():
        raise (values | moves)[name].error("needs both its `grids` and its `Pi`")
    return {
        name: checked_chain(
            field.vector(),
            moves[name].numbers(),
            shares[name].vector() if name in shares else None,
            field.place,
            f"`{name}`",
        )
        for name, field in values.items()
    }


def _grids(households: Households, owner: dict[str, Field]) -> dict[str, Floats]:
    what = "a household's variable with a lag"
    given = owner["grids"].parts((*households.state_names, *households.shocks), what) if "grids" in owner else {}
    grids = {name: field.vector() for name, field in given.items() if name in households.state_names}
    for name, nodes in grids.items():
        if len(nodes) < 2 or not (np.diff(nodes) > 0).all():
            raise given[name].error("must be two or more numbers, each above the one before")
    return grids


def _free_parameters(model: Model, given: dict[str, Field]) -> tuple[FreeParameter, ...]:
    found = []
    for name, field in given.items():
        parts = field.parts(("initial_guess", "lower_bound", "upper_bound"))
        if "initial_guess" not in parts:
            raise field.error("needs an `initial_guess`")
        lower, upper = (
            parts[end].number(finite=False) if end in parts else none
            for end, none in (("lower_bound", -math.inf), ("upper_bound", math.inf))
        )
        if not lower <= (start := parts["initial_guess"].number()) <= upper:
            raise field.error(f"starts at {start:g}, outside its bounds, {lower:g} and {upper:g}")
        found.append(FreeParameter(model.parameters.index(name), start, lower, upper))
    return tuple(found)


def _policies(households: Households, policy: dict[str, Field], grids: Grids) -> Floats | None:
    given = policy["values"].parts(households.variables, "a household's variable") if "values" in policy else {}
    found = {name: _on_grid(field, policy.get("order"), households, grids) for name, field in given.items()}
    if missing := [f"`{name}`" for name in households.variables if name not in found]:
        if found:
            messages.note(
                f"`{policy['values'].name}` lacks {', '.join(missing)}, so the search makes a guess of its own"
            )
        return None
    return np.array([found[name].ravel() for name in households.variables])


def _on_grid(field: Field, order: Field | None, households: Households, grids: Grids) -> Floats:
    """With its axes in the order of the grids: the shocks and then the states, each as they are declared."""
    own = [*households.shocks, *households.state_names]
    try:
        names = as_texts(order.value) if order else own
    except MatlabError:
        names = []
    if order and sorted(names) != sorted(own):
        raise order.error(f"must list each shock and each state once: {', '.join(own)}")
    numbers, shape = field.numbers(finite=False), tuple(grids.shape[own.index(name)] for name in names)
    if numbers.size == 1:
        return np.full(grids.shape, numbers.item())
    if [size for size in numbers.shape if size != 1] != [size for size in shape if size != 1]:
        found, wanted = (" by ".join(map(str, each)) for each in (numbers.shape, shape))
        raise field.error(f"is {found}, but the grids of {', '.join(names)} make {wanted}", "check the field `order`")
    return numbers.reshape(shape).transpose([names.index(name) for name in own])
