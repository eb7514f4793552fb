"""Edits that undo a slip of timing: in one use of a variable, in one equation, or of a stock throughout."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from dsgecli.diagnosis.repairs.edits import Edit, Splice, sides_of, with_nodes
from dsgecli.diagnosis.repairs.formula import Formula, Habits
from dsgecli.diagnosis.wording import names_of
from dsgecli.errors import Place
from dsgecli.language.expressions import Name, SteadyStateOf, names_in, walk
from dsgecli.language.statements import Declaration, ModelBlock
from dsgecli.model.model import Model


def dates(formula: Formula, model: Model) -> Iterator[Edit]:
    inside = {id(node) for each in formula.nodes if isinstance(each, SteadyStateOf) for node in walk(each)}
    uses = [n for n in formula.nodes if isinstance(n, Name) and n.name in model.declared and id(n) not in inside]
    for use in uses:
        for periods in (-1, 1, *([-2 * use.shift] if abs(use.shift) == 1 else [])):
            kind = {"date": 1.0, "date_by_two": abs(periods) > 1, "to_today": use.shift + periods == 0}
            yield _moved(formula, model, uses, [use], periods, kind)
    names = dict.fromkeys(use.name for use in uses)
    for periods in (-1, 1):
        for name in names:
            own = [use for use in uses if use.name == name]
            if len(own) > 1 and (len(own) < len(uses) or len(names) == 1):
                yield _moved(formula, model, uses, own, periods, {"stock": 1, "later": periods > 0})
        if len(names) > 1 and any(use.shift == -periods for use in uses):
            yield _moved(formula, model, uses, uses, periods, {"whole_equation": 1, "later": periods > 0})


def _moved(
    formula: Formula, model: Model, uses: Sequence[Name], chosen: Sequence[Name], periods: int, kind: dict[str, float]
) -> Edit:
    pairs = [(use, replace(use, shift=use.shift + periods)) for use in chosen]
    if len(chosen) == len(uses) > 1:
        # A process that is written with a lead may date its shock likewise.
        shocks = (n for n in formula.nodes if isinstance(n, Name) and n.name in model.shocks and n.shift == -periods)
        pairs += [(use, replace(use, shift=0)) for use in shocks]
    splices = []
    for old, new in pairs:
        end = old.place.span[1]
        written_date = re.search(r"\s*\(.*\Z", formula.text(*old.place.span), re.DOTALL)
        splices.append(
            Splice(end - len(written_date[0]) if written_date else end, end, f"({new.shift:+})" if new.shift else "")
        )
    images = {id(old): new for old, new in pairs}
    before, after = (
        _oddities(formula, model, uses, each) for each in (uses, [images.get(id(use), use) for use in uses])
    )
    own, habits = Counter((use.name, use.shift) for use in chosen), formula.habits.dates
    cues = kind | {name: after[name] - before[name] for name in after}
    cues["old_date_unique"] = any(shift and habits[name, shift] == count for (name, shift), count in own.items())
    cues["new_date_unique"] = any(new.shift and not habits[new.name, new.shift] for _, new in pairs)
    shown = min(old.place.span[0] for old, _ in pairs), max(old.place.span[1] for old, _ in pairs)
    edit = formula.edit(cues, splices, with_nodes(formula.line, pairs), shown)
    return replace(edit, place=formula.expanded.place(*shown))


def _oddities(formula: Formula, model: Model, uses: Sequence[Name], dated: Sequence[Name]) -> dict[str, float]:
    """What sound equations seldom have, when the `uses` are `dated` so."""
    shifts = [use.shift - (use.name in model.predetermined) for use in dated]
    left = sides_of(formula.line)[0]
    on_left = {id(use) for use in names_in(left)} if len(sides_of(formula.line)) > 1 else set()
    lefts = {(new.name, shift) for use, new, shift in zip(uses, dated, shifts, strict=True) if id(use) in on_left}
    rights = {(new.name, shift) for use, new, shift in zip(uses, dated, shifts, strict=True) if id(use) not in on_left}
    only = next(iter(lefts)) if len(lefts) == 1 else ("", 0)
    has_shock = any(isinstance(node, Name) and node.name in model.shocks for node in formula.nodes)
    neighbours = pairwise(dated)
    return {
        "lead_on_left": only[1] > 0,
        "lag_on_left": only[1] < 0,
        "defined_twice": any(line is not formula.line for line in formula.habits.defining[only]),
        "same_on_both_sides": only in rights,
        "nothing_today": 0 not in shifts,
        "long_shift": max(map(abs, shifts)) > 1,
        "lead_and_lag": min(shifts) < 0 < max(shifts),
        "lead_beside_shock": has_shock and max(shifts) > 0,
        "dynamic": any(shifts),
        "repeated": sum((one.name, one.shift) == (other.name, other.shift) for one, other in neighbours) > 0,
        "changes_of_date": sum(one != other for one, other in pairwise(shifts)),
    }


def stocks(model: Model, habits: Habits) -> Iterator[Edit]:
    """A stock that is dated throughout by when it is used, or declared so though it is not."""
    source = model.source
    block = next(each for each in source.statements if isinstance(each, ModelBlock))
    declarations = (each for each in source.statements if isinstance(each, Declaration))
    for declaration in (each for each in declarations if each.keyword == "predetermined_variables"):
        for symbol in declaration.symbols:
            rest = replace(declaration, symbols=tuple(each for each in declaration.symbols if each is not symbol))
            start = declaration.place.span[0]
            span = symbol.place.span if rest.symbols else (start, source.expanded.text.index(";", start) + 1)
            cues = {"needless_declaration": 1.0, "never_led": not habits.dates[symbol.name, 1]}
            advice = f"take `{symbol.name}` out of `predetermined_variables`"
            yield Edit(advice, symbol.place, cues, (Splice(*span, ""),), declaration=(declaration, rest))
    for name in model.own:
        if name in model.predetermined or habits.dates[name, -1] or not (law := _law_of_motion(model, name)):
            continue
        statement = f"predetermined_variables {name};"
        added = Declaration(keyword="predetermined_variables", place=block.place, symbols=(model.symbols[name],))
        splice = Splice(block.place.span[0], block.place.span[0], f"{statement}\n")
        advice = f"add `{statement}`, since `{name}` is a stock that never appears with a lag"
        yield Edit(advice, law[0], {"lost_declaration": 1.0, **law[1]}, (splice,), declaration=(None, added))


def _law_of_motion(model: Model, name: str) -> tuple[Place, dict[str, float]] | None:
    """The use of the lead in the equation that is most like k(+1) = (1 - delta)*k + i."""
    found: list[tuple[int, int, Place, dict[str, float]]] = []
    for equation in model.equations[: len(model.own)]:
        uses = [use for use in names_of(equation) if use.name in model.declared]
        leads = [use for use in uses if use.shift == 1]
        if (lead := next((u for u in leads if u.name == name), None)) and any(
            u.name == name and not u.shift for u in uses
        ):
            cues = {
                "other_leads": any(use.name != name for use in leads),
                "lead_on_right": all(use is not lead for use in names_in(equation.left)),
                "defines_today": [(use.name, use.shift) for use in names_in(equation.left)] == [(name, 0)],
                "process": all(use.name == name for use in uses),
            }
            found.append((sum(cues.values()), len(found), lead.place, {key: float(size) for key, size in cues.items()}))
    return min(found)[2:] if found else None
