"""Changes of timing that give a linearised model a unique solution. Each one offered has been tried."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from dsgecli.diagnosis.pencil import Part, roots_of
from dsgecli.diagnosis.wording import equation_name, names_of, place_of_use
from dsgecli.errors import Place
from dsgecli.language.expressions import names_in
from dsgecli.model.model import Model
from dsgecli.solution.first_order import Linearisation

_MOST_TRIALS = 60


@dataclass(frozen=True)
class Retiming:
    """Moves by `periods` a variable in all equations, or else all the variables of one equation."""

    periods: int
    variable: int | None
    equation: int | None
    place: Place
    label: str
    advice: str

    def apply(self, system: Linearisation) -> Linearisation:
        dated = np.array([system.lagged, system.current, system.leading])
        chosen = dated[:, :, self.variable] if self.equation is None else dated[:, self.equation]
        chosen[:] = np.roll(chosen, self.periods, axis=0)
        return Linearisation(dated[0], dated[1], dated[2], system.shocks)


def mending_retimings(model: Model, system: Linearisation, faulty: Sequence[Part], limit: float) -> list[Retiming]:
    """The fewest changes that together give a unique solution; none if no set was found."""
    candidates = [
        change for part in faulty for change in (_too_late if part.excess > 0 else _too_early)(model, system, part)
    ]
    fewest = max(1, sum(abs(part.excess) for part in faulty))
    sets = (chosen for size in (fewest, fewest + 1, 1) for chosen in combinations(candidates, size))
    for chosen in islice(sets, _MOST_TRIALS):
        changed = system
        for change in chosen:
            changed = change.apply(changed)
        if roots_of(changed, limit).forward_rule is not None:
            return list(chosen)
    return []


def _too_early(model: Model, system: Linearisation, part: Part) -> Iterator[Retiming]:
    stocks = []
    for variable in part.forward.tolist():
        if variable >= len(model.declared) or part.system.lagged[:, part.block.variables == variable].any():
            continue
        name = model.declared[variable]
        for row in part.block.equations.tolist():
            equation, leads = model.equations[row], np.flatnonzero(system.leading[row])
            if variable not in leads or not system.current[row, variable] or row >= len(model.declared):
                continue
            place, persistence = (
                place_of_use(equation, name, 1),
                -system.current[row, variable] / system.leading[row, variable],
            )
            others = {use.name for use in names_of(equation) if use.name in model.declared} - {name}
            on_left = any(use.name == name and use.shift == 1 for use in names_in(equation.left))
            if (
                not others
                and len(part.block.variables) == 1
                and any(use.name in model.shocks for use in names_of(equation))
            ):
                label = f"this process is written with a lead, which leaves {name} free to jump"
                advice = f"write {equation_name(equation)} one period earlier, as `{name} = ...{name}(-1)...`"
                yield Retiming(-1, None, row, place, label, advice)
            elif persistence > 0 and (persistence < 1 or on_left) and not system.lagged[:, variable].any():
                rank = (len(leads) > 1, not on_left, persistence > 1)
                label = f"{name} never appears with a lag, so it is treated as free to jump"
                stocks.append(
                    (rank, Retiming(-1, variable, None, place, label, f"add `predetermined_variables {name};`"))
                )
    best = {change.variable: (rank, change) for rank, change in sorted(stocks, key=lambda pair: pair[0], reverse=True)}
    # An equation with several leads, and none of them on its left, is a first-order condition.
    yield from (change for rank, change in sorted(best.values(), key=lambda pair: pair[0]) if not all(rank[:2]))


def _too_late(model: Model, system: Linearisation, part: Part) -> Iterator[Retiming]:
    for variable in part.block.variables.tolist():
        name = model.variables[variable]
        if name in model.predetermined and not system.leading[:, variable].any():
            advice = f"take `{name}` out of `predetermined_variables`"
            yield Retiming(1, variable, None, model.symbols[name].place, f"{name} is dated as a stock", advice)
