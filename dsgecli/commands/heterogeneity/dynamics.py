"""The households' part in the responses, as results: who responds, to which price, and how exactly that is known."""

from collections.abc import Mapping, Sequence

import numpy as np

from dsgecli.analysis.households.effects import effects_of_prices
from dsgecli.analysis.households.groups import groups_of
from dsgecli.arrays import Floats
from dsgecli.commands.stoch_simul.responses import chosen_impulses
from dsgecli.commands.stoch_simul.solved import Solved
from dsgecli.model.households.budget import rates_of_return
from dsgecli.results.result import VALUE, Array, Axis, Result, Table, periods_table
from dsgecli.solution.households.linear_system import moving_prices
from dsgecli.solution.households.solution import HouseholdSolution

_NEWS_PERIODS = 40


def solution_of(solved: Solved) -> HouseholdSolution:
    assert isinstance(solved.solution, HouseholdSolution)
    return solved.solution


def reduction_result(solution: HouseholdSolution) -> Result:
    response, error = solution.response, solution.reduction_error
    states, news = len(response.reduced.transition), len(response.reduced.news_transition)
    points, horizon = len(response.stationary.mass), response.horizon
    notes = [
        "The model has a unique stable solution.",
        f"{states} states stand for the distribution over {points:,} points, and {news} for what is known in advance.",
        f"A response is within {error:.1e} of its peak from that of the sequence space over {horizon} periods.",
    ]
    facts = {"horizon": response.horizon, "distribution_states": states, "news_states": news, "error": error}
    return Result("reduction", {}, [Table("Linear solution", notes=notes)], facts)


def effects_of_impulses(solved: Solved, periods: int, shocks: Sequence[str]) -> list[Result]:
    names, impulses, _ = chosen_impulses(solved, shocks)
    paths = {name: impulse[None] for name, impulse in zip(names, impulses.T, strict=True)}
    return _effects(solution_of(solved), paths, periods, "irf")


def effects_of_news(solved: Solved, shocks: Floats) -> list[Result]:
    return _effects(solution_of(solved), {"news": shocks}, _NEWS_PERIODS, "path")


def _effects(solution: HouseholdSolution, paths: Mapping[str, Floats], periods: int, key: str) -> list[Result]:
    """Changes in the households' variables, in levels. The means over all households are those of the responses."""
    stationary, model = solution.response.stationary, solution.surprises.model
    households, groups = stationary.problem.households, groups_of(stationary)
    masses, moving = np.array(list(groups.values())), moving_prices(model)
    names = np.array([*(price.name for price in households.prices), ""])
    sources = list(dict.fromkeys(names[moving].tolist()))
    by_group = np.zeros((len(paths), len(groups), len(households.variables), periods))
    by_price = np.zeros((len(paths), len(sources), *by_group.shape[2:]))
    for index, shocks in enumerate(paths.values()):
        length = max(solution.response.horizon, periods, len(shocks)) + 1
        shocks, prices = (
            np.pad(shocks, ((0, length - len(shocks)), (0, 0)))[..., None],
            np.zeros((length - 1, len(names))),
        )
        prices[:, moving] = solution.price_changes(solution.in_sequence_space(shocks, 1), shocks)[..., 0].T
        if prices.any():
            by_group[index] = effects_of_prices(stationary, prices, masses, periods)
        for row, name in enumerate(sources):
            if (alone := prices * (names == name)).any():
                by_price[index, row] = effects_of_prices(stationary, alone, stationary.mass[None], periods)[0]
    is_return = np.isin(sources, list(rates_of_return(households)))
    sums = [by_price[:, chosen].sum(axis=1, keepdims=True) for chosen in (is_return, ~is_return, slice(None))]
    by_price, sources = np.concatenate([by_price, *sums], axis=1), [*sources, "direct", "indirect", "total"]

    shown = households.budget.consumption if households.budget else 0
    name, direct = households.variables[shown], ", ".join(np.array(sources[:-3])[is_return].tolist()) or "none"
    means = masses @ stationary.values[shown] / masses.sum(axis=1)
    price_tables, group_tables = [], []
    for shock, prices, changes in zip(paths, by_price[:, :, shown], by_group[:, :, shown], strict=True):
        if prices.any():
            table = periods_table(f"Response of mean {name} to {shock}, by price", sources, prices.T, brief=True)
            notes = [
                f"The direct effect is that of the rates of return ({direct}), and the indirect one that of the rest."
            ]
            price_tables.append(Table(table.title, table.header, table.rows, notes))
            title = f"Response of {name} to {shock}, by group, in percent of the group's mean"
            group_tables.append(_turned(periods_table(title, list(groups), 100 * changes.T / means, brief=True)))
    first, last = (
        (Axis("shock", tuple(paths)), Axis("household_variable", households.variables)),
        Axis.counting("period", periods),
    )
    return [
        Result(
            f"{key}_by_price",
            {VALUE: Array(by_price.swapaxes(1, 2), (*first, Axis("price", tuple(sources)), last))},
            price_tables,
        ),
        Result(
            f"{key}_by_group",
            {VALUE: Array(by_group.swapaxes(1, 2), (*first, Axis("group", tuple(groups)), last))},
            group_tables,
        ),
    ]


def _turned(table: Table) -> Table:
    """With the periods across, since there are many groups."""
    periods, *columns = zip(*table.rows, strict=True)
    rows = [[name, *column] for name, column in zip(table.header[1:], columns, strict=True)]
    return Table(table.title, ["households", *(f"period {period}" for period in periods)], rows)
