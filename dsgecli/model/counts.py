"""A model needs one equation for each variable. If it has not, this names those that are left over."""

from collections.abc import Mapping, Sequence

import numpy as np

from dsgecli.errors import InputError, Place
from dsgecli.language.expressions import names_in
from dsgecli.language.statements import Equation, Symbol


def count_error(
    variables: Sequence[Symbol], equations: Sequence[Equation], held: Sequence[set[int]], block: Place
) -> InputError:
    """`held` are the positions of the variables in each equation."""
    spare_variables, spare_equations = _left_over(held, len(variables))
    absent = [position for position in range(len(variables)) if not any(position in each for each in held)]
    details, place, label = [], block, ""
    remedy = "each variable in `var` needs one equation"
    if spare_equations:
        lines = ", ".join(dict.fromkeys(str(equations[row].place.line) for row in spare_equations))
        details.append(f"there are more equations than variables in those at lines {lines}")
        repeats = [(first, row) for row in spare_equations for first in range(row) if held[first] == held[row]]
        details += [
            f"line {equations[row].place.line} has the same variables as line {equations[first].place.line}"
            for first, row in repeats[:3]
        ]
        place = equations[repeats[0][1] if repeats else spare_equations[-1]].place
        remedy = "drop an equation that follows from the others, or declare in `var` what it is meant to determine"
    if spare_variables:
        rarest = sorted(spare_variables, key=lambda position: sum(position in each for each in held))
        if absent:
            details.append(f"in no equation: {', '.join(variables[position].name for position in absent)}")
        if others := [variables[position].name for position in rarest if position not in absent]:
            details.append(f"too few equations hold {', '.join(others[:15])}{', ...' if len(others) > 15 else ''}")
        if never_left := _never_on_the_left(variables, equations, rarest):
            details.append(f"never on the left of an equation: {', '.join(never_left[:15])}")
        first = variables[rarest[0]]
        place, label = first.place, "no equation holds it" if absent else ""
        remedy = f"add the missing equation, or declare in `varexo` or `parameters` what is given (`{first.name}`?)"
    message = f"the model has {len(equations)} equations for {len(variables)} variables"
    if len(equations) == len(variables):
        message += ", but they cannot be paired"
    return InputError("equation-count", message, place, label=label, details=details, help=remedy)


def _never_on_the_left(variables: Sequence[Symbol], equations: Sequence[Equation], among: Sequence[int]) -> list[str]:
    used = {name.name for equation in equations for name in names_in(equation.left)}
    on_right = {name.name for equation in equations if equation.right for name in names_in(equation.right)}
    return [variables[position].name for position in among if variables[position].name in on_right - used]


def _left_over(held: Sequence[set[int]], count: int) -> tuple[list[int], list[int]]:
    """The variables, and the equations, that some largest pairing leaves out (Dulmage and Mendelsohn 1958)."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    pattern = np.zeros((len(held), count), dtype=np.int8)
    for row, positions in enumerate(held):
        pattern[row, list(positions)] = 1
    matched = maximum_bipartite_matching(csr_array(pattern), perm_type="column") if pattern.size else np.zeros(0)
    variable_of = {row: int(position) for row, position in enumerate(matched) if position >= 0}
    equation_of = {position: row for row, position in variable_of.items()}
    holding = [set(np.flatnonzero(column).tolist()) for column in pattern.T]
    return _reached(holding, equation_of, variable_of), _reached(held, variable_of, equation_of)


def _reached(neighbours: Sequence[set[int]], partners: Mapping[int, int], back: Mapping[int, int]) -> list[int]:
    found = [index for index in range(len(neighbours)) if index not in partners]
    for index in found:
        found += {back[neighbour] for neighbour in neighbours[index]}.difference(found)
    return sorted(found)
