"""Many piecewise linear paths, on which each period's shocks come as a surprise."""

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.piecewise.rules import make_rules, rule_at
from dsgecli.kernels.piecewise.search import Search, dot, find_regimes
from dsgecli.kernels.views import Indices, Matrix, Vector


@kernel
def simulate_paths(
    work: Search, starts: Matrix, shocks: Matrix, point: Vector, guess: Indices, out: Matrix, found: Indices
) -> None:
    """`shocks` and `out` have a row for each path's each period: the deviations, then 1 for a constraint that binds.

    `found` is 1 for a path whose regimes settled in every period.
    """
    rules, k, periods = work.rules, starts.shape[1], len(shocks) // len(starts)
    size, count = rules.model.size, rules.made_for.shape[1]
    point[len(point) - 1] = 1.0
    for path in range(len(starts)):
        found[path] = 1
        for state in range(k):
            point[state] = starts[path, state]
        for row in range(path * periods, (path + 1) * periods):
            for shock in range(shocks.shape[1]):
                point[k + shock] = shocks[row, shock]
            for index in range(len(guess)):
                guess[index] = guess[index + count] if row > path * periods and index + count < len(guess) else 0
            if not find_regimes(work, point, guess):
                found[path] = 0
                break
            rule = rule_at(rules, make_rules(rules, guess))
            for variable in range(size):
                out[row, variable] = dot(rule[variable], point)
            for constraint in range(count):
                out[row, size + constraint] = guess[constraint]
            for state in range(k):
                point[state] = out[row, rules.model.states[state]]
