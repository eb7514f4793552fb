"""The model's variables as Dynare numbers them, with its names and its order for the auxiliary ones."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.matlab.values import EMPTY, Struct, Structs, Value, cell_of, tidy
from dsgecli.model.graph import Kind, Leaf
from dsgecli.model.model import Model

# Dynare's codes for the types of auxiliary variable, in the order in which it makes them.
_PREFIXES = {14: "LOG", 4: "AUX_EXPECT", 0: "AUX_ENDO_LEAD", 2: "AUX_EXO_LEAD", 1: "AUX_ENDO_LAG", 3: "AUX_EXO_LAG"}


@dataclass(frozen=True)
class Layout:
    model: Model
    with_auxiliaries: bool = True

    @cached_property
    def order(self) -> Ints:
        """The model's position for each of Dynare's."""
        count, ranks = len(self.model.declared), list(_PREFIXES)
        auxiliary = range(count, len(self.model.variables)) if self.with_auxiliaries else ()
        return np.array([*range(count), *sorted(auxiliary, key=lambda at: ranks.index(self._type(at)))], dtype=np.int64)

    @cached_property
    def is_state(self) -> Bools:
        return np.isin(self.order, self.model.states)

    @cached_property
    def is_forward(self) -> Bools:
        return np.isin(self.order, self.model.forward)

    @cached_property
    def rule_order(self) -> Ints:
        """Static, backward, mixed and then forward variables."""
        return np.argsort(np.where(self.is_state, 1 + self.is_forward, 3 * self.is_forward), kind="stable")

    @cached_property
    def incidence(self) -> Ints:
        """(3, variables): the number of each that appears at a lag, now and at a lead, from 1; else 0."""
        model = self.model
        current = [
            leaf.position for leaf in model.graph.leaves_in(model.residual_nodes) if leaf[::2] == (Kind.VARIABLE, 0)
        ]
        appears = np.array([self.is_state, np.isin(self.order, current), self.is_forward])
        return np.asarray(np.cumsum(appears).reshape(appears.shape) * appears)

    @property
    def auxiliary(self) -> list[int]:
        return list(self.order[len(self.model.declared) :].tolist())

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.model.declared, *map(self._name, self.auxiliary))

    def meaning(self, position: int) -> Leaf | None:
        """The dated name that an auxiliary variable stands for, unless that is a larger expression."""
        leaf = self.model.graph.leaves.get(self.model.meanings[position - len(self.model.declared)])
        is_sum = leaf and leaf.kind == Kind.VARIABLE and leaf.position >= len(self.model.declared)
        return leaf if leaf and leaf.is_dated and not is_sum else None

    def to_model(self, values: Floats) -> Floats:
        return values[np.argsort(self.order)]

    def auxiliary_records(self) -> Value:
        """`M_.aux_vars`."""
        records: list[Struct] = []
        for index, position in enumerate(self.auxiliary, len(self.model.declared) + 1):
            kind, leaf = self._type(position), self.meaning(position)
            origin: tuple[Value, Value] = (
                (leaf.position + 1.0, float(leaf.shift)) if leaf and kind in (1, 3) else (EMPTY, EMPTY)
            )
            fields = ("endo_index", "type", "orig_index", "orig_lead_lag", "orig_expr")
            records.append(
                dict(zip(fields, (float(index), float(kind), *origin, self.model.variables[position]), strict=True))
            )
        return tidy(cell_of(records).view(Structs)) if records else EMPTY

    def _type(self, position: int) -> int:
        model, leaf = self.model, self.meaning(position)
        is_lagged = position in model.states
        if model.households and any(position == total.position for total in model.households.totals):
            return 4
        if leaf and leaf.shift <= 0:
            return (
                1 if leaf.kind == Kind.VARIABLE and leaf.shift else 4 if leaf.kind == Kind.VARIABLE else 2 + is_lagged
            )
        if model.variables[position].startswith("log("):
            return 14
        return 4 if is_lagged else 2 if leaf and leaf.kind == Kind.SHOCK else 0

    def _name(self, position: int) -> str:
        kind, leaf = self._type(position), self.meaning(position)
        households = self.model.households
        if households and position in (*households.spare_states, *(total.position for total in households.totals)):
            return re.sub(r"\W+", "_", self.model.variables[position]).strip("_")
        if leaf and kind in (1, 3):
            return f"{_PREFIXES[kind]}_{leaf.position + len(self.model.declared) * (kind == 3)}_{-leaf.shift}"
        return f"{_PREFIXES[kind]}_{self.model.variables[position][4:-1] if kind == 14 else position}"
