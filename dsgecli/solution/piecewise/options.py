"""The options of the search for regimes, which each of its uses has under a prefix of its own."""

from dsgecli.language.options import CommandOptions
from dsgecli.solution.piecewise.search import RegimeSearch

_LONGEST = 3200


def regime_search(options: CommandOptions, use: str) -> RegimeSearch:
    """From the options whose names begin with `use`. A filter's horizon does not grow, so it starts long."""
    names = ("check_ahead_periods", "max_check_ahead_periods", "maxit", "curb_retrench", "periodic_solution")
    ahead, most, iterations, curbed, periodic = (getattr(options, f"{use}_{name}") for name in names)
    longest = max(ahead, _LONGEST if use == "simul" else RegimeSearch.longest)
    myopic, longest = most <= longest, int(min(most, longest)) + 1
    horizon = min(ahead + 1, longest) if use == "simul" else longest
    return RegimeSearch(horizon, longest, myopic, max(iterations, RegimeSearch.iterations), curbed, periodic)
